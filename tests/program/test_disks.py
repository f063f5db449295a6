"""The file systems of real clusters: caches, failing calls, no locks, links, and directories that move."""
import errno
import fcntl
import os
import pathlib
import shutil
import signal
import socket
import stat
import tempfile

import h5py
from faults import ALWAYS, FaultTest
from runs import CHECKPOINT, ENDLESS, PREVIOUS, RESULT, contents, progress

FILES = (RESULT, CHECKPOINT, PREVIOUS)


class DiskTest(FaultTest):
    """Each case extends a finished run, and ends with the digits of an undisturbed one."""

    def setUp(self):
        super().setUp()
        self.terrace("run", self.settings(sweeps=200, swap_every=4))
        self.longer = self.settings(sweeps=400, swap_every=4)

    def extend(self, **options):
        done = self.terrace("run", self.longer, timeout=60, **options)
        if not (self.scratch / "calm").exists():
            self.terrace("run", self.longer, "--set", "output=calm")
        self.assert_same_run("out", "calm")
        self.assert_tidy()
        return done

    def assert_stops_untouched(self, *words, **options):
        before = contents(self.out)
        self.assert_said_once(self.terrace("run", self.longer, status=1, timeout=60, **options), *words)
        self.assertEqual(contents(self.out), before)


class Caches(DiskTest):
    def test_a_name_that_stays_with_its_first_file_harms_nothing(self):
        self.extend(ranks=2, env=self.fault("open", "stale", hit=ALWAYS, lowest_rank=1))
        self.assertGreater(len(list(self.state.glob(f"{CHECKPOINT}.new*"))), 2)

    def test_a_node_that_sees_an_older_checkpoint_is_named(self):
        stale = self.fault("open", "stale", hit=ALWAYS, lowest_rank=1)
        shutil.copy(self.out / PREVIOUS, self.state / CHECKPOINT)
        self.assert_stops_untouched(socket.gethostname(), "rank 1", "another checkpoint", ranks=2, env=stale)
        self.extend()

    def test_a_checkpoint_that_is_damaged_on_one_node_only_is_not_set_aside(self):
        stale = self.fault("open", "stale", hit=ALWAYS, lowest_rank=1)
        (self.state / CHECKPOINT).write_bytes((self.out / CHECKPOINT).read_bytes()[:5000])
        self.assert_stops_untouched("rank 1", "does not read as on rank 0", ranks=2, env=stale)

    def test_a_node_with_its_own_disk_is_named(self):
        (self.scratch / "elsewhere/out").mkdir(parents=True)
        before = contents(self.out)
        done = self.terrace("run", self.longer, ranks=2, program=self.odd_rank(1, "cd elsewhere"), status=1, timeout=60)
        self.assert_said_once(done, socket.gethostname(), "rank 1", "must be shared")
        self.assertEqual(contents(self.out), before)


class FailingCalls(DiskTest):
    def test_a_read_that_fails_for_a_moment_is_tried_again(self):
        shutil.copytree(self.out, self.scratch / "whole")
        for spare in (0, 1, 2, 3, 5, 9, 14, 25, 40, 70):
            with self.subTest(spare):
                shutil.copytree(self.scratch / "whole", self.out, dirs_exist_ok=True)
                cause = errno.ESTALE if spare % 2 else errno.EIO
                self.assertNotIn("previous", self.extend(env=self.fault("read", cause, CHECKPOINT, spare, 3)).stderr)
                self.assertTrue(self.fired())

    def test_a_read_that_keeps_failing_stops_the_job_with_its_cause(self):
        self.assert_stops_untouched("rank 1", f"cannot read out/{CHECKPOINT}", os.strerror(errno.EIO), ranks=2,
                                    env=self.fault("read", errno.EIO, CHECKPOINT, 20, ALWAYS, lowest_rank=1))
        self.extend()

    def test_calls_that_a_file_system_lacks_are_done_without(self):
        shutil.copytree(self.out, self.scratch / "whole")
        for call, cause, part in (("sync-directory", errno.EOPNOTSUPP, "out"), ("link", errno.EPERM, ".h5")):
            shutil.copytree(self.scratch / "whole", self.out, dirs_exist_ok=True)
            self.extend(env=self.fault(call, cause, part, hit=ALWAYS))
            self.assertTrue(self.fired())
            self.assertEqual(progress(self.out / PREVIOUS)["rounds"], 51)

    def test_a_hung_disk_ends_the_job(self):
        hang = {**self.fault("sync", "hang", lowest_rank=1), "TERRACE_DISK_TIMEOUT": "3"}
        done = self.terrace("run", self.longer, ranks=2, env=hang, status=1, timeout=60)
        self.assert_said_once(done, "has not answered", CHECKPOINT)
        self.assertTrue(self.fired())
        self.extend()


class Locks(DiskTest):
    def test_without_locks_romio_is_not_used(self):
        for cause, lowest_rank, sweeps in ((errno.ENOLCK, 0, 300), (errno.ENOSYS, 1, 400)):
            self.longer = self.settings(sweeps=sweeps, swap_every=4)
            shutil.rmtree(self.scratch / "calm", ignore_errors=True)
            env = {**self.fault("lock", cause, hit=ALWAYS, lowest_rank=lowest_rank), "OMPI_MCA_io": "^ompio"}
            self.assertIn("has no file locks", self.extend(ranks=3, env=env).stderr)

    def test_where_locks_stop_at_the_node_the_earlier_job_gives_way(self):
        first = self.start("run", self.settings("endless.cfg", sweeps=ENDLESS, swap_every=4))
        self.wait_until(lambda: not progress(self.out / RESULT)["complete"], first)
        self.start("run", "endless.cfg", env=self.fault("lock", errno.ENOLCK, hit=ALWAYS))
        self.assert_said_once(self.finish(first, status=1, timeout=60), "another job has taken over")

    def test_a_lock_that_outlasts_its_job_is_waited_for(self):
        self.extend(env=self.fault("lock", errno.EAGAIN, ".lock", hit=40))

    def test_a_requeued_job_takes_the_lock_from_its_earlier_start(self):
        job = {"SLURM_JOB_ID": "7", "SLURM_JOB_END_TIME": "99999999999"}
        self.terrace("run", self.longer, env={**job, **self.fault("sync", "kill")}, status=-signal.SIGKILL)
        with open(self.out / f".{RESULT}.lock", "r+b") as left:
            fcntl.lockf(left, fcntl.LOCK_EX)
            self.extend(env={**job, "SLURM_RESTART_COUNT": "1"})

    def test_a_file_that_someone_has_open_is_not_damaged(self):
        with h5py.File(self.out / CHECKPOINT, "a"):
            self.assert_stops_untouched(CHECKPOINT, "open for writing")
        with h5py.File(self.out / RESULT):
            self.extend()


class Places(DiskTest):
    def archive(self, names):
        """On another file system, if there is one."""
        archive = pathlib.Path(tempfile.mkdtemp(dir=self.litter))
        for name in names:
            shutil.move(self.out / name, archive)
            (self.out / name).symlink_to(archive / name)
        return archive

    def test_links_are_written_through_and_modes_kept(self):
        for name in FILES:
            (self.out / name).chmod(0o600)
        archive = self.archive([RESULT, CHECKPOINT])
        self.extend(ranks=2)
        self.assertEqual([(self.out / name).is_symlink() for name in FILES], [True, True, False])
        self.assertEqual({stat.S_IMODE((self.out / name).stat().st_mode) for name in FILES}, {0o600})
        self.assertEqual(sorted(os.listdir(archive)), [CHECKPOINT, RESULT])
        self.assertEqual(progress(self.out / PREVIOUS)["rounds"], 51)

    def test_a_damaged_checkpoint_behind_a_link_does_not_replace_the_good_one(self):
        archive = self.archive(FILES)
        os.truncate(archive / CHECKPOINT, 5000)
        good = (archive / PREVIOUS).read_bytes()
        self.terrace("run", self.longer, "--time-limit", 0, status=75)
        self.assertEqual((archive / PREVIOUS).read_bytes(), good)
        self.assertEqual((archive / f"{CHECKPOINT}.damaged.1").stat().st_size, 5000)
        self.extend()

    def test_a_dangling_link_is_an_error(self):
        for name in FILES:
            (self.out / name).rename(self.scratch / name)
            (self.out / name).symlink_to("unmounted")
            self.assert_said_once(self.terrace("run", self.longer, status=1), name, "link to unmounted")
            self.assertEqual(sorted(os.listdir(self.out)), sorted(FILES))
            (self.scratch / name).rename(self.out / name)
        (self.scratch / "lost").symlink_to("unmounted")
        self.assert_said_once(self.terrace("run", self.longer, "--set", "output=lost/a", status=1), "link to unmounted")

    def test_a_job_leaves_alone_a_new_run_under_its_old_path(self):
        for take_away in (lambda: self.out.rename(self.scratch / "moved"), lambda: shutil.rmtree(self.out)):
            old = self.start("run", self.settings("endless.cfg", sweeps=ENDLESS, swap_every=4))
            self.wait_until(lambda: not progress(self.out / RESULT)["complete"], old)
            old.process.send_signal(signal.SIGSTOP)
            take_away()
            self.extend()
            before = contents(self.out)
            old.process.send_signal(signal.SIGUSR1)
            old.process.send_signal(signal.SIGCONT)
            self.assert_said_once(self.finish(old, status=1), "moved or removed")
            self.assertEqual(contents(self.out), before)
        self.assertIn("continuing", self.terrace("run", "endless.cfg", "--set", "output=moved", "--time-limit", 0,
                                                 status=75).stderr)
