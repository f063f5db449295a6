"""Runs with a periodic boundary, and of the body-centred model: their values, digits and files."""
import math
import shutil

import h5py
import numpy
from exact import MOST_ERRORS
from runs import ENDLESS, RunTest, progress
from torus import LANES, WINDINGS, TorusTest, energies, exact_row, torus_model

PERIODIC, BCSOS = {"boundary": "periodic"}, {"steps": "bcsos"}
MODELS = {"eps0_periodic_L4": PERIODIC, "bcsos_L4": BCSOS}
PAPER = exact_row(eps1="0")
ISING = exact_row(size="4", T="2.269185")
GAUSSIAN = exact_row(steps="quadratic", corrals="true")
HONEYCOMB = exact_row(fugacity="1.5", lattice="honeycomb")
BODY_CENTRED = exact_row(steps="bcsos", T="5")


def read(path, *names):
    with h5py.File(path) as file:
        return [file[name][:] for name in names]


def total(path, column):
    with h5py.File(path) as file:
        sums = file["histograms/energy"]
        return sums[..., list(sums.attrs["columns"]).index(column.encode())].sum()


class Exact(TorusTest):
    def test_the_directed_worm(self):
        for row, run in (PAPER, {"copies": LANES}), (GAUSSIAN, {"swaps": True}), (HONEYCOMB, {"copies": LANES}):
            self.assert_exact_row(row, 5e-3, **run)

    def test_the_papers_worm(self):
        for row in PAPER, GAUSSIAN:
            self.assert_exact_row(row, 5e-3, update="worm")

    def test_the_body_centred_model(self):
        self.assert_exact_row(BODY_CENTRED, 5e-3, swaps=True, copies=4)


class Kept(TorusTest):
    def kept(self, name):
        (path,) = (self.scratch / name).glob("*L?.h5")
        heights, windings = read(path, "surfaces/kept", "surfaces/kept_winding")
        self.assertEqual((windings.shape, windings.dtype), ((*heights.shape[:2], 2), numpy.int32))
        self.assertFalse(heights.min(axis=(2, 3)).any())
        return path, heights[0], windings[0]

    def test_all_the_samples_of_a_run_give_its_sums(self):
        for number, row in enumerate((PAPER, GAUSSIAN, HONEYCOMB, BODY_CENTRED)):
            found = self.simulate_row(row, name=f"all{number}", sweeps=1000, surfaces=10000)
            path, heights, windings = self.kept(f"all{number}")
            self.assertEqual(len(heights), found["samples"])
            self.assertEqual(energies(heights, windings, torus_model(row)).sum(), total(path, "E"))
            self.assertEqual((windings ** 2).sum() / 2, total(path, "w2"))
            self.assertAlmostEqual(heights[~windings.any(axis=1)].var(axis=(1, 2)).mean(), found["width2"])
            last, winding = read(path, "surfaces/heights", "surfaces/winding")
            self.assertEqual((last[0].tolist(), winding[0].tolist()), (heights[-1].tolist(), windings[-1].tolist()))

    def test_those_of_copies_that_swap_are_a_fair_sample(self):
        """In these models, a surface with the winding of another has an infinite energy."""
        for number, row in enumerate((ISING, BODY_CENTRED)):
            self.simulate_row(row, True, f"some{number}", sweeps=2e5, surfaces=5000, copies=LANES, swap_every=2)
            _, heights, windings = self.kept(f"some{number}")
            for name, values in ("e", energies(heights, windings, torus_model(row)) / 16), ("wind0", ~windings.any(1)):
                means = values.reshape(50, -1).mean(axis=1)
                self.assertLess(abs(means.mean() - float(row[name])), MOST_ERRORS * means.std() / 7, name)


class Runs(RunTest):
    def test_the_digits_are_the_same_on_any_ranks_and_through_kills(self):
        for name, model in MODELS.items():
            checkpoint = self.out / f"{name}.checkpoint.h5"
            settings = self.settings(**model, temperatures=[2.2, 2.6, 3], copies=11, surfaces=27, swap_every=2,
                                     warmup=200, sweeps=ENDLESS, every=0.05)
            for ranks in 2, 7, None:
                before = progress(checkpoint).get("rounds", 0)
                job = self.start("run", settings, ranks=ranks)
                self.wait_until(lambda: progress(checkpoint).get("rounds", 0) > before, job)
                job.kill()
            sweeps = ("--set", f"run.sweeps={2 * progress(checkpoint)['rounds'] + 2000}")
            self.terrace("run", settings, *sweeps, ranks=7)
            self.assertTrue(read(self.out / f"{name}.h5", "surfaces/kept_winding")[0].any())
            for ranks in 1, 2:
                self.terrace("run", settings, *sweeps, "--set", f"output=on{ranks}", ranks=ranks)
                self.assert_same_run("out", f"on{ranks}", (f"{name}.h5", checkpoint.name))

    def test_a_scan_over_both_boundaries_has_the_runs_of_each(self):
        self.terrace("run", self.settings(size=[4, 6], boundary=["frame", "periodic"], sweeps=[900, 600]), ranks=3)
        for boundary, name, version in ("frame", "eps0_L6.h5", 2), ("periodic", "eps0_periodic_L6.h5", 3):
            self.terrace("run", self.settings(size=6, boundary=boundary, sweeps=600, output=boundary))
            self.assert_same_run("out", boundary, [name])
            with h5py.File(self.out / name) as file:
                self.assertEqual((file["model"].attrs["boundary"].decode(), file.attrs["format_version"]),
                                 (boundary, version))
                self.assertEqual("winding" in file["surfaces"], boundary == "periodic")
            (row, *_) = self.summary(boundary)
            self.assertGreater(row["width2"], 0)
            self.assertEqual({math.isnan(row[column]) for column in WINDINGS}, {boundary == "frame"})

    def test_the_body_centred_model_has_no_eps1(self):
        self.terrace("run", self.settings(**BCSOS))
        with h5py.File(self.out / "bcsos_L4.h5") as file:
            self.assertTrue(math.isnan(file["model"].attrs["eps1"]))
            self.assertEqual((file["model"].attrs["boundary"], file["model"].attrs["corrals"]), (b"periodic", 1))
        self.assertTrue(all(math.isnan(row["eps1"]) for row in self.summary("out")))

    def test_a_run_ends_at_its_precision(self):
        cases = (BCSOS, "width2"), (PERIODIC, "m"), ({**PERIODIC, "precision_of": "g_wind1"}, "g_wind1")
        for model, column in cases:
            self.terrace("run", self.settings(**model, temperatures=[2.3, 2.6], sweeps=ENDLESS, precision=0.01,
                                              output=column))
            self.assertLessEqual(max(row[f"{column}_err"] / row[column] for row in self.summary(column)), 0.01)

    def test_a_run_starts_from_surfaces_that_wind_and_never_from_another_boundary(self):
        """With eps1 = inf and for bcsos, the heights of such a surface are forbidden without its winding."""
        ladder = {"min": 3, "max": 6, "count": 12}
        ising = {"eps1": math.inf, **ladder}
        self.terrace("run", self.settings(**ising, output="first"))
        for source, words in ("first", 'with the boundary "periodic"'), ("first/epsinf_L4.h5", 'boundary "frame", not'):
            done = self.terrace("run", self.settings(**ising, **PERIODIC, start=source), status=2)
            self.assert_said_once(done, "run.start", words)
        for name, model in ("epsinf_periodic_L4.h5", {**ising, **PERIODIC}), ("bcsos_L4.h5", {**ladder, **BCSOS}):
            self.terrace("run", self.settings(**model, output="first"))
            self.assertTrue(read(self.scratch / "first" / name, "surfaces/winding")[0].any())
            self.terrace("run", self.settings(**model, start="first", seed=2, copies=3), ranks=2)
            self.assertEqual(progress(self.out / name)["started_from"].decode(), f"first/{name}")

    def test_impossible_windings_are_damage(self):
        def shift(column, amount):
            def change(dataset):
                sums = dataset[:]
                sums[(*numpy.argwhere(sums[..., 0])[0], list(dataset.attrs["columns"]).index(column))] += amount
                dataset[:] = sums
            return change
        cases = [("eps0_periodic_L4", "histograms/m", shift(b"count", 1)),
                 ("eps0_periodic_L4", "histograms/energy", shift(b"wind1", 1e6)),
                 ("bcsos_L4", "histograms/energy", shift(b"wind0", math.nan)),
                 ("bcsos_L4", "histograms/energy", shift(b"w2", math.nan))]
        for name, model in MODELS.items():
            self.terrace("run", self.settings(**model))
        for name, dataset, change in cases:
            with h5py.File(shutil.copy(self.out / f"{name}.h5", self.scratch / "bad.h5"), "r+") as file:
                change(file[dataset])
            self.assertIn("/histograms holds impossible", self.terrace("summary", "bad.h5", status=1).stderr)
        for name, winding in ("eps0_periodic_L4", -2 ** 31), ("bcsos_L4", 1):
            with h5py.File(shutil.copy(self.out / f"{name}.h5", self.scratch / "bad.h5"), "r+") as file:
                file["surfaces/winding"][:, 1] = winding
            done = self.terrace("run", self.settings(**MODELS[name], start="bad.h5", output="next"), status=1)
            self.assertIn("/surfaces holds impossible", done.stderr)
