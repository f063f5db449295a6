"""Giving the same command again: after kills, after damage, with other settings, and from other versions."""
import collections
import os
import random
import shutil
import time

import h5py
import numpy
from program import SOURCE
from runs import CHECKPOINT, ENDLESS, PREVIOUS, RESULT, RunTest, arrays, contents, progress

TUNED = {"min": 1.8, "max": 3.0, "count": 5, "tune": True, "swap_every": 2, "warmup": 200}


class Kills(RunTest):
    def phase(self):
        state = progress(self.out / CHECKPOINT) or progress(self.out / PREVIOUS)
        if not state or state["complete"]:
            return "complete" if state else "starting"
        done, wanted = state["warmup_rounds"], state["warmup_rounds_wanted"]
        return "measuring" if done == wanted else "tuning" if done < 0.8 * wanted else "settling"

    def has_draft(self):
        return any(self.out.glob(f"{CHECKPOINT}.new*"))

    def kill_at_random(self, settings, chance):
        """After 0 to 2 more checkpoints, and then either at any time or within the next one."""
        job = self.start("run", settings, ranks=chance.choice([None, None, 2, 3, 6]))
        for _ in range(chance.choice([0, 1, 1, 2, 2, 2])):
            before = progress(self.out / RESULT).get("next_round")
            self.wait_until(lambda: progress(self.out / RESULT).get("next_round") != before or not job.running(), job)
        if chance.random() < 0.4:
            self.wait_until(lambda: self.has_draft() or not job.running(), job, pause=0.001)
            time.sleep(chance.uniform(0, 0.01))
        else:
            time.sleep(chance.uniform(0, 0.08))
        killed = job.running()
        job.close()
        return killed, self.has_draft()

    def test_fifty_kills_change_no_digit(self):
        settings = self.settings(**{**TUNED, "warmup": 60000}, sweeps=90000, every=0.02)
        self.terrace("run", settings, "--set", "output=calm", "--set", "checkpoint.every=600")
        chance, seen = random.Random(1), collections.Counter()
        while seen["kills"] < 50 or not all(seen[key] for key in ("tuning", "measuring", "within a checkpoint")):
            self.assertLess(seen["kills"], 1000, seen)
            killed, within = self.kill_at_random(settings, chance)
            seen.update({"kills": killed, self.phase(): killed, "within a checkpoint": within})
            if self.phase() == "complete":
                self.conclude(settings)
        if self.out.exists():
            self.conclude(settings)
        print("#", dict(seen))

    def conclude(self, settings):
        done = self.terrace("run", settings, "--set", "checkpoint.every=600")
        self.assertNotIn("damaged", done.stderr)
        self.assert_same_run("out", "calm")
        self.assert_same_summary("out", "calm")
        self.assertEqual([name for name in os.listdir(self.out) if ".new" in name or "damaged" in name], [])
        shutil.rmtree(self.out)


class Settings(RunTest):
    def test_an_extended_run_equals_an_unbroken_one(self):
        self.terrace("run", self.settings(**TUNED, sweeps=1500, output="unbroken"))
        for sweeps, ranks in ((101, 2), (256, None), (1500, 4)):
            self.terrace("run", self.settings(**TUNED, sweeps=sweeps), ranks=ranks)
        self.assert_same_run("out", "unbroken")

    def test_a_finished_run_is_not_touched(self):
        self.terrace("run", self.settings(sweeps=1000))
        before = contents(self.out)
        for sweeps in (1000, 10):
            self.assertIn("already complete", self.terrace("run", self.settings(sweeps=sweeps)).stderr)
            self.assertEqual(contents(self.out), before)

    def test_fewer_sweeps_end_a_run_and_lose_nothing(self):
        self.terrace("run", self.settings(**TUNED, sweeps=100))
        self.terrace("run", self.settings(**TUNED, sweeps=ENDLESS), "--time-limit", 0, status=75)
        self.assertFalse(progress(self.out / RESULT)["complete"])
        before = arrays(self.out / RESULT)
        self.terrace("run", self.settings(**TUNED, sweeps=10))
        state = progress(self.out / RESULT)
        self.assertEqual((state["complete"], state["rounds"]), (1, 51))
        self.assertEqual(arrays(self.out / RESULT), before)

    def test_other_physics_is_refused_with_both_values(self):
        settings = self.settings()
        self.terrace("run", settings)
        before = contents(self.out)
        for change, words in (("model.tau=2.5", ["was 2", "now 2.5"]), ("run.seed=7", ["was 1", "now 7"]),
                              ("run.update=worm", ["directed", "worm"]), ("run.warmup=7", ["was 100", "now 7"]),
                              ("ladder.temperatures=[2,2.3,2.4]", ["2.2", "2.3"])):
            with self.subTest(change):
                done = self.terrace("run", settings, "--set", change, "--set", "model.size=[3,4]", status=2)
                self.assert_said_once(done, change.partition("=")[0], *words)
                self.assertEqual(contents(self.out), before)
        (self.out / RESULT).unlink()
        self.assert_said_once(self.terrace("run", settings, "--set", "model.tau=3", ranks=2, status=2), "model.tau")
        self.assert_said_once(self.terrace("run", settings, "--set", "model.tau=3", "--dry-run", status=2), "model.tau")

    def test_a_second_job_is_refused_and_a_killed_one_is_not_in_the_way(self):
        settings = self.settings(sweeps=ENDLESS)
        first = self.start_and_await_files(settings)
        self.assert_said_once(self.terrace("run", settings, ranks=2, status=1), "another job", RESULT)
        self.assertTrue(first.running())
        first.kill()
        self.assertIn("continuing", self.terrace("run", settings, "--time-limit", 0, status=75).stderr)


def truncate(path):
    os.truncate(path, path.stat().st_size // 2)


def empty(path):
    os.truncate(path, 0)


def flip_a_bit(path):
    """In the last temperature, which only the last rank reads."""
    with h5py.File(path) as file:
        chunk = file["histograms/energy"].id.get_chunk_info(4)
    data = bytearray(path.read_bytes())
    data[chunk.byte_offset + chunk.size // 2] ^= 4
    path.write_bytes(data)


def break_the_flows(path):
    with h5py.File(path, "r+") as file:
        file["chain/east"][2, 2, 2] += 5


class Damage(RunTest):
    def setUp(self):
        super().setUp()
        self.terrace("run", self.settings(**TUNED, sweeps=60))
        self.longer = self.settings(**TUNED, sweeps=100)

    def test_the_previous_checkpoint_stands_in_for_a_bad_one(self):
        self.terrace("run", self.longer, "--set", "output=calm")
        self.out.rename(self.scratch / "whole")
        for damage, ranks in ((truncate, None), (empty, None), (flip_a_bit, 3), (break_the_flows, 2), (os.unlink, None)):
            with self.subTest(damage.__name__):
                shutil.rmtree(self.out, ignore_errors=True)
                shutil.copytree(self.scratch / "whole", self.out)
                damage(self.out / CHECKPOINT)
                bad = contents(self.out).get(CHECKPOINT)
                self.assertIn("going on from the previous checkpoint", self.terrace("run", self.longer, ranks=ranks).stderr)
                self.assert_same_run("out", "calm")
                self.assertEqual(contents(self.out).get(f"{CHECKPOINT}.damaged.1"), bad)

    def test_the_result_never_goes_back(self):
        truncate(self.out / CHECKPOINT)
        before = contents(self.out)[RESULT]
        self.terrace("run", self.longer, "--time-limit", 0, status=75)
        self.assertEqual(contents(self.out)[RESULT], before)

    def test_with_both_checkpoints_bad_nothing_is_touched(self):
        flip_a_bit(self.out / CHECKPOINT)
        truncate(self.out / PREVIOUS)
        before = contents(self.out)
        done = self.terrace("run", self.longer, ranks=3, status=1)
        self.assert_said_once(done, f"{CHECKPOINT} is damaged", f"{PREVIOUS} is damaged")
        self.assertEqual(contents(self.out), before)

    def test_a_lost_or_damaged_result_is_made_again(self):
        before = arrays(self.out / RESULT)
        for damage in (os.unlink, truncate, flip_a_bit):
            damage(self.out / RESULT)
            self.terrace("run", self.settings(**TUNED, sweeps=60))
            self.assertEqual(arrays(self.out / RESULT), before)

    def assert_refused_untouched(self, *words):
        before = contents(self.out)
        self.assert_said_once(self.terrace("run", self.longer, status=1), *words)
        self.assertEqual(contents(self.out), before)

    def test_a_result_without_its_checkpoint_is_not_replaced(self):
        (self.out / CHECKPOINT).unlink()
        (self.out / PREVIOUS).unlink()
        self.assert_refused_untouched("without its checkpoint")

    def test_foreign_and_newer_files_are_not_replaced(self):
        whole = contents(self.out)
        for name in (RESULT, CHECKPOINT, PREVIOUS):
            with h5py.File(self.out / name, "r+") as file:
                file.attrs.modify("format_version", 99)
            self.assert_refused_untouched(name, "newer format 99")
            with h5py.File(self.out / name, "w") as file:
                file["thesis"] = [1, 2, 3]
            self.assert_refused_untouched(name, "foreign")
            (self.out / name).write_bytes(whole[name])
        (self.out / RESULT).write_text("notes")
        self.assert_refused_untouched(RESULT, "not HDF5")


class Versions(RunTest):
    def assert_extends(self, before, after):
        """Few enough rounds that every block is one round: the old blocks stay, and each new one has samples."""
        with h5py.File(before) as old, h5py.File(after) as new:
            self.assertEqual(list(new["ladder/temperature"]), list(old["ladder/temperature"]))
            kept, sums = old["histograms/energy"][()].sum(axis=2), new["histograms/energy"][()].sum(axis=2)
        numpy.testing.assert_allclose(sums[:, :kept.shape[1], :kept.shape[2]], kept, rtol=1e-12, atol=1e-9)
        self.assertTrue(kept[..., 0].any() and sums[:, kept.shape[1]:, 0].any(axis=1).all())

    def test_another_sampler_keeps_the_statistics_and_warms_up_again(self):
        self.terrace("run", self.settings(**TUNED, sweeps=100))
        shutil.copy(self.out / RESULT, self.scratch)
        with h5py.File(self.out / CHECKPOINT, "r+") as file:
            file.attrs.modify("sampler_version", 1000)
            del file["chain"]
        shutil.copytree(self.out, self.scratch / "other")
        settings = self.settings(**TUNED, sweeps=200)
        self.assertIn("warming up again", self.terrace("run", settings).stderr)
        state = progress(self.out / RESULT)
        self.assertEqual((state["rounds"], state["next_round"]), (100, 100 + 50 + 100 + 50))
        self.assert_extends(self.scratch / RESULT, self.out / RESULT)

        self.terrace("run", settings, "--set", "output=other", "--time-limit", 0, ranks=2, status=75)
        self.assertNotIn("warming up again", self.terrace("run", settings, "--set", "output=other", ranks=3).stderr)
        self.assert_same_run("out", "other")

    def test_columns_are_found_by_their_names(self):
        settings = self.settings()
        self.terrace("run", settings)
        shutil.copytree(self.out, self.scratch / "plain")
        for name in (RESULT, CHECKPOINT):
            with h5py.File(self.out / name, "r+") as file:
                for path in ("histograms/energy", "ladder/traffic"):
                    values, columns = file[path][()], file[path].attrs["columns"]
                    del file[path]
                    file[path] = numpy.concatenate([values[..., :1] + 7, values[..., ::-1]], axis=-1)
                    file[path].attrs["columns"] = numpy.array([b"from_the_future", *columns[::-1]])
        self.assert_same_summary("out", "plain")
        for output in ("out", "plain"):
            self.terrace("run", settings, "--set", f"output={output}", "--set", "run.sweeps=2000")
        self.assert_same_run("out", "plain")

    def test_files_of_format_1_open_and_continue(self):
        kept = SOURCE / "tests/store/format1"
        self.out.mkdir()
        for name in (RESULT, CHECKPOINT):
            shutil.copyfile(kept / name, self.out / name)
        with h5py.File(kept / RESULT) as file:
            self.assertEqual(file.attrs["format_version"], 1)
            (self.scratch / "kept.cfg").write_bytes(file.attrs["settings"])
            samples, energy = file["histograms/energy"][..., :2].sum(axis=(1, 2)).T
        numpy.testing.assert_allclose([row["e"] for row in self.summary("out")], energy / samples / 16, rtol=1e-12)

        done = self.terrace("run", "kept.cfg", "--set", "output=out", "--set", "run.sweeps=800", ranks=2)
        self.assertIn("continuing with 160 of 800", done.stderr)
        self.assertTrue(progress(self.out / RESULT)["complete"])
        self.assert_extends(kept / RESULT, self.out / RESULT)
        self.assertTrue(all(numpy.isnan([row["loops"], row["m_bulk"], row["width2"]]).all() for row in self.summary("out")))
        for directory, has_trace in (kept, False), (self.out, True):
            self.terrace("report", directory, "--output", f"page{has_trace}")
            page = (self.scratch / f"page{has_trace}/index.html").read_text()
            self.assertEqual(("eps0_histograms.svg" in page, "eps0_trace.svg" in page), (True, has_trace))

    def test_files_of_format_2_open_and_continue(self):
        shutil.copytree(SOURCE / "tests/store/format2", self.out)
        (self.scratch / "kept.cfg").write_bytes(progress(self.out / RESULT)["settings"])
        before = self.summary("out")
        self.terrace("run", "kept.cfg", "--set", "output=out", "--set", "run.sweeps=800", ranks=2)
        self.assertTrue(all(2 * old["samples"] < new["samples"] for old, new in zip(before, self.summary("out"))))
        self.assertTrue(all(numpy.isnan(row["width2"]) and row["loops"] > 0 for row in before + self.summary("out")))
        done = self.terrace("run", "kept.cfg", "--set", "output=out", "--set", "run.sweeps=9000", "--set",
                            "run.precision=1e-3", "--set", "run.precision_of=width2", status=2)
        self.assert_said_once(done, "width2 was not recorded")
        with h5py.File(self.out / RESULT) as file:
            self.assertEqual(file["surfaces/kept"].shape, (2, 16, 4, 4))
