"""run.start = PATH."""
import ctypes
import os
import shutil

import h5py
from runs import ENDLESS, RESULT, RunTest, progress


def heights(path):
    with h5py.File(path) as file:
        return file["surfaces/heights"][:]


def count_opens(directory, action):
    """How often files in the directory are opened meanwhile. inotify merges equal events unless closes part them."""
    libc, opened, closed = ctypes.CDLL(None), 0x20, 0x10
    with open(libc.inotify_init1(os.O_NONBLOCK), "rb", buffering=0) as queue:
        assert libc.inotify_add_watch(queue.fileno(), os.fsencode(directory), opened | closed) >= 0
        action()
        events, count = queue.read(), 0
    while events:
        _, mask, _, length = memoryview(events[:16]).cast("I")
        count += mask == opened
        events = events[16 + length:]
    return count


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

    def test_a_far_run_does_not_stand_in_for_an_unfinished_near_one(self):
        self.source(eps1=8)
        self.terrace("run", self.settings(output="source", sweeps=ENDLESS), "--time-limit", 0, status=75)
        for more in [], ["--dry-run"]:
            done = self.terrace("run", self.settings(start="source"), *more, status=2)
            self.assert_said_once(done, "run.start", "source/eps0_L4.h5 is not finished")
        self.assertFalse(self.out.exists())
        self.assertIn("starting from source/eps8_L4.h5", self.terrace("run", self.settings(eps1=7, start="source")).stderr)

    def test_the_dry_run_shows_the_source_that_each_run_then_takes(self):
        self.source(eps1=[0, 4])
        settings = self.settings(eps1=[1, 3], start="source/")
        shown = self.terrace("run", settings, "--dry-run").stderr
        self.terrace("run", settings, ranks=2)
        for name, source in ("eps1_L4", "source/eps0_L4.h5"), ("eps3_L4", "source/eps4_L4.h5"):
            self.assertIn(f"{name}: would start from {source}\n", shown)
            self.assertEqual(progress(self.out / f"{name}.h5")["started_from"].decode(), source)

    def test_a_run_goes_on_however_the_path_is_spelled_or_without_it(self):
        """The first starts end before the copies branch off, where a path makes one ancestor and "auto" two."""
        self.source()
        values = {"copies": 3, "warmup": 400, "sweeps": 2000}
        self.terrace("run", self.settings(**values, start="source", output="unbroken"))
        for start in "source", "source/", "./source", str(self.scratch / "source"), "auto":
            self.terrace("run", self.settings(**values, start=start), "--time-limit", 0, status=75)
        self.assertEqual(self.terrace("status", "--scan", self.settings(**values)).stderr, "")
        self.assert_said_once(self.terrace("run", self.settings(**values, start="flat"), status=2), "run.start was")
        self.terrace("run", self.settings(**values), ranks=2)
        self.assertEqual(progress(self.out / RESULT)["started_from"], b"source/eps0_L4.h5")
        self.assert_same_run("out", "unbroken")

    def test_the_files_opened_grow_in_proportion_to_the_runs(self):
        opens = {}
        for runs in 3, 12:
            values = {"eps1": list(range(runs)), "temperatures": [2.0], "sweeps": 200, "warmup": 0}
            self.source(**values, output=f"source{runs}")
            settings = self.settings(**values, start=f"source{runs}", output=f"out{runs}")
            opens[runs] = count_opens(self.scratch / f"source{runs}", lambda: self.terrace("run", settings))
        self.assertTrue(opens[3] < opens[12] <= 4 * opens[3], opens)
