"""Measures what many ranks cost, as far as one machine shows it, and estimates the efficiency of a large job.

    scale.py [SECTION...]

`waiting` and `estimate` go by the wall clock, and need two idle cores. `counts` needs Open MPI 4, whose monitoring it
reads. BENCH_SCALE multiplies the durations.
"""
from __future__ import annotations

import collections
import contextlib
import itertools
import os
import pathlib
import signal
import struct
import subprocess
import sys
import tempfile
import time
from typing import Any, Iterator

import numpy
from program import SOURCE, Job, command, environment, settings_text
from runs import ENDLESS, arrays, progress

SCALE = float(os.environ.get("BENCH_SCALE") or 1)
CRITICAL = 2.1685
STOPPED = 75
QUIET = 0.05  # a scatter of batches that is assumed, beside the measured one


class Run:
    """One run in a directory of its own."""

    def __init__(self, folder: str, **settings: Any) -> None:
        self.folder = pathlib.Path(folder)
        (self.folder / "bench.cfg").write_text(settings_text(**{"sweeps": ENDLESS, **settings}), encoding="utf-8")
        name = f"eps0_L{settings['size']}"
        self.result, self.checkpoint, self.lock = (
            self.folder / "out" / each for each in (f"{name}.h5", f"{name}.checkpoint.h5", f".{name}.h5.lock"))
        self.jobs: list[Job] = []

    def start(self, ranks: int | None, *options: Any, **variables: str) -> Job:
        self.jobs.append(Job(command("run", "bench.cfg", *options, ranks=ranks), self.folder, environment(**variables)))
        return self.jobs[-1]

    def add_round(self, ranks: int | None, **variables: str) -> None:
        finish(self.start(ranks, "--time-limit", 0, **variables))


@contextlib.contextmanager
def new_run(**settings: Any) -> Iterator[Run]:
    with tempfile.TemporaryDirectory(prefix="terrace-bench-") as folder:
        run = Run(folder, **settings)
        try:
            yield run
        finally:
            for job in run.jobs:
                job.close()


def finish(job: Job) -> None:
    done = job.wait(900)
    if done.returncode not in (0, STOPPED):
        sys.exit(done.stderr)


def waiting() -> None:
    """The share of their time that two ranks wait, with 256 copies at L = 49; pauses themselves do not count"""
    for name, pause, target in ("undisturbed", 0, 3), ("each rank in turn paused for 2 s in 8", 2, 8):
        with new_run(size=49, temperatures=[CRITICAL], copies=256, warmup=300) as run:
            job = run.start(2)
            end = time.monotonic() + 56 * SCALE
            while job.running() and not run.result.exists():
                time.sleep(0.05)
            for pid in itertools.cycle(job.rank_pids()):
                time.sleep(4 - pause)
                if pause:
                    os.kill(pid, signal.SIGSTOP)
                    time.sleep(pause)
                    os.kill(pid, signal.SIGCONT)
                if time.monotonic() > end:
                    break
            asked = time.monotonic()
            os.kill(pid, signal.SIGUSR1)
            while job.running() and not any(run.result.parent.glob("*.new.*")):
                time.sleep(0.005)
            delay = time.monotonic() - asked
            finish(job)
            state = progress(run.result)
        share = 100 * state["waiting_share"]
        verdict = "met" if share < target else "MISSED"
        print(f"{name}: {share:.1f}% of {state['rank_seconds'] / 2:.0f} s, target < {target}: {verdict}; "
              f"saving began {delay:.1f} s after a signal", flush=True)


def traffic(folder: pathlib.Path, ranks: int) -> tuple[int, int, int]:
    """The most bytes, messages and peers of any rank, sent and received, those within collective calls included."""
    sizes, messages, peers = collections.Counter(), collections.Counter(), collections.defaultdict(set)
    for rank in range(ranks):
        lines = (folder / f"traffic.{rank}.prof").read_text().splitlines()
        for kind, *cells in (line.split() for line in lines if line):
            for one, other in itertools.permutations(cells[:2]) if kind in "EI" and cells[0] != cells[1] else ():
                sizes[one] += int(cells[2])
                messages[one] += int(cells[4])
                peers[one].add(other)
    return max(sizes.values()), max(messages.values()), max(map(len, peers.values()))


def footprints(folder: pathlib.Path, ranks: int) -> dict[str, numpy.ndarray]:
    rows = [dict(line.split(":", 1) for line in (folder / str(rank)).read_text().splitlines()) for rank in range(ranks)]
    return {name: numpy.array([int(row[name].split()[0]) for row in rows])
            for name in ("VmHWM", "rchar", "wchar", "files_made")}


def counting_in(folder: pathlib.Path) -> dict[str, str]:
    """The variables that make each rank leave its counts there."""
    library, source = folder / "footprint.so", SOURCE / "tests/bench/footprint.c"
    subprocess.run(["cc", "-D_GNU_SOURCE", "-shared", "-fPIC", "-o", library, source, "-ldl"], check=True)
    return {"LD_PRELOAD": str(library), "FOOTPRINT": str(folder), "OMPI_MCA_pml": "ob1,monitoring",
            "OMPI_MCA_pml_monitoring_enable": "2", "OMPI_MCA_pml_monitoring_enable_output": "3",
            "OMPI_MCA_pml_monitoring_filename": str(folder / "traffic")}


def counts() -> None:
    """The most that a rank takes to load, play a round and save, with 64 surfaces each at L = 49 and 16 temperatures"""
    print(f"{'form':11}{'ranks':>6}{'memory MB':>10}{'median':>8}{'messages':>9}{'MB':>7}{'peers':>6}"
          f"{'MB written':>11}{'MB read':>8}{'files of all':>13}")
    for word, ranks in [("always", 2**n) for n in (4, 5, 6)] + [("never", 2**n) for n in (4, 5, 6, 7)]:
        settings = {"copies": 4 * ranks, "sweeps": 8 * ranks, "warmup": 0, "swap_every": 1}
        with new_run(size=49, around=CRITICAL, count=16, **settings) as run:
            run.add_round(2, TERRACE_COMPRESS=word)
            # This completes the run. After a stop, mpirun would kill ranks before they have written their counts.
            run.add_round(ranks, TERRACE_COMPRESS=word, **counting_in(run.folder))
            size, messages, peers = traffic(run.folder, ranks)
            used = footprints(run.folder, ranks)
        memory = used["VmHWM"] * 1024e-6
        print(f"{'plain' if word == 'never' else 'compressed':11}{ranks:6}{memory.max():10.0f}"
              f"{numpy.median(memory):8.0f}{messages:9}{size / 1e6:7.1f}{peers:6}{used['wchar'].max() / 1e6:11.1f}"
              f"{used['rchar'].max() / 1e6:8.1f}{used['files_made'].sum():13}", flush=True)


def batch_times() -> list[numpy.ndarray]:
    """Of two lone ranks side by side, with 64 surfaces at L = 199, relative to the mean of both."""
    settings = {"size": 199, "temperatures": [CRITICAL], "copies": 64, "warmup": 100, "swap_every": 2}
    with new_run(**settings, seed=1) as one, new_run(**settings, seed=2) as other:
        posts: dict[Run, dict[int, float]] = {one: {}, other: {}}
        jobs = [run.start(None) for run in posts]
        time.sleep(8 * SCALE)
        end = time.monotonic() + 45 * SCALE
        while time.monotonic() < end:
            for run, seen in posts.items():
                seen.setdefault(struct.unpack_from("q", run.lock.read_bytes(), 24)[0], time.monotonic())
            time.sleep(0.005)
        for job in jobs:
            job.process.send_signal(signal.SIGUSR1)
            finish(job)
    paces = [(numpy.diff(list(seen.values())) / numpy.diff(list(seen)))[1:] for seen in posts.values()]
    return [pace / numpy.concatenate(paces).mean() for pace in paces]


def busy_share(series: list[numpy.ndarray], ranks: int, lead: int, batches: int = 600, run_length: int = 8) -> float:
    """Each rank draws runs of batches from those series. It begins a batch once the slowest has begun the one `lead`
    before it, and a second has passed for the news; with a lead of 0, once all have ended the last."""
    chance = numpy.random.default_rng(1)
    runs = numpy.array([numpy.resize(numpy.roll(one, -at), run_length) for one in series for at in range(len(one))])
    clocks, latest_starts, busy = numpy.zeros(ranks), [], 0.0
    for _ in range(batches // run_length):
        for seconds in runs[chance.integers(len(runs), size=ranks)].T:
            news = clocks.max() if lead == 0 else latest_starts[-lead] + 1 if len(latest_starts) >= lead else 0
            clocks = numpy.maximum(clocks, news)
            latest_starts.append(clocks.max())
            clocks += seconds
            busy += seconds.mean()
    return float(busy / clocks.max())


def estimate() -> None:
    """For 64 surfaces at L = 199 on each rank, a disk of 1 GB/s and jobs of a day, with this machine's scatter"""
    series = batch_times()
    with new_run(size=199, around=CRITICAL, count=16, copies=8, warmup=0, swap_every=1) as run:
        run.add_round(2, TERRACE_COMPRESS="never")
        began = time.monotonic()
        run.add_round(2, TERRACE_COMPRESS="never")
        fixed = time.monotonic() - began
        of_rank = sum(len(value) for name, (_, value) in arrays(run.checkpoint).items() if "copies/" in name) / 2
    print(f"{sum(map(len, series))} batches scatter by {numpy.concatenate(series).std():.1%}, around "
          f"{series[0].mean():.3f} and {series[1].mean():.3f}. A rank has {of_rank / 1e6:.1f} MB, and two take "
          f"{fixed:.1f} s to start, load, play a round and save")
    print(f"{'ranks':>6}{'in step':>9}{'ahead':>7}{'save s':>8}{'interval s':>11}{'not saving':>11}{'efficiency':>11}"
          f"{f'at {QUIET:.0%} scatter':>15}")
    quiet = [1 + (one - 1) * QUIET / numpy.concatenate(series).std() for one in series]
    for ranks in 128, 1024, 16384:
        save = fixed + ranks * of_rank / 1e9
        interval = max(600, save / 0.03 - save)
        not_saving = interval / (interval + save) - 3 * save / 86400  # A start loads, and saves first and last.
        ahead = busy_share(series, ranks, 4)
        print(f"{ranks:6}{busy_share(series, ranks, 0):9.3f}{ahead:7.3f}{save:8.1f}{interval:11.0f}"
              f"{not_saving:11.3f}{ahead * not_saving:11.3f}{busy_share(quiet, ranks, 4) * not_saving:15.3f}")


def main() -> None:
    sections = {section.__name__: section for section in (waiting, estimate, counts)}
    wanted = sys.argv[1:] or list(sections)
    if not set(wanted) <= sections.keys():
        sys.exit(f"the sections are: {' '.join(sections)}")
    for name in wanted:
        print(f"\n== {name}: {sections[name].__doc__}", flush=True)
        sections[name]()


if __name__ == "__main__":
    main()
