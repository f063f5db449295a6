"""A run with more surfaces than `make check` has time for. It takes 2 GB of memory and 5 GB of disk."""
import time

from runs import CHECKPOINT, RESULT, RunTest, progress

COPIES = 16384
STARTS = ((2, "always"), (7, "never"), (2, "never"), (7, "always"))


class ManySurfaces(RunTest):
    def test_65536_are_saved_and_continued_in_both_forms(self):
        settings = self.settings(min=2.0, max=2.3, count=4, copies=COPIES, warmup=0, swap_every=1,
                                 sweeps=len(STARTS) * COPIES)
        for rounds, (ranks, word) in enumerate(STARTS, 1):
            began = time.monotonic()
            self.terrace("run", settings, "--time-limit", 0, ranks=ranks, env={"TERRACE_COMPRESS": word},
                         status=75 if rounds < len(STARTS) else 0, timeout=900)
            self.assertEqual(progress(self.out / CHECKPOINT)["next_round"], rounds)
            print(f"# {ranks} ranks, compressing {word}: {time.monotonic() - began:.0f} s, "
                  f"{(self.out / CHECKPOINT).stat().st_size / 1e6:.0f} MB", flush=True)
        self.terrace("run", settings, "--set", "output=unbroken", timeout=900)
        self.assert_same_run("out", "unbroken", [RESULT])
