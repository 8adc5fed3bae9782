"""The benchmarks. Each starts from an empty archive; run them on an otherwise idle machine."""

import json
import os
import selectors
import socket
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from circuits import chains, commutators, patches, statevector
from costs import costs
from exhaustive import homotopy, phcpack
from operators import operators
from programs import BIN, children_cpu, new_archive, run, splitopt
from python_runs import python
from real_runs import acceptance, adaptive, energy, horizon
from searching import HEADLINE, ablation, headline, large, targets
from structured import structured

MANY_MINIMA = "--order 6 --stages 15 --symmetry symmetric"
STATUS = b'{"jsonrpc":"2.0","id":1,"method":"status"}\n'


@contextmanager
def daemon(db: Path) -> Iterator[int]:
    with subprocess.Popen([BIN / "splitoptd", "--db", db], stderr=subprocess.PIPE) as process:
        try:
            assert process.stderr and b"serves" in process.stderr.readline()
            yield process.pid
        finally:
            process.terminate()


def megabytes(pid: int, field: str = "VmHWM") -> float:
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(field)) / 1000


def kernels() -> None:
    """The SIMD stage on each instruction set, against its one-lane form and the core's peak."""
    rows = [json.loads(line) for line in run("bench_kernels").splitlines()]
    peak = {row["kernel"]: row["peak"] for row in rows if "peak" in row}
    one_lane = {row["class"]: row["steps_per_second"] for row in rows if "class" in row and row["kernel"] == "scalar"}
    print("kernel    Msteps/s  x one lane  GFLOP/s  of peak  class")
    for row in (row for row in rows if "class" in row):
        ratio = row["steps_per_second"] / one_lane.get(row["class"], float("nan"))
        print(
            f"{row['kernel']:9} {row['steps_per_second'] / 1e6:8.2f} {ratio:11.2f} {row['gigaflops']:8.1f} "
            f"{row['gigaflops'] / max(peak.values()):8.0%}  {row['class']}"
        )
    print("instructions for each multiply-add, on any CPU:\nAVX2, 4 lanes  NEON, 2 lanes")
    for row in (row for row in rows if "stage" in row):
        print(f"{row['avx2']:13.2f}  {row['neon']:13.2f}  {row['stage']}")


def threads() -> None:
    """The same search on one thread and on two, by wall time of the whole command."""
    wall: dict[int, list[float]] = {1: [], 2: []}
    cpu: dict[int, list[float]] = {1: [], 2: []}
    for count in (1, 2) * 5:
        with new_archive() as db:
            start, before = time.perf_counter(), children_cpu()
            splitopt(db, f"search {HEADLINE} --starts 2000000 --seed 1 --threads {count} --quiet")
            wall[count].append(time.perf_counter() - start)
            cpu[count].append(children_cpu() - before)
    # On a shared machine the same work takes more CPU time whenever a neighbour uses the core's other half.
    for label, rank in (("medians", 2), ("fastest", 0)):
        one, two = sorted(wall[1])[rank], sorted(wall[2])[rank]
        print(
            f"2 million starts, {label} of 5: {one:.2f} s on 1 thread, {two:.2f} s on 2; ratio {one / two:.2f} "
            f"(CPU time {sorted(cpu[1])[rank]:.2f} s and {sorted(cpu[2])[rank]:.2f} s)"
        )


def memory() -> None:
    """The daemon's peak resident memory after a million starts."""
    for options in (HEADLINE, MANY_MINIMA):
        with new_archive() as db, daemon(db) as pid:
            result = splitopt(db, f"search {options} --starts 1000000 --seed 1 --quiet")
            print(f"{megabytes(pid):.1f} MB with {result['distinct']} schemes: {options}")


def round_trips(clients: list[socket.socket], rounds: int, at_once: bool) -> list[float]:
    seconds = []
    with selectors.DefaultSelector() as selector:
        for group in ([clients] if at_once else [[client] for client in clients]) * rounds:
            for client in group:
                selector.register(client, selectors.EVENT_READ, time.perf_counter())
                client.sendall(STATUS)
            while selector.get_map():
                for key, _ in selector.select():
                    if os.read(key.fd, 1 << 20).endswith(b"\n"):
                        seconds.append(time.perf_counter() - key.data)
                        selector.unregister(key.fileobj)
    return sorted(seconds)


def latency() -> None:
    """The time that status takes, with all workers busy and 200 clients connected."""
    with new_archive() as db, daemon(db):
        splitopt(db, f"submit {MANY_MINIMA} --time 1h")
        clients = [socket.socket(socket.AF_UNIX) for _ in range(200)]
        for client in clients:
            client.connect(f"{db}.sock")
        time.sleep(1)
        for label, at_once in (("one asks at a time", False), ("all ask at once", True)):
            seconds = round_trips(clients, 100, at_once)
            print(
                f"{label}: median {1e3 * statistics.median(seconds):.2f} ms, "
                f"99th percentile {1e3 * seconds[len(seconds) * 99 // 100]:.2f} ms"
            )
        for client in clients:
            client.close()


def wall_time(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def archive() -> None:
    """Inserting, listing and searching with a million schemes archived."""
    with new_archive() as db:
        small, large = map(float, run("bench_archive", db, 1, 100_000, 1_000_000).split())
        print(
            f"inserting: {1e6 * small:.0f} us at 100,000 schemes, {1e6 * large:.0f} us at a million; "
            f"ratio {large / small:.2f}"
        )
        top = statistics.median(
            wall_time(lambda: splitopt(db, "list --order 1 --stages 8 --limit 10")) for _ in range(9)
        )
        print(
            f"the top 10 of the class, whole command: {1e3 * top:.0f} ms; "
            f"the file has {db.stat().st_size / 1e6:.0f} MB"
        )
        with daemon(db) as pid:
            splitopt(db, f"search {MANY_MINIMA} --time 10 --quiet")
            splitopt(db, "extend 1 --starts 1000")
            splitopt(db, "wait 1")
            print(f"the daemon's peak after a new search and extending the large job: {megabytes(pid):.0f} MB")


def merge() -> None:
    """Merging shards: many that mostly repeat each other, and one of new schemes only."""
    with new_archive() as db:
        shards = [db.with_name(f"{i}.db") for i in range(100)]
        finds = sum(
            splitopt(shard, f"search {HEADLINE} --starts 1000000 --seed 1 --shard {i}/100 --quiet")["distinct"]
            for i, shard in enumerate(shards)
        )
        seconds = wall_time(lambda: splitopt(db, f"merge {' '.join(map(str, shards))}"))
        print(f"100 shards with {finds} finds: {seconds:.2f} s, {10 * seconds:.1f} ms a shard")
        run("bench_archive", db.with_name("large.db"), 1, 100_000)
        seconds = wall_time(lambda: splitopt(db, f"merge {db.with_name('large.db')}"))
        print(f"100,000 new schemes: {seconds:.1f} s, {1e5 / seconds:.0f} a second")


def soak() -> None:
    """The daemon's resident memory over 20 minutes. Runs only when named."""
    with new_archive() as db, daemon(db) as pid:
        splitopt(db, f"submit {MANY_MINIMA} --time 21m")
        for minute in range(2, 21, 2):
            time.sleep(120)
            status = splitopt(db, "status 1")
            print(
                f"{minute:2} min: {megabytes(pid, 'VmRSS'):.1f} MB, "
                f"{status['starts']} starts, {status['distinct']} schemes",
                flush=True,
            )


def main(names: list[str]) -> None:
    usual = (headline, targets, large, homotopy, structured, kernels, threads, memory, latency, archive, merge, python)
    long = (ablation, costs, operators, horizon, energy, acceptance, adaptive)
    quantum = (commutators, statevector, patches, chains)
    known = {f.__name__: f for f in (*usual, *long, *quantum, phcpack, soak)}
    if any(name not in known for name in names):
        print("\n".join(f"{name:12}{function.__doc__}" for name, function in known.items()))
        sys.exit(0 if names == ["--list"] else 2)
    peak = max(
        (json.loads(line) for line in run("bench_kernels", "peak").splitlines()), key=lambda row: float(row["peak"])
    )
    print(f"FMA peak of one core: {peak['peak']:.1f} GFLOP/s ({peak['kernel']})")
    for name in names or [f.__name__ for f in usual]:
        print(f"\n== {name}", flush=True)
        known[name]()


if __name__ == "__main__":
    main(sys.argv[1:])
