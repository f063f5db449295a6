"""Traces and kept surfaces. Every comparison of two runs in these tests and the others covers both."""
import math
import statistics

import h5py
import numpy
from exact import MOST_ERRORS, loop_ladders, model_of
from runs import CHECKPOINT, ENDLESS, RESULT, RunTest, progress


def read(path, name):
    with h5py.File(path) as file:
        return file[name][:]


class Traces(RunTest):
    def test_a_trace_follows_the_samples_and_the_replicas(self):
        self.terrace("run", self.settings(size=8, temperatures=[1.8, 2.0, 2.3], sweeps=30000, warmup=400, swap_every=4, copies=3))
        path = self.out / "eps0_L8.h5"
        energy, m, replica = (read(path, f"trace/{name}") for name in ("energy", "m", "replica"))
        with h5py.File(path) as file:
            self.assertEqual((file["trace"].attrs["stride"], energy.shape), (4, (3, (100 + 2500) // 4)))
        for rung, row in enumerate(self.summary("out")):
            for name, series in ("e", energy[rung] / 64), ("m", m[rung]):
                self.assertLess(abs(series.mean() - row[name]), MOST_ERRORS * series.std() / math.sqrt(len(series)))
            self.assertEqual(set(replica[rung]), {0, 1, 2})
        self.assertTrue((numpy.sort(replica, axis=0).T == [0, 1, 2]).all())

    def test_a_replica_moves_one_rung_at_a_time(self):
        self.terrace("run", self.settings(min=2, max=3, count=6, sweeps=3000, swap_every=4), ranks=3)
        places = numpy.argsort(read(self.out / RESULT, "trace/replica"), axis=0)
        self.assertEqual(numpy.abs(numpy.diff(places, axis=1)).max(), 1)


class Kept(RunTest):
    def test_means_over_kept_surfaces_are_exact(self):
        """Swaps every few steps would expose surfaces that were picked at the end of a round."""
        (rows,) = loop_ladders(size=3, eps1=0, fugacity=1, lattice="square")
        (ising,) = loop_ladders(size=4, eps1=math.inf, fugacity=1, lattice="square")
        cases = [(rows, {"copies": 64}), (rows, {"copies": 1, "swap_every": 0.5}), (rows, {"update": "local"}),
                 (rows, {"update": "substrate"}), (rows, {"update": "worm"}), (ising, {"update": "wolff", "copies": 2})]
        for number, (exact, run) in enumerate(cases):
            with self.subTest(**run):
                self.terrace("run", self.settings(**model_of(exact[0]), temperatures=[float(row["T"]) for row in exact],
                                                  sweeps=4e5, warmup=1000, surfaces=10000, output=f"out{number}", **run))
                (path,) = (self.scratch / f"out{number}").glob("*L?.h5")
                kept = read(path, "surfaces/kept")
                self.assertEqual((kept.shape, kept.dtype), ((2, 10000, *[int(exact[0]["size"])] * 2), numpy.int16))
                for surfaces, row in zip(kept, exact):
                    for name, sites in ("m", 1 - 2 * (surfaces % 2)), ("phi", surfaces == 0), ("hbar", surfaces):
                        means = sites.reshape(50, -1).mean(axis=1)
                        error = statistics.stdev(means) / math.sqrt(50)
                        self.assertLess(abs(means.mean() - float(row[name])), MOST_ERRORS * error, name)
                        self.assertLess(error, 0.004)

    def test_they_are_the_same_on_any_ranks_through_kills_and_when_extended(self):
        settings = self.settings(copies=5, surfaces=27, swap_every=2, warmup=200, sweeps=ENDLESS, every=0.05)
        for ranks in 2, 7, None:
            before = progress(self.out / CHECKPOINT).get("rounds", 0)
            job = self.start("run", settings, ranks=ranks)
            self.wait_until(lambda: progress(self.out / CHECKPOINT).get("rounds", 0) > before, job)
            job.kill()
        sweeps = 2 * progress(self.out / CHECKPOINT)["rounds"] + 100
        self.terrace("run", settings, "--set", f"run.sweeps={sweeps}", ranks=4)
        longer = ("--set", f"run.sweeps={3 * sweeps}")
        self.terrace("run", settings, *longer, ranks=3)
        self.terrace("run", settings, *longer, "--set", "output=undisturbed")
        self.assertEqual(read(self.out / RESULT, "surfaces/kept").shape, (3, 27, 4, 4))
        self.assert_same_run("out", "undisturbed")

    def test_files_do_not_grow_with_the_run(self):
        sizes = []
        for sweeps in 2e4, 2e5:
            self.terrace("run", self.settings(size=12, copies=4, surfaces=100, swap_every=4, sweeps=sweeps))
            sizes.append([(self.out / f"eps0_L12{suffix}").stat().st_size for suffix in (".h5", ".checkpoint.h5")])
        for short, long in zip(*sizes):
            self.assertLess(long, 2 * short)

    def test_dry_run_gives_their_size_and_too_many_are_refused(self):
        self.assertIn("take 60 MB", self.terrace("run", self.settings(size=100, surfaces=1000), "--dry-run").stderr)
        self.assert_said_once(self.terrace("run", self.settings(size=1000, surfaces=501), status=2), "run.surfaces", "at most 500")

    def test_a_short_run_keeps_what_it_has(self):
        self.terrace("run", self.settings(update="local", sweeps=16, swap_every=8, surfaces=100))
        self.assertEqual(read(self.out / RESULT, "surfaces/kept").shape[1], min(row["samples"] for row in self.summary("out")))
