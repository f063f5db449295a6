"""Measures the whole program beside the yardstick, and against its targets.

    bench.py BASELINE [SECTION...]

Cost is error^2 x CPU seconds, start-up, warm-up and files included. Runs that are compared take turns, or run side by
side, so that a busy machine slows them alike. BENCH_SCALE multiplies every duration.
"""
from __future__ import annotations

import concurrent.futures
import dataclasses
import math
import os
import pathlib
import statistics
import subprocess
import sys
import tempfile
import time
from typing import Any, Callable

import h5py

from program import command, environment, parse_tsv, settings_text

SCALE = float(os.environ.get("BENCH_SCALE") or 1)
CRITICAL = {-1: 2.0875, 0: 2.1685, 2: 2.230, 8: 2.265, 40: 2.269185, math.inf: 2.269185}
ERROR_OF_COST = math.sqrt(2 / 90)  # of one run's squared error, from its 64 to 128 blocks


@dataclasses.dataclass
class Run:
    rows: list[dict[str, Any]]
    cpu_seconds: float
    wall_seconds: float
    peak_bytes: int
    waiting_share: float


def run(ranks: int | None = None, **settings: Any) -> Run:
    settings["sweeps"] = max(1, int(settings["sweeps"] * SCALE))
    with tempfile.TemporaryDirectory(prefix="terrace-bench-") as scratch:
        path = pathlib.Path(scratch, "bench.cfg")
        path.write_text(settings_text(output=scratch, **settings), encoding="utf-8")
        began = time.monotonic()
        with subprocess.Popen(command("run", path, ranks=ranks), env=environment(), text=True,
                              stderr=subprocess.PIPE) as process:
            messages = process.stderr.read() if process.stderr else ""
            _, status, usage = os.wait4(process.pid, 0)
        wall_seconds = time.monotonic() - began
        if status:
            sys.exit(messages)
        table = subprocess.run(command("summary", "--format", "tsv", scratch), check=True, capture_output=True, text=True)
        with h5py.File(min(pathlib.Path(scratch).glob("*[0-9].h5"))) as result:
            waiting_share = float(result["progress"].attrs["waiting_share"])
    return Run(parse_tsv(table.stdout), usage.ru_utime + usage.ru_stime, wall_seconds, 1024 * usage.ru_maxrss, waiting_share)


class Case:
    """One model at one temperature, run again and again with new seeds."""

    def __init__(self, size: int, eps1: float, sweeps: float, temperature: float | None = None, **more: Any) -> None:
        self.settings = {"size": size, "eps1": eps1, "sweeps": sweeps, "warmup": 300,
                         "temperatures": [temperature or CRITICAL[eps1]], **more}
        self.runs: list[Run] = []

    def run_again(self) -> None:
        self.runs.append(run(seed=len(self.runs) + 1, **self.settings))

    def cost(self, name: str) -> float:
        return statistics.fmean(one.rows[0][name + "_err"] ** 2 * one.cpu_seconds for one in self.runs)

    def uncertainty(self) -> float:
        return ERROR_OF_COST / math.sqrt(len(self.runs))

    def sample_time(self) -> float:
        """CPU nanoseconds per site and independent sample of m. Its variance is chi T / N."""
        return 1e9 * self.cost("m") / statistics.fmean(one.rows[0]["chi"] * one.rows[0]["T"] for one in self.runs)

    def remark(self) -> str:
        verdicts = {one.rows[0]["verdict"] for one in self.runs} - {"ok"}
        return f"  ({', '.join(sorted(verdicts))})" if verdicts else ""


def take_turns(cases: list[Case], turns: int) -> None:
    for _ in range(turns):
        for case in cases:
            case.run_again()


def judged(value: float, target: float, at_most: bool = False) -> str:
    met = value <= target if at_most else value >= target
    return f"target {'<=' if at_most else '>='} {target:g}: {'met' if met else 'MISSED'}"


def beside_baseline(size: int, eps1: float, seconds: float, sweeps: dict[str, float], target: float) -> None:
    """The first update is the default one, and has the target."""
    cases = {update: Case(size, eps1, count, update=update) for update, count in sweeps.items()}
    line = [sys.argv[1], str(size), str(eps1), str(CRITICAL[eps1]), str(seconds * SCALE)]
    with subprocess.Popen(line, stdout=subprocess.PIPE, text=True) as process:
        take_turns(list(cases.values()), 1)
        while process.poll() is None:
            take_turns(list(cases.values()), 1)
        words = {line.split()[0]: line.split() for line in process.communicate()[0].splitlines()}
    cost = {name: float(words[name][5]) for name in "me"}
    print(f"{size:5} {eps1:5g}  {'baseline':9}" + "".join(f"{cost[name]:10.2e}{'':16}" for name in "me"))
    for number, (update, case) in enumerate(cases.items()):
        text = f"{size:5} {eps1:5g}  {update:9}"
        for name in "me":
            error = math.hypot(case.uncertainty(), math.sqrt(12 / float(words[name][7])))
            text += f"{case.cost(name):10.2e}{cost[name] / case.cost(name):8.1f}x +-{error:4.0%}"
        if number == 0:
            text += f"  {judged(min(cost[name] / case.cost(name) for name in 'me'), target)}"
        print(text + case.remark())


def speed() -> None:
    """Cost at T_c, and how many times smaller than the baseline's"""
    print(f"{'L':>5} {'eps1':>5}  {'update':9}{'cost of m':>10}{'':16}{'cost of e':>10}")
    beside_baseline(49, 0, 45, {"directed": 2.5e5, "worm": 3e4, "local": 1e5}, 40)
    beside_baseline(199, 0, 330, {"directed": 3.2e4, "worm": 8e3}, 100)
    beside_baseline(199, math.inf, 130, {"wolff": 6.4e4, "directed": 4e3}, 200)


def steps() -> None:
    """Time per site and independent sample at T_c, L = 199, by eps1"""
    cases = {eps1: Case(199, eps1, 4000, warmup=150) for eps1 in (0, -1, 2, 8, 40)}
    take_turns(list(cases.values()), 4)
    for eps1, case in cases.items():
        ratio = case.sample_time() / cases[0].sample_time()
        print(f"eps1 = {eps1:3}: {case.sample_time():6.0f} ns +-{case.uncertainty():3.0%}, {ratio:4.2f} of eps1 = 0; "
              f"{judged(ratio, 2, at_most=True)}{case.remark()}")


def compare(first: Case, second: Case, turns: int, label: str, target: float) -> None:
    take_turns([first, second], turns)
    ratio, error = second.sample_time() / first.sample_time(), math.hypot(first.uncertainty(), second.uncertainty())
    print(f"{label}: {second.sample_time():.0f} ns against {first.sample_time():.0f} ns, {ratio:.1f} times "
          f"+-{error:.0%}; {judged(ratio, target, at_most=True)}{second.remark()}")


def rough() -> None:
    """Time per site and independent sample in the rough phase, L = 199, eps1 = 0"""
    compare(Case(199, 0, 8000), Case(199, 0, 16000, temperature=2.25), 3, "T = 2.25 against T_c", 10)


def scale() -> None:
    """Time per site and independent sample at T_c, eps1 = 0, by size"""
    compare(Case(199, 0, 16000), Case(1999, 0, 2100, warmup=120), 2, "L = 1999 against L = 199", 3)


def memory() -> None:
    """Peak memory at L = 4999, beyond that at L = 4, checkpoint included"""
    for eps1, update, count in ((0, "directed", 1), (0, "directed", 4), (math.inf, "wolff", 1), (0, "substrate", 1)):
        temperatures = [CRITICAL[eps1] + 1e-4 * rung for rung in range(count)]
        small, large = (run(size=size, eps1=eps1, update=update, temperatures=temperatures, sweeps=1, warmup=0)
                        for size in (4, 4999))
        each = (large.peak_bytes - small.peak_bytes) / 4999 ** 2 / count
        print(f"{update:9} with {count} temperatures: {each:4.1f} bytes per site and replica; {judged(each, 16, at_most=True)}")


def ranks() -> None:
    """Two temperatures near T_c, L = 199, eps1 = 0, on one rank and on two"""
    settings: dict[str, Any] = {"size": 199, "eps1": 0, "temperatures": [2.1675, 2.1695], "sweeps": 16000, "warmup": 300}
    speedups, ceilings, overheads = [], [], []
    for seed in (1, 2, 3):
        one, two = (run(ranks=count, seed=seed, **settings) for count in (1, 2))
        with concurrent.futures.ThreadPoolExecutor(2) as pool:
            apart = list(pool.map(lambda temperature: run(ranks=1, **{**settings, "temperatures": [temperature]}),
                                  settings["temperatures"]))
        speedups.append(one.wall_seconds / two.wall_seconds)
        ceilings.append(one.wall_seconds / max(job.wall_seconds for job in apart))
        overheads.append(two.waiting_share)
    print(f"two ranks are {statistics.median(speedups):.2f} times as fast; {judged(statistics.median(speedups), 1.8)}")
    print(f"they swap or wait for {statistics.median(overheads):.1%} of the time")
    print(f"two separate jobs, one for each temperature, are {statistics.median(ceilings):.2f} times as fast")


def variants() -> None:
    """Cost of the variants at L = 39, near their transitions"""
    models: dict[str, tuple[float, float, dict[str, Any]]] = {
        "the paper's, eps1 = 0": (0, 2.1685, {}),
        "quadratic, eps1 = 1": (1, 2.21, {"steps": "quadratic"}),
        "corrals, eps1 = 0": (0, 2.48, {"corrals": True}),
        "discrete Gaussian": (4, 3.0, {"steps": "quadratic", "corrals": True}),
        "substrate = 0.02, eps1 = inf": (math.inf, 2.35, {"substrate": 0.02}),
        "substrate = -0.5, eps1 = inf": (math.inf, 2.27, {"substrate": -0.5}),
    }
    print(f"{'model':30}{'T':>7}  {'update':7}{'cost of m':>10}{'cost of e':>11}")
    for name, (eps1, temperature, model) in models.items():
        sweeps = {"auto": 1e4, "local": 2e5} if "substrate" in model else {"auto": 4e4, "worm": 4e4, "local": 2e5}
        cases = {update: Case(39, eps1, count, temperature, update=update, warmup=3000, **model) for update, count in sweeps.items()}
        take_turns(list(cases.values()), 1)
        for update, case in cases.items():
            print(f"{name:30}{temperature:7}  {update:7}{case.cost('m'):10.1e}{case.cost('e'):11.1e}{case.remark()}")


def main() -> None:
    sections: dict[str, Callable[[], None]] = {
        section.__name__: section for section in (speed, steps, rough, scale, memory, ranks, variants)}
    wanted = sys.argv[2:] or list(sections)
    if not set(wanted) <= sections.keys():
        sys.exit(f"the sections are: {' '.join(sections)}")
    for name in wanted:
        print(f"\n== {name}: {sections[name].__doc__}", flush=True)
        sections[name]()
        sys.stdout.flush()


if __name__ == "__main__":
    main()
