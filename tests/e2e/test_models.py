"""Models that misbehave: each gets a clear error, and leaves no process behind."""

import os
import signal
import sys
from pathlib import Path

import pytest

from support import ROOT, eventually

MODEL = """
import math, os, random, subprocess, sys, time
helper = subprocess.Popen(["sleep", "600"], stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL)
print(os.getpid(), helper.pid, file=open("processes", "a"), flush=True)
for count, (case, *flows) in enumerate(map(str.split, sys.stdin)):
    q, p, times = 1 + int(case) / 10, 0.0, list(map(float, flows[1::2]))
    for letter, t in zip(flows[::2], times):
        q, p = (q + 9 * t * p, p) if letter == "A" else (q, p - 9 * t * math.sin(q)) if letter == "B" else (q, p + t)
    answer = f"{q!r} {p!r}"
    %s
    print(answer, flush=True)
"""


def model(site, line):
    return f"{sys.executable} -S {site.write('model.py', MODEL % line)}"


def is_alive(process):
    try:
        return Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def assert_none_left(site):
    processes = (site.folder / "processes").read_text().split()
    assert processes and eventually(lambda: not any(map(is_alive, processes)), 10)


@pytest.mark.parametrize(
    "line, options, causes",
    [
        ("if count == 20: sys.exit('out of cheese')", "", ["status 1", "out of cheese"]),
        ("if count == 5: print('uh oh', file=sys.stderr, flush=True); os.abort()", "", ["uh oh"]),
        (
            "if count == 5: print('stuck', file=sys.stderr); time.sleep(600)",
            "--model-timeout 2",
            ["no answer", "stuck"],
        ),
        ("if count == 5: answer = 'energy = 3'", "", ["energy = 3", "no line of numbers"]),
        ("if count == 5: answer += ' 1'", "", ["3 numbers, after 2"]),
        ("answer += '\\n' + answer", "", ["more lines"]),
        ("answer = f'{q + random.random()} {p}'", "", ["not repeatable"]),
        ("answer = f'{q + len(flows) % 7 + math.log(len(flows))} {p}'", "", ["does not converge"]),
        ("answer = 'nan nan'", "", ["does not converge", "not finite"]),
        ("answer = '0 0'", "", ["only zeros"]),
        ("answer = f'{q:.6g} {p:.6g}'", "--accuracy 1e-9", ["rounding"]),
        ("answer = f'{q + 1e8 - 1e8} {p + 1e8 - 1e8}'", "--accuracy 1e-10", ["rounding"]),
        ("pass", "--model-gradient", ["G is not the flow"]),
    ],
)
def test_a_faulty_model_is_named_and_ended(site, line, options, causes):
    message = site.error(f"tune --cases 4 --runs 300 {options} --model", model(site, line))
    assert all(cause in message for cause in causes), message
    assert_none_left(site)


def test_a_missing_program_is_named(site):
    assert "not found" in site.error("tune --model ./no-such-model")


def test_nan_at_a_long_step_is_an_outcome(site):
    line = "if max(map(abs, times)) > 0.05: answer = 'nan inf'"
    assert site.json("tune --cases 4 --runs 300 --accuracy 1e-3 --model", model(site, line))["error"] <= 1e-3
    assert_none_left(site)


def test_a_second_signal_ends_all_at_once(site):
    command = model(site, "if count == 2: open('busy', 'w').close(); time.sleep(600)")
    process = site.background("tune --time 1h --model", command)
    eventually((site.folder / "busy").exists)
    eventually(lambda: process.send_signal(signal.SIGTERM) or process.poll() is not None)
    assert_none_left(site)


def test_trial_takes_a_model(site):
    command = model(site, "pass")
    rows = site.json("trial o4-s7-sym --cases 3 --h 0.125 --halvings 2 --accuracy 1e-10 --model", command)
    assert [row["steps"] for row in rows] == [8, 16, 32] and [row["cost"] for row in rows] == [97, 193, 385]
    assert rows[-1]["global_order"] == pytest.approx(4, abs=0.3)
    ranking = site.json("trial o2-s2-sym o6-s11-sym --accuracy 1e-5 --model", command)
    assert [run["name"] for run in ranking] == ["o6-s11-sym", "o2-s2-sym"]
    assert "adaptive" in site.error("trial o3-s3 --tolerance 1e-6 --model", command)
    assert_none_left(site)


def test_a_models_command_need_not_be_utf8(site):
    name = os.fsdecode(b"p\xe9ndule.py")
    site.write(name, (ROOT / "docs" / "models" / "pendulum.py").read_text())
    result = site.json("tune --accuracy 1e-3 --race-only --runs 150 --model", f"python3 {name}")
    assert result["error"] <= 1e-3
