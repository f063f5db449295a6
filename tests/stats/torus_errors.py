"""Whether errors and verdicts on a torus are honest, over many runs. SEEDS sets their number."""
import collections
import math
import os
import random

from torus_runs import BCSOS, TorusTest, deviations, exact, exact_torus

SEEDS = int(os.environ.get("SEEDS") or 100)
MOST_ALARMS = 0.03


def random_model(draw):
    if draw.random() < 0.1:
        return dict(size=4, **BCSOS)
    model = dict(size=3, eps1=draw.choice(["inf", "inf", "inf", -1.5, -1, 0, 2]),
                 lattice=draw.choice(["square", "honeycomb"]))
    if model["eps1"] == "inf" and draw.random() < 0.4:
        model["size"] = 4
    if draw.random() < 0.25:
        model["corrals"] = True
    elif draw.random() < 0.8:
        model["fugacity"] = 10 ** draw.uniform(-6, 6)
    return model


class TorusErrors(TorusTest):
    def test_errors_cover_with_and_without_reweighting(self):
        for i, model in enumerate([dict(size=4, eps1="inf"), dict(size=4, **BCSOS)]):
            squares = collections.Counter()
            truth = {T: exact(model, T) for T in (2.2, 2.35)}
            for seed in range(1, SEEDS + 1):
                output = f"{i}-{seed}"
                rows = self.run_torus(output, **model, temperatures=[2.2, 2.5], sweeps=10000, seed=seed)
                for row in rows[0], self.summary(output, "--at", 2.35)[0]:
                    found = deviations(row, *truth[row["T"]])
                    squares.update({(row["T"], name): found[name] ** 2 for name in ("m", "width2", "wind0", "g_wind1")
                                    if name in found})
            spreads = {key: round(math.sqrt(total / SEEDS), 2) for key, total in squares.items()}
            print(f"# {model}: {spreads}", flush=True)
            self.assertLess(max(abs(spread - 1) for spread in spreads.values()), 4 / math.sqrt(2 * SEEDS))

    def test_healthy_runs_seldom_raise_an_alarm(self):
        verdicts = collections.Counter()
        models = [dict(size=6, eps1=0, temperatures=[0.8, 1.3, 1.7, 2.2]),
                  dict(size=12, eps1="inf", temperatures=[1.4, 1.8, 2.3]),
                  dict(size=5, eps1=0, corrals=True, temperatures=[0.8, 1.4, 2.5]),
                  dict(size=6, eps1="inf", lattice="honeycomb", fugacity=1.5, temperatures=[1.5, 2.5, 4.0], copies=4),
                  dict(size=8, **BCSOS, temperatures=[0.8, 1.8, 3.0])]
        for trial in range(SEEDS // 2):
            model, outputs = models[trial % len(models)], [f"{trial}a", f"{trial}b"]
            rows = [row for i in range(2) for row in self.run_torus(outputs[i], **model, seed=1 + 2 * trial + i)]
            rows += self.summary(*outputs, *(f"--at={1.02 * T}" for T in model["temperatures"]))
            verdicts.update(row["verdict"] for row in rows)
            for row in rows:
                if row["verdict"] != "ok":
                    print(f"# {model} at T = {row['T']}: {row['verdict']}", flush=True)
        print(f"# {dict(verdicts)}", flush=True)
        self.assertLess(verdicts.total() - verdicts["ok"], MOST_ALARMS * verdicts.total())

    def test_what_is_ok_is_right_in_random_models(self):
        draw, verdicts, wrong = random.Random(1), collections.Counter(), []
        while verdicts.total() < 2 * SEEDS:
            model, temperature = random_model(draw), 2 * 10 ** draw.uniform(-1, 0.7)
            try:
                truth = exact(model, temperature, 3e6)
            except exact_torus.Refusal:
                continue
            output, seed = f"{verdicts.total()}", verdicts.total() + 1
            settings = self.settings(output=output, **model, boundary="periodic", temperatures=[temperature],
                                     sweeps=20000, warmup=1000, seed=seed)
            self.terrace("run", settings, status=None)
            row = self.summary(output)[0]
            verdicts[row["verdict"]] += 1
            off = {name: round(off, 1) for name, off in deviations(row, *truth).items()
                   if not abs(off) < 5 and not abs(row[name] - truth[0][name]) < 1e-6}
            if row["verdict"] != "ok" or off:
                print(f"# {model} at T = {temperature}, seed {seed}: {row['verdict']}, {len(off)} off", flush=True)
            if row["verdict"] == "ok" and off:
                wrong.append((model, temperature, off))
        print(f"# {dict(verdicts)}", flush=True)
        self.assertEqual(wrong, [])
