"""run.start = PATH."""
import shutil

import h5py
from runs import ENDLESS, RESULT, RunTest, progress


def heights(path):
    with h5py.File(path) as file:
        return file["surfaces/heights"][:]


class StartFrom(RunTest):
    def source(self, **values):
        self.terrace("run", self.settings("source.cfg", **{"output": "source", "temperatures": [2.0, 3.0, 6.0], **values}))

    def test_each_temperature_takes_the_surface_of_the_nearest(self):
        """A single step of the worm measures nothing, so the file holds the first surfaces."""
        self.source(size=12, eps1=[0, 1, 4])
        settings = self.settings(size=12, eps1=0.8, temperatures=[2.1, 2.4, 2.9, 5], start="source", warmup=0, sweeps=ENDLESS,
                                 swap_every=0.001, copies=1)
        self.assertIn("starting from source/eps1_L12.h5", self.terrace("run", settings, "--time-limit", 0, ranks=3, status=75).stderr)
        self.assertEqual(heights(self.out / "eps0.8_L12.h5").tolist(), heights(self.scratch / "source/eps1_L12.h5")[[0, 0, 1, 2]].tolist())

    def test_it_spares_the_warm_up(self):
        model = {"size": 39, "temperatures": [2.6]}
        self.source(**model, sweeps=300, warmup=300)
        for start in "flat", "source/eps0_L39.h5":
            self.terrace("run", self.settings(**model, update="local", warmup=0, sweeps=64, start=start, output=start[0]))
        (flat,), (warm,), (right,) = self.summary("f"), self.summary("s"), self.summary("source")
        self.assertLess(abs(warm["hbar"] - right["hbar"]), abs(flat["hbar"] - right["hbar"]) / 2)

    def test_the_file_records_its_source_and_goes_on_without_it(self):
        self.source()
        settings = self.settings(start="source", copies=3, warmup=200, sweeps=4000)
        self.terrace("run", settings, "--set", "output=unbroken")
        self.terrace("run", settings, "--set", "run.sweeps=1000", ranks=2)
        shutil.rmtree(self.scratch / "source")
        self.terrace("run", settings)
        self.assertEqual(progress(self.out / RESULT)["started_from"], b"source/eps0_L4.h5")
        self.assert_same_run("out", "unbroken")

    def test_what_cannot_serve_is_refused_before_any_work(self):
        self.source(size=8, temperatures=[6.0])
        self.source(size=9, temperatures=[6.0], corrals=True)
        self.terrace("run", self.settings(size=8, output="unfinished", sweeps=ENDLESS), "--time-limit", 0, status=75)
        cases = [({"size": 5, "start": "source/eps0_L8.h5"}, "has size 8, not 5"),
                 ({"size": [8, 5], "start": "source"}, "no finished run of size 5"),
                 ({"size": 8, "eps1": "inf", "start": "source"}, "forbids the surface at T = 6 in source/eps0_L8.h5: the surface has a step"),
                 ({"size": 9, "start": "source"}, "the surface has a corral"),
                 ({"size": 8, "start": "unfinished/eps0_L8.h5"}, "is not finished"),
                 ({"size": 8, "eps1": 1, "start": "source", "output": "source"}, "is also the output"),
                 ({"start": "hot"}, '"flat", "mixed", a result file')]
        for values, words in cases:
            with self.subTest(words):
                self.assert_said_once(self.terrace("run", self.settings(**values), ranks=2, status=2), "run.start", words)
                self.assertFalse(self.out.exists())
