"""Pauli sums: the commutators, the state vector, the patches, and the gates that tuning saves."""

import json
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy

from chain_rivals import best_published, qubits_of
from pauli_sums import (
    Term,
    bonds,
    circuit_error,
    count_cx,
    field,
    grid,
    heisenberg_groups,
    links,
    read_rotations,
    shuffled,
    text_of,
    uniform,
)
from programs import BIN, new_archive, run, splitopt

# The strings and the two norms, from PennyLane's labs/trotter_error and a dense logarithm.
KNOWN = {
    ("pub-strang", 6): (63, 32, 4.472136),
    ("pub-strang", 50): (855, 472, 18.110770),
    ("pub-suzuki1990", 6): (198, 14.276526, 1.555966),
    ("pub-suzuki1990", 50): (4950, 359.776517, 7.836173),
}
REPEATS = 7

# Their qubits, their time and their terms. None took part in the development of the tuner.
CHAINS: dict[str, tuple[int, float, list[Term]]] = {
    "ising": (100, 8, bonds({"X": 1.0}, links(100)) + field("Z", [1.3] * 100)),
    "xy": (70, 4, bonds({"X": 0.8, "Y": -0.3}, links(70)) + field("Z", [1.1] * 70)),
    "dimers": (60, 12, bonds({"X": 0.5, "Y": 0.5}, links(60, 0, 2)) + bonds({"X": 0.9, "Y": 0.9}, links(60, 1, 2))),
    "anderson": (81, 6, bonds({"X": 0.7, "Y": 0.7}, links(81)) + field("Z", uniform(11, 81, -1.5, 1.5))),
    "glass": (
        90,
        5,
        [(w, f"X{i} X{i + 1}") for i, w in enumerate(uniform(12, 89, -1.5, 1.5))] + field("Z", uniform(13, 90, 0.3, 1)),
    ),
}

INTERACTING: dict[str, tuple[float, list[Term]]] = {
    "xxz chain": (4, bonds({"X": 1.0, "Y": 1.0, "Z": 0.6}, links(20)) + field("Z", uniform(14, 20, -1, 1))),
    "tilted ising chain": (6, bonds({"Z": 1.0}, links(20)) + field("X", [0.9] * 20) + field("Z", [0.4] * 20)),
    "ising, 4 by 5": (2, bonds({"Z": 1.0}, grid(4, 5)) + field("X", [2.0] * 20)),
    "heisenberg, 4 by 5": (1, bonds({"X": 1.0, "Y": 1.0, "Z": 1.0}, grid(4, 5))),
}


def elsewhere(task: str, *arguments: object) -> Any:
    """None without conda-forge's programs."""
    if not os.environ.get("SPLITOPT_RIVALS"):
        return None
    python = Path(os.environ["SPLITOPT_RIVALS"], "bin", "python")
    script = Path(__file__).with_name("quantum_programs.py")
    return json.loads(subprocess.check_output([python, "-B", script, task], input=json.dumps(arguments), text=True))


@contextmanager
def archive_and_file(*groups: Sequence[Term]) -> Iterator[tuple[Path, Path]]:
    with new_archive() as db:
        db.with_name("sum.txt").write_text(text_of(*groups))
        yield db, db.with_name("sum.txt")


def measured_estimate(name: str, qubits: int) -> tuple[Any, float, float]:
    """The quickest result, and the least seconds and megabytes of the whole process."""
    results, seconds, megabytes = [], [], []
    with archive_and_file(*heisenberg_groups(qubits)) as (db, path):
        words = [str(BIN / "splitopt"), "estimate", name, f"--pauli={path}", f"--db={db}", "--json"]
        for _ in range(REPEATS):
            began = time.perf_counter()
            done = subprocess.run(["/usr/bin/time", "-f", "%M", *words], capture_output=True, check=True)
            seconds.append(time.perf_counter() - began)
            megabytes.append(int(done.stderr) / 1000)
            results.append(json.loads(done.stdout))
    return min(results, key=lambda result: float(result["seconds"])), min(seconds), min(megabytes)


def commutators() -> None:
    """The norms of leading errors: known values, the speed against OpenFermion, and the growth with the qubits."""
    for (name, qubits), known in KNOWN.items():
        result = measured_estimate(name, qubits)[0]
        found = result["strings"], result["one_norm"], result["two_norm"]
        verdict = "as known" if numpy.allclose(found, known, rtol=0, atol=1e-6) else f"NOT {known}"
        print(f"{name:15} {qubits:3} qubits: {found[0]:5} strings, norms {found[1]:.6f} and {found[2]:.6f}, {verdict}")
    print("order 4   qubits  commutators      process       memory")
    earlier = None
    for qubits in (100, 1000, 10000):
        result, seconds, megabytes = measured_estimate("pub-suzuki1990", qubits)
        figures = numpy.array([result["seconds"], seconds, megabytes])
        growth = "" if earlier is None else "  grown by " + ", ".join(f"{x:.1f}" for x in figures / earlier)
        print(f"{qubits:16} {figures[0]:10.3f} s {figures[1]:10.3f} s {figures[2]:9.0f} MB{growth}", flush=True)
        earlier = figures
    result, seconds, _ = measured_estimate("pub-strang", 100)
    theirs = elsewhere("openfermion_error", sum(heisenberg_groups(100), []))
    if theirs:
        print(
            f"order 2 on 100 qubits: OpenFermion {theirs['seconds']:.1f} s for the one-norm {theirs['one_norm']:.1f}; "
            f"ours {1000 * result['seconds']:.2f} ms for {result['one_norm']:.1f}, "
            f"{theirs['seconds'] / result['seconds']:.0f} times sooner, "
            f"and {theirs['seconds'] / seconds:.0f} times as a whole process"
        )


def statevector() -> None:
    """A Trotter circuit on our state vector, and in Qiskit Aer."""
    print("                       threads       ours        Aer  ratio  difference")
    for qubits, steps in ((12, 20), (20, 2)):
        ising = [bonds({"Z": 1.0}, links(qubits)), field("X", [0.9] * qubits)]
        for name, groups in (("heisenberg", heisenberg_groups(qubits)), ("ising", ising)):
            with archive_and_file(*groups) as (db, path):
                words = f"export pub-suzuki1990 --format rotations --pauli {path} --t-end 1 --steps {steps} --db {db}"
                rotations = read_rotations(run("splitopt", *words.split()))
                for threads in (1, 2):
                    printed = run("bench_qubits", path, "pub-suzuki1990", steps, threads)
                    seconds, *amplitude = map(float, printed.split())
                    row = f"{name:10} on {qubits} qubits {threads:6} {1000 * seconds:7.2f} ms"
                    aer = elsewhere("aer_run", rotations, qubits, threads)
                    if aer:
                        difference = abs(complex(*amplitude) - complex(*aer["amplitude"]))
                        row += f" {1000 * aer['seconds']:7.1f} ms {aer['seconds'] / seconds:6.1f} {difference:11.0e}"
                    print(row, flush=True)


def true_error(db: Path, path: Path, ref: str, steps: int, t_end: float, operators: int = 2) -> float:
    """On one random state of all qubits, against a scheme of order 8 with an error near 1e-7."""

    def state(name: str, count: int, letters: int) -> Any:
        line = run("splitopt", "export", name, "--format", "flows", "--steps", count, "--db", db)
        words = [str(BIN / "splitopt"), "model", f"--pauli={path}", f"--t-end={t_end}", f"--operators={letters}"]
        done = subprocess.run(words, input=f"0 {line}", capture_output=True, text=True, check=True)
        return numpy.array(done.stdout.split(), float)

    exact = state("o8-m21", 16, 2)
    return float(numpy.linalg.norm(state(ref, steps, operators) - exact) / numpy.linalg.norm(exact))


def sparse_groups(result: Any) -> list[list[Term]]:
    return [
        [
            (weight, " ".join(f"{x}{q}" for q, x in enumerate(reversed(label)) if x != "I"))
            for label, weight in zip(labels, weights)
        ]
        for labels, weights in zip(result["groups"], result["weights"])
    ]


def patches() -> None:
    """Estimates from patches of at most 12 qubits, against the true error on 20. Takes 5 minutes."""
    print(f"{'':20} {'':15} estimate    90% interval      true  ratio")
    ratios = []
    for name, (t_end, terms) in INTERACTING.items():
        with archive_and_file(shuffled(terms)) as (db, path):
            question = f"--pauli {path} --t-end {t_end} --accuracy 1e-3 --patch 12"
            tuned = splitopt(db, f"tune {question} --cost cx --time 20s --quiet --name tuned")
            path.write_text(text_of(*sparse_groups(tuned)))
            results = {"pub-suzuki1990": splitopt(db, f"estimate pub-suzuki1990 {question}"), "tuned": tuned}
            for ref, result in results.items():
                true = true_error(db, path, ref, result["steps"], t_end, result.get("operators", 2))
                ratios.append(result["error"] / true)
                interval = f"{result['error_low']:.1e} to {result['error_high']:.1e}"
                print(f"{name:20} {ref:15} {result['error']:.2e} {interval} {true:.2e} {ratios[-1]:5.2f}", flush=True)
    print(f"the estimates are from {min(ratios):.2f} to {max(ratios):.2f} times the true error")


def in_layers(terms: Sequence[Term]) -> list[Term]:
    """The even bonds, the fields and the odd bonds; or the bonds first, if they all commute."""
    has_one_letter = len({string[0] for _, string in terms if " " in string}) == 1

    def place(term: Term) -> tuple[int, int]:
        qubits = qubits_of(term[1])
        return (3 if has_one_letter else 1) if len(qubits) == 1 else 2 * (qubits[0] % 2), qubits[0]

    return sorted(terms, key=place)


def chain_cell(name: str, accuracy: float, published: Any) -> tuple[float, float]:
    """Prints its row, and gives our gates over the rival's, and the true error over the accuracy."""
    qubits, t_end, terms = CHAINS[name]
    with archive_and_file(shuffled(terms)) as (db, path):
        result = splitopt(db, f"tune --pauli {path} --t-end {t_end} --accuracy {accuracy} --cost cx --time 60 --quiet")
        rotations = read_rotations(run("splitopt", "export", result["ref"], "--format", "rotations", "--db", db))
    cx, error = count_cx(rotations), circuit_error(rotations, terms, qubits, t_end)
    named = next(row["cost"] for row in result["compared"] if row["role"] == "published")
    rival = best_published(published, terms, qubits, t_end, accuracy, int(1.3 * named))
    if cx != result["cost"] or not rival:
        sys.exit(f"{name}: the circuit has {cx} CX for the claimed {result['cost']}, and the rival is {rival}")
    qiskit = elsewhere("suzuki_trotter", in_layers(terms), qubits, t_end, accuracy)
    print(
        f"{name:9} {accuracy:.0e} {cx:7} {rival.cx:9} {cx / rival.cx:6.2f} {qiskit['cx'] if qiskit else '-':>7}",
        f"{result['error'] / accuracy:9.2f} {error / accuracy:5.2f}  {rival.name}",
        flush=True,
    )
    return cx / rival.cx, error / accuracy


def chains() -> None:
    """Our CX gates over the best published scheme's, on chains of 60 to 100 qubits. Takes 15 minutes."""
    published = json.loads(run("splitopt", "list", "--published", "--json"))
    names = os.environ.get("PROBLEMS", " ".join(CHAINS)).split()
    accuracies = map(float, os.environ.get("ACCURACIES", "1e-2 1e-4").split())
    print(f"{'':15}    ours published  ratio  Qiskit  estimate  true  the rival", flush=True)
    ratios, errors = zip(*(chain_cell(name, accuracy, published) for accuracy in accuracies for name in names))
    print(
        f"geometric mean {statistics.geometric_mean(ratios):.2f}, largest {max(ratios):.2f}; "
        f"the largest true error is {max(errors):.2f} times the accuracy"
    )
