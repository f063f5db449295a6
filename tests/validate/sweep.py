"""Random small models, run with the default settings, against exact sums. MODELS sets their number, SEED the draw."""
import collections
import math
import os
import random
import subprocess

from exact import loop_ladders, ladders, model_of
from program import ProgramTest, parse_tsv

MODELS = int(os.environ.get("MODELS") or 300)
SEED = int(os.environ.get("SEED") or 1)
TRANSFER = os.path.abspath(os.environ["TRANSFER"])
TAU = 2
MOST_ERRORS, SLACK, LEAST_OK = 5, 1e-6, 0.8
MOST_TERMS = 3e5  # for each site of an exact sum


def draw_model(draw):
    """A model and a temperature. Half of the temperatures are uniform, and half log-uniform, which is colder."""
    def log_uniform(low, high):
        return math.exp(draw.uniform(math.log(low), math.log(high)))

    quadratic, corrals = draw.random() < 0.25, draw.random() < 0.2
    eps1 = math.inf if draw.random() < 0.25 else TAU * (log_uniform(0.02, 10) - (not quadratic))
    substrate = draw.choice([0, 0, -1, 1]) * TAU * log_uniform(0.02, 3)
    model = dict(size=draw.randint(1, 4), eps1=round(eps1, 4), substrate=round(substrate, 4), corrals=corrals,
                 steps="quadratic" if quadratic else "linear", lattice=draw.choice(["square", "honeycomb"]),
                 fugacity=1 if corrals else float(f"{log_uniform(1e-6, 1e6):.4g}"))
    return model, round(TAU * draw.choice([draw.uniform, log_uniform])(0.1, 5), 4)


def is_unstable(model, T):
    """Whether each further storey on a single site gains more from the fugacity than it costs."""
    sides = 6 if model["lattice"] == "honeycomb" else 4
    return model["steps"] == "linear" and math.log(model["fugacity"]) >= sides * (TAU + model["eps1"]) / T


def sums_up_to(model, T, top):
    flags = model["steps"] == "quadratic", model["corrals"], model["lattice"] == "honeycomb"
    line = [TRANSFER, model["size"], model["eps1"], model["substrate"], *map(int, flags), model["fugacity"], T, top]
    words = subprocess.run(list(map(str, line)), capture_output=True, text=True, check=True).stdout.split()
    return dict(zip(words[::2], map(float, words[1::2])))


def exact_values(model, T, tolerance):
    """By ever higher ranges of heights, until more of them change no value by its tolerance. None if that is too much
    work. The tail must fall fast enough for the last change to bound it."""
    digits = model["size"] + 1 + (model["lattice"] == "honeycomb" or not model["corrals"])
    top, before = 2, None
    while top < 120 and ((1 + model["corrals"]) * top + 1) ** digits <= MOST_TERMS:
        found = sums_up_to(model, T, top)
        at_top, below_top = found.pop("at_top"), found.pop("below_top")
        if before and at_top <= before["at_top"] / 3 and at_top <= below_top and not any(
                abs(value - before[name]) > tolerance(name) for name, value in found.items()):
            return found
        top, before = top + 1 + top // 3, {**found, "at_top": at_top}
    return None


def exact_for(model, row):
    return exact_values(model, row["T"], lambda name: (row[name + "_err"] + SLACK) / 2)


def misses(model, row, exact):
    return [f"{model} at T = {row['T']}: {name} = {row[name]} +- {row[name + '_err']}, not {value}"
            for name, value in exact.items()
            if not math.isnan(value) and not abs(row[name] - value) <= MOST_ERRORS * row[name + "_err"] + SLACK]


class Sweep(ProgramTest):
    def test_the_exact_sums_meet_the_tables(self):
        rows = [row for ladder in loop_ladders() + ladders(["exact.tsv"], size=3) for row in ladder[:1]]
        compared = 0
        for row in rows:
            found = exact_values(model_of(row), float(row["T"]), lambda name: 1e-5) or {}
            for name in found.keys() & row.keys():
                compared += 1
                self.assertFalse(abs(found[name] - float(row[name])) > 2e-5, (name, found[name], row))
        self.assertGreater(compared, 5 * len(rows))

    def simulate(self, model, T, name):
        """The summary's rows at T and reweighted to a little above. None if the run has outgrown the heights."""
        settings = self.settings(**model, temperatures=[T], sweeps=100000, warmup=1000, output=name)
        done = self.terrace("run", settings, status=None)
        if done.returncode != 0:
            self.assertIn("the largest that can be held", done.stderr)
            return None
        reweighted = self.terrace("summary", "--format", "tsv", name, "--at", 1.03 * T, status=None)
        return self.summary(name)[0], parse_tsv(reweighted.stdout)[0]

    def test_what_is_ok_is_right(self):
        draw, verdicts, wrong = random.Random(SEED), collections.defaultdict(collections.Counter), []
        for index in range(MODELS):
            model, T = draw_model(draw)
            row, reweighted = self.simulate(model, T, f"model{index}") or ({"verdict": "stopped"}, None)
            if is_unstable(model, T):
                verdicts["unstable"][row["verdict"]] += 1
                wrong += [f"{model} at T = {T} is unstable, but ok"] * (row["verdict"] == "ok")
                continue
            exact = reweighted and exact_for(model, row)
            verdicts["with exact sums" if exact else "without"][row["verdict"]] += 1
            if row["verdict"] != "ok":
                print(f"# {row['verdict']}: {model} at T = {T}", flush=True)
            elif exact:
                wrong += misses(model, row, exact)
            if exact and reweighted["verdict"] == "ok":
                wrong += misses(model, reweighted, exact_for(model, reweighted) or {})
        for kind, counts in verdicts.items():
            print(f"# {sum(counts.values())} {kind}: {dict(counts)}", flush=True)
        self.assertEqual(len(wrong), 0, "\n".join(wrong))
        stable = verdicts["with exact sums"] + verdicts["without"]
        self.assertGreaterEqual(stable["ok"], LEAST_OK * sum(stable.values()))
