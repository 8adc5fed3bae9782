"""Tables as other programs and papers have them."""

import csv
import json
import random
import re
import subprocess
from pathlib import Path

import mpmath
import numpy
import pytest

import oracle
import styles
from support import SHARED, needs_shared

PASTED = SHARED / "data" / "pasted-tables"
CASES = re.findall(
    r"^== (.*?) ?=> (.*)\n((?:(?!== ).*\n)*)", (Path(__file__).parent / "pasted" / "cases.txt").read_text(), re.M
)

# Yoshida, Phys. Lett. A 150 (1990), solution A.
YOSHIDA = ["0.784513610477560", "0.235573213359357", "-1.17767998417887", "1.315186320683906"]
YOSHIDA += YOSHIDA[-2::-1]
OUTER = 1 / (2 - 2 ** (1 / 3))


def composed(weights):
    return styles.merged([flow for w in weights for flow in (("A", w / 2), ("B", w), ("A", w / 2))])


SCHEMES = {
    "ruth": list(zip("ABABAB", [7 / 24, 2 / 3, 3 / 4, -2 / 3, -1 / 24, 1])),
    "jump": composed([OUTER, 1 - 2 * OUTER, OUTER]),
    "yoshida": composed(map(float, YOSHIDA)),
    "complex": composed([0.5 + 1j / 12**0.5, 0.5 - 1j / 12**0.5]),
    "strang-bab": list(zip("BAB", [0.5, 1, 0.5])),
}


def number(x):
    parts = [part.partition("/") for part in (x if isinstance(x, list) else [x])]
    return complex(*(float(above) / float(below or 1) for above, _, below in parts))


def has_flows(result, expected, tolerance=1e-14):
    flows = [(key.upper(), number(x)) for stage in zip(result["a"], result["b"]) for key, x in zip("ab", stage)]
    flows = [flow for flow in flows if flow[1]]
    return len(flows) == len(expected) and all(
        letter == other and abs(x - y) <= tolerance for (letter, x), (other, y) in zip(flows, expected)
    )


def test_each_style_is_read_or_refused_with_its_cause(site):
    assert len(CASES) > 50
    for flags, outcome, text in CASES:
        done = site.run(f"check - --json {flags}", input=text, status=(0, 1, 2))
        if outcome.startswith("refused: "):
            assert done.returncode == 2 and outcome[9:] in done.stderr, text
        else:
            assert done.returncode == 0 and has_flows(json.loads(done.stdout), SCHEMES[outcome]), text + done.stderr
    assert not list(site.folder.iterdir())


@pytest.mark.slow
def test_a_written_scheme_comes_back_the_same_or_is_refused(site):
    rng, refused, count = random.Random(12), 0, 300
    for _ in range(count):
        flags, text, flows = styles.example(rng)
        done = site.run(f"check - --json --order 1 {flags}", input=text, status=(0, 2))
        refused += done.returncode == 2
        if done.returncode:
            assert re.search(r"line \d", done.stderr), text
        else:
            assert has_flows(json.loads(done.stdout), flows), f"{flags}\n{text}"
    assert refused < count / 4


@needs_shared
def test_the_pasted_tables_get_their_answers(site):
    rows = list(csv.DictReader((PASTED / "expected.tsv").read_text().splitlines(), delimiter="\t"))
    assert rows
    for row in rows:
        statuses = tuple(map(int, row["exit"].split("|")))
        done = site.run(f"check --json {row['flags']}", PASTED / row["file"], status=statuses)
        if done.returncode == 2:
            assert "print its letter" in done.stderr
        elif row["order"]:
            result = json.loads(done.stdout)
            assert (result["order"], result["lem"]) == (int(row["order"]), pytest.approx(float(row["lem"]), rel=1e-5))


@needs_shared
@pytest.mark.parametrize(
    "name, flags, status, words",
    [
        ("weights-two-lists.py", "--weights", 2, "three.*five.*--table"),
        ("half-weights.c", "--weights --order 6", 1, "--half.*mirrored, it has order 6"),
        ("half-centre-out.txt", "--weights", 1, "--from-centre.*mirrored, it has order 6"),
        ("rkn-order4-b-first.txt", "--order 4", 1, "--b-first --rkn.*order 4"),
        ("rkn-order4-b-first.txt", "", 0, "--b-first --rkn.*order 4"),
        ("rkn-order6.csv", "--order 6", 1, "order 6 for RKN problems[^\n]*\n$"),
        ("near-integrable-10-6-4.txt", "--flat", 0, r"\(10,6,4\)"),
    ],
)
def test_the_reading_that_works_is_named(site, name, flags, status, words):
    done = site.run(f"check {flags}", PASTED / name, status=status)
    assert re.search(words, done.stdout + done.stderr)


def test_the_output_says_what_was_read_and_left_out(site):
    text = "j,kick,drift,note\n1,0.5,1,x\n2,0.5,0,y\n"
    read = site.json("check -", input=text)["read"]
    assert read["names"] == {"a": "drift", "b": "kick"} and read["counts"] == {"a": 2, "b": 2}
    assert (read["acts_first"], read["left_out"]) == ("B", ["column note"])
    said = site.run("check -", input="c = [0.5, 0.5]\nd = [1]\nq = q + c[0] * h * p\nn = 7\n").stdout
    assert "Read c (2 numbers) as A and d (1 number) as B; A acts first.\nLeft out: n (line 4), line 3.\n" in said


def changed(values, **changes):
    return [changes.get(f"at{k}", x) for k, x in enumerate(values)]


@pytest.mark.parametrize(
    "flags, numbers, words",
    [
        ("--weights", [YOSHIDA[k] for k in (2, 1, 0, 3, 6, 5, 4)], "Weights 1 and 3, and 5 and 7, are exchanged"),
        ("--weights", [YOSHIDA[k] for k in (0, 1, 2, 3, 5, 4, 6)], "Weights 5 and 6 are exchanged"),
        ("--weights", changed(YOSHIDA, at1="0.235537213359357"), "Entry 2 is wrong by 3.6e-05"),
        ("--weights", changed(YOSHIDA, at1="0.245573213359357", at5="0.245573213359357"), "Entries 2 and 6 are"),
        ("--weights --half", changed(YOSHIDA[:4], at2="-1.17767898417887"), "Entry 3 is wrong by 1e-06"),
        ("--weights --half", ["0.78", "0.24", "-1.18", "1.32"], "nearby"),
    ],
)
def test_a_repair_is_printed_as_the_input_and_reads_back(site, flags, numbers, words):
    said = site.run(f"check - --order 6 {flags}", input=f"w = [{', '.join(numbers)}]", status=1).stdout
    repaired = said.split("\n\n")[-1]
    assert words in said and repaired.startswith("w = [") and repaired.count(",") == len(numbers) - 1
    assert has_flows(site.json(f"check - --order 6 {flags}", input=repaired), SCHEMES["yoshida"], 1e-13)


def test_every_command_that_takes_a_file_takes_the_flags(site):
    site.write("w.txt", f"other = [0.5, 0.5]\nw = [{', '.join(YOSHIDA[2::-1])}]\n")
    flags = "w.txt --weights --from-centre --table w"
    assert has_flows(site.json(f"show {flags}"), SCHEMES["yoshida"], 1e-13)
    assert site.json(f"certify {flags}")["proved"]
    assert site.json(f"import {flags}")["order"] == 6
    exported = site.run(f"export {flags} --format c --pattern BAB")
    assert "order: 6" in exported.stdout and "B acts first" in exported.stderr
    assert site.json(f"trial {flags} --problem kepler --halvings 1")[-1]["global_order"] == pytest.approx(6, abs=0.5)
    assert site.json(f"search --starts 10 --start-from {flags}")["best"]["order"] == 6
    assert "o4-m3 is no file" in site.error("export o4-m3 --half")
    site.write("ruth.txt", "7/24 2/3 3/4 -2/3 -1/24 1")
    assert site.json("pair adjoint ruth.txt --flat")["best"]["order"] == 3


def suzuki(order):
    weights = [mpmath.mpf(1)]
    for p in range(3, order, 2):
        outer = 1 / (4 - mpmath.root(4, p))
        weights = [w * share for share in (outer, outer, 1 - 4 * outer, outer, outer) for w in weights]
    return weights


@pytest.mark.slow
def test_suzukis_long_schemes_have_their_orders(site):
    weights = suzuki(10)
    result = site.json("check - --weights --order 10", input="\n".join(mpmath.nstr(w, 17) for w in weights))
    assert (result["flows"], result["composition"], result["symmetry"]) == (1251, 625, "symmetric")
    lem = mpmath.norm(oracle.defects(composed(map(float, weights)), oracle.lyndon("AB", 11)))
    assert result["lem"] == pytest.approx(float(lem), rel=1e-4)
    weights[3], weights[7] = weights[7], weights[3]
    assert site.json("check - --weights --order 10", input=" ".join(map(str, weights)), status=1)["order"] == 3


@pytest.mark.slow
def test_long_tables_are_judged_by_their_digits_up_to_the_limit(site):
    twice = " ".join(f"{float(w / 2):.8f}" for w in 2 * suzuki(8))
    result = site.json("check - --weights", input=twice)
    assert (result["flows"], result["order"]) == (501, 8)
    four_times = " ".join(f"{float(w / 4):.8f}" for w in 4 * suzuki(8))
    assert "only the general order" in site.error("check - --weights --rkn", input=four_times)
    assert "800 flows" in site.error("export - --weights", input=four_times)
    assert site.json("check -", input="1/2048 1/2048\n" * 2048)["exact"]
    assert "limit is 4096" in site.error("check -", input="1/2049 1/2049\n" * 2049)


def test_the_name_of_a_file_may_tell_its_language(site):
    text = "k = 1 / (2 - 2 ** (1 / 3))\nw = [k, 1 - 2 * k, k]\n"
    assert "drop the remainder" in site.error("certify --weights", site.write("w.f90", text))
    assert site.json("check --weights", site.write("w.py", text))["read"]["notes"] == []
    assert "drop the remainder" in site.json("check - --weights", input=text)["read"]["notes"][0]


def single_precision_suzuki():
    one = numpy.float32(1)
    outer = one / (4 * one - numpy.cbrt(4 * one))
    return [outer, outer, one - numpy.float32(4) * outer, outer, outer]


def test_single_precision_is_right_to_its_own_digits(site):
    flows = composed(single_precision_suzuki())
    columns = {key: [float(numpy.float32(x)) for letter, x in flows if letter == key.upper()] for key in "ab"}
    declared = "".join(f"float {k}[] = {{{', '.join(f'{x + 2e-8:.9f}' for x in xs)}}};\n" for k, xs in columns.items())
    printed = " ".join(f"{letter} {numpy.float32(x):.9g}" for letter, x in flows)
    for text in (declared, printed, json.dumps({"a": columns["a"], "b": [*columns["b"], 0]})):
        result = site.json("check - --order 4", input=text)
        assert result["digits"] in (6, 7) and result["lem"] == pytest.approx(0.479357, rel=1e-5)
    site.run("check - --order 4", input=declared.replace("float", "double"), status=1)
    site.run("check - --order 4", input=declared.replace("0.2072", "0.2073", 1), status=1)


@pytest.mark.parametrize("cut, words", [(slice(-1), "end"), (slice(1, None), "start")])
def test_a_flow_outside_the_table_is_named(site, cut, words):
    text = " ".join(f"{letter} {x!r}" for letter, x in SCHEMES["jump"][cut])
    repair = site.json("check - --order 4", input=text, status=1)["repair"]
    assert f"One more A of {SCHEMES['jump'][0][1]!r} at the {words} gives order 4" in repair["message"]
    assert repair["kind"] == "missing" and has_flows(repair["scheme"], SCHEMES["jump"])


def test_a_missing_first_entry_is_named_though_it_shifts_the_stages(site):
    times = [x for _, x in SCHEMES["jump"]]
    repair = site.json("check - --order 4", input=f"a = {times[2::2]}\nb = {times[1::2]}", status=1)["repair"]
    assert f"One more A of {times[0]!r} at the start gives order 4, if the two flows" in repair["message"]
    assert has_flows(repair["scheme"], SCHEMES["jump"])


def test_another_scheme_is_no_repair(site):
    four_strang_steps = "a = [1/8, 1/4, 1/4, 1/4, 1/8]\nb = [1/4, 1/4, 1/4, 1/4]"
    assert site.json("check - --order 4", input=four_strang_steps, status=1)["repair"] is None


def test_a_reading_of_a_lower_order_than_wanted_is_still_named(site):
    result = site.json("check - --order 5", input="a = [2/3, -2/3, 1]\nb = [7/24, 3/4, -1/24]", status=1)
    assert result["reading"] == {"flags": "--b-first", "order": 3} and not result.get("repair")


def test_gradients_may_be_called_c_or_be_printed(site):
    lists = "a = [0, 1/2, 1/2]\nb = [1/6, 2/3, 1/6]\nc = [0, 1/72, 0]"
    for flags, text in (("--gradients 1", lists), ("", "B 1/6 A 1/2 B 1/3 G 1/72 B 1/3 A 1/2 B 1/6")):
        assert site.json(f"check - {flags}", input=text)["effective_order"] == 4
    assert site.json("check -", input="A 0.5 B 0.5 C 1 B 0.5 A 0.5")["pattern"] == "ABCBA"


def test_forward_sweeps_are_told_from_half_of_all_sweeps(site):
    half = "0.6756035959798289 0.6756035959798289 -0.8512071919596576"
    result = site.json("check - --sweeps", input=half)
    assert (result["read"]["extent"], result["order"]) == ("forward", 2)
    assert result["reading"] == {"flags": "--sweeps --half", "order": 4}


def brackets(depth):
    return f"a = [{'(' * depth}-0.5{')' * depth}, 1.5]\nb = [1]\n"


@pytest.mark.parametrize(
    "text, limit",
    [
        (brackets, 60),
        (lambda depth: f"x = {'sqrt(' * depth}1{')' * depth}\na = [x]\nb = [1]\n", 60),
        (lambda length: f"a = [-0.5{'0' * (length - 3)}, 1.5]\nb = [1]\n", 2000),
        (lambda length: f"-0.5{'0' * (length - 3)} 1\n1.5 0\n", 2000),
        (lambda lines: "0.5 1\n0.5 0\n" + "#\n" * (lines - 2), 20000),
        (lambda power: f"a = [1.0**{power}]\nb = [1]\n", 1000),
    ],
    ids=["brackets", "calls", "number in a list", "number in a row", "lines", "exponent"],
)
def test_the_limits_are_exact(site, text, limit):
    assert site.json("check -", input=text(limit))["order"] >= 1
    assert str(limit) in site.error("check -", input=text(limit + 1))


@pytest.mark.slow
def test_the_work_on_a_long_line_is_linear_in_its_length(site):
    """Valgrind counts instructions, which no load on the machine changes."""

    def instructions(count):
        site.write("line", "a = [" + f"0.{'1234567890' * 2}, " * count)
        command = ["valgrind", "--tool=cachegrind", "--cache-sim=no", site.program, "check", "line"]
        said = subprocess.run(command, cwd=site.folder, env=site.env, capture_output=True, text=True).stderr
        return int(re.search(r"I +refs: +([\d,]+)", said)[1].replace(",", ""))

    short, long = instructions(3000), instructions(24000)
    assert long < 8 * short
