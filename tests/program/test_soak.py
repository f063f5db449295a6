"""Faults drawn at random must change no digit. SOAK_FAULTS and SOAK_SEED give a longer search, as `make soak` does."""
import collections
import contextlib
import errno
import os
import random
import shutil
import signal
import time

from faults import ALWAYS, FaultTest
from runs import CHECKPOINT, ENDLESS, RESULT, progress

SETTINGS = {"min": 1.8, "max": 3.0, "count": 5, "tune": True, "swap_every": 2, "every": 0.01}
STARTS_OF_A_RUN = 12
SIGNALS = (signal.SIGUSR1, signal.SIGUSR2, signal.SIGTERM, signal.SIGINT, signal.SIGHUP, signal.SIGXCPU)

# The call, what may happen to it, and about how many such calls a start makes.
DISK_FAULTS = (
    ("read", (errno.EIO, errno.ESTALE), 300),
    ("write", (errno.EIO, errno.ENOSPC, errno.EDQUOT, "kill"), 60),
    ("sync", (errno.EIO, errno.ENOSPC, "kill"), 3),
    ("sync-directory", (errno.EIO, errno.EOPNOTSUPP, "kill"), 3),
    ("rename", (errno.EIO, errno.ESTALE, "kill"), 4),
    ("link", (errno.EIO, errno.EPERM, "kill"), 2),
    ("open", (errno.ESTALE, errno.EIO, "kill"), 16),
    ("open", ("stale",), 1),
)


class Soak(FaultTest):
    def draw_disk_fault(self, chance, ranks):
        call, actions, calls = chance.choice(DISK_FAULTS if ranks else DISK_FAULTS[:-1])
        action = chance.choice(actions)
        if action == "stale":
            return "stale name", self.fault(call, action, hit=ALWAYS, lowest_rank=1)
        hit = chance.choices([1, 3, ALWAYS], [12, 4, 1])[0]
        lowest_rank = int(bool(ranks) and call in ("read", "write", "sync", "open") and chance.random() < 0.5)
        part = "/out" if call == "sync-directory" else ".h5"
        return (f"kill at {call}" if action == "kill" else f"failed {call}",
                self.fault(call, action, part, chance.randrange(calls), hit, lowest_rank))

    def end_from_outside(self, job, chance):
        time.sleep(chance.uniform(0, 0.05))
        ending = chance.choice(["kill", "kill of one rank", "signal"])
        with contextlib.suppress(OSError):  # The job may have ended by itself just now.
            if ending == "kill":
                job.kill()
            else:
                os.kill(chance.choice(job.rank_pids()), chance.choice(SIGNALS) if ending == "signal" else signal.SIGKILL)
        return ending

    def start_once(self, settings, chance, ranks):
        """Returns the faults that struck."""
        name, env = self.draw_disk_fault(chance, ranks)
        env["TERRACE_COMPRESS"] = chance.choice(["always", "never"])
        job = self.start("run", settings, ranks=ranks, env=env)
        began = time.monotonic()
        for _ in range(chance.choice([1, 1, 2])):
            before = progress(self.out / RESULT).get("next_round")
            self.wait_until(lambda: progress(self.out / RESULT).get("next_round") != before or not job.running(), job)
        struck = [self.end_from_outside(job, chance)] if job.running() else []
        done = self.finish(job, status=None, timeout=60)
        struck += [name] * self.fired()
        story = f"{env['DISK_FAULT']}, compressing {env['TERRACE_COMPRESS']}, on {ranks} ranks, {struck}:\n{done.stderr}"
        self.assertLess(time.monotonic() - began, 60, story)
        self.assertNotIn("damaged.", done.stderr, story)
        if not any("kill" in fault for fault in struck):
            self.assertIn(done.returncode, (1, 75) if self.fired() else (75,), story)
            self.assertEqual(done.stderr.count("terrace: "), 1, story)
        return struck

    def run_once(self, chance, seen):
        values = {**SETTINGS, "seed": chance.randrange(10**6), "warmup": chance.choice([200, 10000, 40000]),
                  "copies": chance.choice([1, 1, 4, 20]), "surfaces": chance.choice([0, 20])}
        ranks, rounds_played = None, 0
        for _ in range(STARTS_OF_A_RUN):
            before, ranks = ranks, chance.choice([None, None, None, 2, 2, 3, 6])
            seen.update(self.start_once(self.settings(**values, sweeps=ENDLESS), chance, ranks))
            seen["change of rank count"] += ranks != before
            saved = progress(self.out / CHECKPOINT).get("next_round", 0)
            self.assertGreaterEqual(saved, rounds_played)
            rounds_played = saved
        sweeps = 2 * int(progress(self.out / CHECKPOINT).get("rounds", 0)) + 1000
        for output in ("out", "calm"):
            self.terrace("run", self.settings(**{**values, "every": 600}, sweeps=sweeps, output=output))
        self.assert_same_run("out", "calm")
        self.assert_tidy()
        for output in ("out", "calm"):
            shutil.rmtree(self.scratch / output)

    def test_faults_drawn_at_random_change_no_digit(self):
        chance, seen = random.Random(os.environ.get("SOAK_SEED", "1")), collections.Counter()
        while sum(seen.values()) < int(os.environ.get("SOAK_FAULTS", "50")):
            self.run_once(chance, seen)
        print("#", sum(seen.values()), "faults:", dict(sorted(seen.items())))
