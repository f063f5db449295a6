"""How often healthy runs get a verdict other than ok. SEEDS sets the number of trials."""
import collections
import os

from program import ProgramTest

SEEDS = int(os.environ.get("SEEDS") or 100)
MOST_ALARMS = 0.03


class FalseAlarms(ProgramTest):
    def check(self, runs, *options):
        """Each trial makes all of `runs`, with seeds of their own, and summarizes them together."""
        verdicts = collections.Counter()
        for trial in range(SEEDS):
            outputs = [f"{trial}-{i}" for i in range(len(runs))]
            for i, run in enumerate(runs):
                self.terrace("run", self.settings(output=outputs[i], seed=1 + trial * len(runs) + i, warmup=500, **run))
            verdicts.update(row["verdict"] for row in self.summary(*options, *outputs))
        print(f"# {dict(verdicts)}", flush=True)
        rows = sum(verdicts.values())
        self.assertLess(rows - verdicts["ok"], MOST_ALARMS * rows)

    def test_a_ladder_from_nearly_frozen_to_critical(self):
        self.check([dict(size=6, eps1=0, temperatures=[0.8, 1.5, 2.0, 2.3], sweeps=10000)])

    def test_a_substrate_that_favours_a_layer(self):
        self.check([dict(size=5, eps1="inf", substrate=-0.5, temperatures=[1.5, 2.0, 2.5], sweeps=10000)])

    def test_pooled_runs_with_shared_and_interleaved_temperatures(self):
        self.check([dict(size=8, eps1="inf", temperatures=[0.8, 1.6, 2.0, 2.4], sweeps=10000),
                    dict(size=8, eps1="inf", temperatures=[0.8, 1.8, 2.0, 2.2], sweeps=5000)],
                   "--at", 1.7, "--at", 2.0, "--at", 2.3)
