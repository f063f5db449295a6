"""Measures the whole program beside the yardstick, and against its targets.

    bench.py BASELINE WITHOUT_BULK [SECTION...]

Cost is error^2 x CPU seconds, start-up, warm-up and files included. Runs that are compared take turns, or share
a core, so that a busy machine slows them alike. BENCH_SCALE multiplies every duration. RELEASE names a build of the
last release; without it, one is made from git.
"""
from __future__ import annotations

import atexit
import concurrent.futures
import dataclasses
import functools
import math
import os
import pathlib
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from typing import Any, Callable

from program import SOURCE, TERRACE, command, environment, parse_tsv, settings_text
from studies import study_text

SCALE = float(os.environ.get("BENCH_SCALE") or 1)
LAST_RELEASE = "c18b159"
CRITICAL = {-1: 2.0875, 0: 2.1685, 2: 2.230, math.inf: 2.269185}
ERROR_OF_COST = math.sqrt(2 / 90)  # of one run's squared error, from its 64 to 128 blocks


@dataclasses.dataclass
class Run:
    rows: list[dict[str, Any]]
    cpu_seconds: float
    wall_seconds: float
    peak_bytes: int


@functools.cache
def release() -> str:
    if os.environ.get("RELEASE"):
        return os.path.abspath(os.environ["RELEASE"])
    folder = tempfile.mkdtemp(prefix="terrace-release-")
    atexit.register(shutil.rmtree, folder)
    archive = subprocess.run(["git", "-C", SOURCE, "archive", LAST_RELEASE], check=True, stdout=subprocess.PIPE).stdout
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    for line in ["autoreconf", "--install"], ["./configure"], ["make", "-j2"]:
        subprocess.run(line, cwd=folder, check=True, capture_output=True)
    return f"{folder}/src/terrace"


def settings_file(scratch: str, text: str) -> pathlib.Path:
    path = pathlib.Path(scratch, "bench.cfg")
    path.write_text(text, encoding="utf-8")
    return path


def timed(scratch: str, ranks: int | None = None, program: str = TERRACE, needs_samples: bool = True, **settings: Any) -> Run:
    """Starts or continues a run in this directory."""
    return timed_text(scratch, settings_text(output=scratch, **settings), "summary", ranks, program, needs_samples)


def timed_text(scratch: str, settings: str, reader: str, ranks: int | None = None, program: str = TERRACE,
               needs_samples: bool = True) -> Run:
    """The rows are those of the command `reader`."""
    path = settings_file(scratch, settings)
    began = time.monotonic()
    with subprocess.Popen(command("run", path, ranks=ranks, program=program), env=environment(), text=True,
                          stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        messages = process.stderr.read() if process.stderr else ""
        _, status, usage = os.wait4(process.pid, 0)
    wall_seconds = time.monotonic() - began
    if status and (needs_samples or "without a single sample" not in messages):
        sys.exit(messages)
    table = subprocess.run(command(reader, "--format", "tsv", scratch), check=True, capture_output=True, text=True)
    return Run(parse_tsv(table.stdout), usage.ru_utime + usage.ru_stime, wall_seconds, 1024 * usage.ru_maxrss)


def run(**settings: Any) -> Run:
    settings["sweeps"] = max(settings.get("copies", 1), int(settings["sweeps"] * SCALE))
    with tempfile.TemporaryDirectory(prefix="terrace-bench-") as scratch:
        return timed(scratch, **settings)


class Case:
    """One model at one temperature, or on one ladder, run again and again with new seeds."""

    def __init__(self, size: int, eps1: float, sweeps: float, temperature: float | None = None, **more: Any) -> None:
        ladder = {} if "around" in more else {"temperatures": [temperature or CRITICAL[eps1]]}
        self.settings = {"size": size, "eps1": eps1, "sweeps": sweeps, "warmup": 300, **ladder, **more}
        self.runs: list[Run] = []

    def run_again(self) -> None:
        self.runs.append(run(seed=len(self.runs) + 1, **self.settings))

    def cost(self, name: str) -> float:
        return statistics.fmean(row[name + "_err"] ** 2 * one.cpu_seconds for one in self.runs for row in one.rows)

    def uncertainty(self) -> float:
        return ERROR_OF_COST / math.sqrt(len(self.runs))

    def sweep_time(self) -> float:
        """CPU nanoseconds per site and measured sweep."""
        moves = self.settings["sweeps"] * SCALE * self.settings["size"] ** 2 * len(self.runs[0].rows)
        return 1e9 * statistics.fmean(one.cpu_seconds for one in self.runs) / moves

    def sample_time(self) -> float:
        """CPU nanoseconds per site and independent sample of m. Its variance is chi T / N."""
        variance = statistics.fmean(row["chi"] * row["T"] for one in self.runs for row in one.rows)
        return 1e9 * self.cost("m") / variance / len(self.runs[0].rows)

    def remark(self) -> str:
        verdicts = {row["verdict"] for one in self.runs for row in one.rows} - {"ok"}
        return f"  ({', '.join(sorted(verdicts))})" if verdicts else ""


def take_turns(cases: list[Case], turns: int) -> None:
    for _ in range(turns):
        for case in cases:
            case.run_again()


def judged(value: float, target: float, at_most: bool = False) -> str:
    met = value <= target if at_most else value >= target
    return f"target {'<=' if at_most else '>='} {target:g}: {'met' if met else 'MISSED'}"


def baseline_run(size: int, eps1: float, seconds: float, seed: int) -> tuple[float, float]:
    """The cost of m, and the independent samples behind it."""
    line = [sys.argv[1], str(size), str(eps1), str(CRITICAL[eps1]), str(seconds * SCALE), str(seed)]
    rows = {text.split()[0]: text.split() for text in subprocess.check_output(line, text=True).splitlines()}
    return float(rows["m"][5]), float(rows["m"][7])


def on_one_core(*jobs: Callable[[], Any]) -> list[Any]:
    """Jobs that take turns every few milliseconds meet the same noise, so even a small difference shows."""
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(cores)})
    try:
        with concurrent.futures.ThreadPoolExecutor(len(jobs)) as pool:
            return list(pool.map(lambda job: job(), jobs))
    finally:
        os.sched_setaffinity(0, cores)


def sharing_one_core(*runs: dict[str, Any]) -> list[Run]:
    return on_one_core(*(functools.partial(run, **settings) for settings in runs))


@dataclasses.dataclass
class Contest:
    """With default settings unless they are given. Five seeds give a gain in cost to 10%. Where that would take hours
    there are fewer, and the time of a sweep is judged in its place."""

    name: str
    settings: dict[str, Any]
    target: float
    seeds: int = 5
    observable: str = "m"
    baseline_seconds: float = 0  # for each seed


DISCRETE_GAUSSIAN = {"eps1": 4, "steps": "quadratic", "corrals": True, "temperature": 3.0062}
SOLID_ON_SOLID = {"eps1": 0, "corrals": True, "temperature": 2.4811}
CONTESTS = [
    Contest("L = 8", {"size": 8, "sweeps": 2e7}, 2.5),
    Contest("L = 16", {"size": 16, "sweeps": 5e6}, 2),
    Contest("L = 49", {"size": 49, "sweeps": 6e5}, 1.5, baseline_seconds=8),
    Contest("L = 49, 8 T, 2e4", {"size": 49, "sweeps": 2e4, "around": CRITICAL[0]}, 2),
    Contest("Gaussian, L = 63", {"size": 63, "sweeps": 3.3e5, **DISCRETE_GAUSSIAN}, 2, observable="e"),
    Contest("SOS, L = 63", {"size": 63, "sweeps": 3.3e5, **SOLID_ON_SOLID}, 1.3, observable="e"),
    Contest("L = 199", {"size": 199, "sweeps": 1.3e5}, 1.15, baseline_seconds=80),
    Contest("L = 199, Wolff", {"size": 199, "eps1": math.inf, "sweeps": 7e4}, 1, baseline_seconds=70),
    Contest("L = 199, T = 2.25", {"size": 199, "sweeps": 6000, "temperature": 2.25}, 1, seeds=2),
    Contest("L = 799", {"size": 799, "sweeps": 6000, "warmup": 100, "copies": 32}, 1.15, seeds=1),
    Contest("L = 1999", {"size": 1999, "sweeps": 300, "warmup": 200}, 1, seeds=1),
]


def hold(contest: Contest) -> str:
    ours, theirs = (Case(program=program, **{"eps1": 0, "warmup": 1000, **contest.settings}) for program in (TERRACE, release()))
    baselines = []
    for seed in range(1, contest.seeds + 1):
        baseline = functools.partial(baseline_run, ours.settings["size"], ours.settings["eps1"], contest.baseline_seconds, seed)
        baselines += on_one_core(ours.run_again, theirs.run_again, *[baseline] * bool(contest.baseline_seconds))[2:]
    cost, error = ours.cost(contest.observable), math.hypot(ours.uncertainty(), theirs.uncertainty())
    gain, per_sweep = theirs.cost(contest.observable) / cost, theirs.sweep_time() / ours.sweep_time()
    text = (f"{contest.name:18}{ours.runs[0].rows[0]['copies']:7.0f}{ours.sweep_time():8.1f}{cost:10.2e}"
            f"{gain:7.2f} +-{error:4.0%}{per_sweep:10.2f}")
    if baselines:
        costs, samples = zip(*baselines)
        text += f"{statistics.fmean(costs) / cost:7.0f} +-{math.hypot(math.sqrt(12 / sum(samples)), ours.uncertainty()):4.0%}"
    return f"{text:83}{judged(gain if error <= 0.1 else per_sweep, contest.target)}{ours.remark()}"


def speed() -> None:
    """Cost at T_c and eps1 = 0 unless stated, and how many times smaller than the release's and the baseline's"""
    print(f"{'':18}{'copies':>7}{'ns/step':>8}{'cost':>10}{'release':>14}{'per sweep':>10}{'baseline':>14}")
    for contest in CONTESTS:
        print(hold(contest), flush=True)


def study() -> None:
    """CPU time of a study from nothing to n +- 0.02, at eps1 = 0"""
    seconds = []
    for seed in range(1, 6):
        with tempfile.TemporaryDirectory(prefix="terrace-bench-") as scratch:
            text = study_text("eps1 = 0;", "hours = 0.5; precision = 0.02;", scratch) + f"run = {{ seed = {seed}; }};"
            done = timed_text(scratch, text, "analyze")
        (row,) = done.rows
        seconds.append(done.cpu_seconds)
        print(f"seed {seed}: n = {row['n']:.3f} +- {row['n_err']:.3f}, {row['verdict']}, in {seconds[-1]:.0f} s", flush=True)
    print(f"{statistics.fmean(seconds):.0f} +- {statistics.stdev(seconds) / math.sqrt(len(seconds)):.0f} s")


def estimated_seconds(**settings: Any) -> float:
    """What --dry-run says, for a run of under two minutes."""
    with tempfile.TemporaryDirectory(prefix="terrace-bench-") as scratch:
        path = settings_file(scratch, settings_text(output=scratch, **settings))
        said = subprocess.run(command("run", path, "--dry-run"), env=environment(), check=True, capture_output=True, text=True)
    (seconds,) = re.findall(r"about (\d+) s of CPU time", said.stderr)
    return float(seconds)


def nominal() -> None:
    """CPU time against the estimate of --dry-run, by which a study counts its hours; with 128 copies at T_c"""
    periodic = {"boundary": "periodic"}
    honeycomb = {"eps1": math.inf, "lattice": "honeycomb", "fugacity": 0.5, "temperature": 3.4163}
    models: list[tuple[str, list[int], dict[str, Any]]] = [
        ("frame", [8, 32, 128], {"eps1": 0}),
        ("torus", [8, 32, 128], {"eps1": 0, **periodic}),
        ("torus with corrals", [32], {**SOLID_ON_SOLID, **periodic}),
        ("honeycomb, n = 0.5", [32], honeycomb),
        ("Wolff", [32], {"eps1": math.inf})]
    for name, sizes, model in models:
        for size in sizes:
            case = Case(size=size, sweeps=1.5e9 / size ** 2, copies=128, **model)
            case.run_again()
            estimate = estimated_seconds(**{**case.settings, "sweeps": int(case.settings["sweeps"] * SCALE)})
            print(f"{name:20}L = {size:3}:{case.sweep_time():5.1f} ns a step, "
                  f"{case.runs[0].cpu_seconds / estimate:.2f} times the estimate", flush=True)


def loops() -> None:
    """Time per site and independent sample at L = 199, on the honeycomb at T_c against the paper's model"""
    paper = Case(199, 0, 1.1e5)
    cases = {n: Case(199, math.inf, 1.1e5, 4 / math.log(2 + math.sqrt(2 - n)), lattice="honeycomb", fugacity=n) for n in (0.5, 1.5)}
    take_turns([paper, *cases.values()], 2)
    for n, case in cases.items():
        ratio = case.sample_time() / paper.sample_time()
        print(f"n = {n}: {case.sample_time():.0f} ns against {paper.sample_time():.0f} ns, {ratio:.1f} times "
              f"+-{math.hypot(case.uncertainty(), paper.uncertainty()):.0%}; {judged(ratio, 3, at_most=True)}{case.remark()}")


def bulk() -> None:
    """CPU time that the bulk observables add, against a build without them that plays the same chains"""
    case_of = functools.partial(Case, warmup=100, copies=64)
    cases = {"directed, L = 49": case_of(49, 0, 2.5e5),
             "directed, L = 199": case_of(199, 0, 6000),
             "wolff, L = 49": case_of(49, math.inf, 6e5),
             "wolff, L = 199": case_of(199, math.inf, 3e4),
             "wolff, L = 799": case_of(799, math.inf, 2000, copies=2),
             "worm, L = 49": case_of(49, 0, 2e4, update="worm"),
             "local, L = 49": case_of(49, 0, 4e4, update="local"),
             "substrate, L = 49": case_of(49, math.inf, 2e4, 2.35, substrate=0.02)}
    for name, case in cases.items():
        shares = []
        for seed in range(1, 6):
            full, bare = sharing_one_core(*({**case.settings, "seed": seed, "program": program} for program in (TERRACE, sys.argv[2])))
            if full.rows[0]["m"] != bare.rows[0]["m"] or full.rows[0]["m_bulk"] == bare.rows[0]["m_bulk"]:
                sys.exit(f"{name}: the two builds must differ in the bulk observables, and in nothing else")
            shares.append(100 * (full.cpu_seconds / bare.cpu_seconds - 1))
        share, error = statistics.fmean(shares), statistics.stdev(shares) / math.sqrt(len(shares))
        print(f"{name:18}{share:5.1f} +-{error:.1f}% in runs of {full.cpu_seconds:.0f} s; {judged(share, 5, at_most=True)}", flush=True)


def torus() -> None:
    """Time of a step on the torus against one in the frame, at eps1 = 0 and T_c; and the frame against the release"""
    for size, sweeps in (16, 1.5e6), (128, 4e4):
        settings = Case(size, 0, sweeps, 2.1691, warmup=200, copies=128).settings
        ratios = []
        for seed in range(1, 4):
            own = {**settings, "seed": seed}
            periodic, frame, before = sharing_one_core({**own, "boundary": "periodic"}, own, {**own, "program": release()})
            ratios.append((periodic.cpu_seconds / frame.cpu_seconds, frame.cpu_seconds / before.cpu_seconds))
        (cost, cost_error), (change, change_error) = ((statistics.fmean(each), statistics.stdev(each) / math.sqrt(len(each)))
                                                      for each in zip(*ratios))
        print(f"L = {size:3}: torus {cost:.2f} +-{cost_error:.2f} times the frame's {1e9 * frame.cpu_seconds / sweeps / SCALE / size ** 2:.1f} ns; "
              f"{judged(cost, 2, at_most=True)}; frame {change:.3f} +-{change_error:.3f} times the release's", flush=True)


def memory() -> None:
    """Peak memory beyond that at L = 4, checkpoint included"""
    for size, eps1, update, count, copies, target in ((4999, 0, "directed", 1, 1, 16), (4999, math.inf, "wolff", 1, 1, 16),
                                                      (4999, 0, "substrate", 1, 1, 16), (199, 0, "directed", 1, 128, 8),
                                                      (799, 0, "directed", 2, 32, 8)):
        temperatures = [CRITICAL[eps1] + 1e-4 * rung for rung in range(count)]
        small, large = (run(size=side, eps1=eps1, update=update, temperatures=temperatures, sweeps=1, warmup=0, copies=copies,
                            needs_samples=False)
                        for side in (4, size))
        each = (large.peak_bytes - small.peak_bytes) / size ** 2 / count / copies
        print(f"{update:9} L = {size:4}, {count * copies:3} surfaces: {each:4.1f} bytes per site and surface; "
              f"{judged(each, target, at_most=True)}")


def ranks() -> None:
    """Two ranks against one, at eps1 = 0 near T_c"""
    cases: dict[str, dict[str, Any]] = {
        "one temperature, 256 copies, L = 49": {"size": 49, "copies": 256, "sweeps": 1.5e6},
        "a scan of single temperatures, L = 29 to 79": {"size": [29, 39, 49, 59, 69, 79], "sweeps": 1.5e5},
        "two temperatures, one copy, L = 199": {"size": 199, "copies": 1, "sweeps": 8000, "temperatures": [2.1675, 2.1695]}}
    for name, settings in cases.items():
        pairs = [[run(ranks=count, seed=seed, **{"eps1": 0, "warmup": 300, "temperatures": [CRITICAL[0]], **settings})
                  for count in (1, 2)] for seed in (1, 2, 3)]
        speedup = statistics.median(one.wall_seconds / two.wall_seconds for one, two in pairs)
        print(f"{name}: {speedup:.2f} times as fast; {judged(speedup, 1.8)}", flush=True)


def saving() -> None:
    """A checkpoint and a result at L = 49 with 8 temperatures, on one rank: all that it takes to add a round to a run"""
    found = []
    for copies in 13, 128, 1280:
        with tempfile.TemporaryDirectory(prefix="terrace-bench-") as scratch:
            _, last = (timed(scratch, size=49, around=CRITICAL[0], copies=copies, swap_every=1, warmup=20, sweeps=rounds * copies)
                       for rounds in (16, 17))
            found.append((last.wall_seconds, last.peak_bytes / 1e6))
            sizes = [pathlib.Path(scratch, f"eps0_L49{end}.h5").stat().st_size / 1e6 for end in (".checkpoint", "")]
        print(f"{8 * copies:5} surfaces: {found[-1][0]:5.2f} s, {found[-1][1]:4.0f} MB of memory, files of {sizes[0]:.1f} and {sizes[1]:.1f} MB")
    print(f"1,024 surfaces take {found[1][0] / 6:.2f}% of the default interval; {judged(found[1][0] / 6, 2, at_most=True)}")
    for name, ratio in zip(("time", "memory"), (large / small for small, large in zip(*found[1:]))):
        print(f"ten times the copies take {ratio:.1f} times the {name}; {judged(ratio, 10, at_most=True)}")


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
        section.__name__: section for section in (speed, study, nominal, loops, torus, bulk, memory, ranks, saving, variants)}
    wanted = sys.argv[3:] or list(sections)
    if not set(wanted) <= sections.keys():
        sys.exit(f"the sections are: {' '.join(sections)}")
    for name in wanted:
        print(f"\n== {name}: {sections[name].__doc__}", flush=True)
        sections[name]()
        sys.stdout.flush()


if __name__ == "__main__":
    main()
