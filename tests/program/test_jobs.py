"""The job scripts, under a real SLURM.

Nothing here races the program. It waits at a gate before each start, and its run is endless until the test, having
seen it stop, asks for a few sweeps more than it has done.
"""
import concurrent.futures
import functools
import shlex
import time

from program import SOURCE, TERRACE, TIMEOUT
from runs import ENDLESS, RESULT, RunTest, progress
from slurm import Slurm

GATE = f"""#!/bin/sh
start=${{SLURM_ARRAY_TASK_ID:-0}}.${{SLURM_RESTART_COUNT:-0}}
: >"waiting.$start"
until [ -e "go.$start" ] || [ -e go ]; do sleep 0.3; done
exec {shlex.quote(TERRACE)} "$@"
"""
SRUN, MPIRUN = "", "mpirun"  # srun is what the scripts choose by themselves
SCENARIOS = []


def side_by_side(scenario):
    """Makes a test that runs along with all the others, since they mostly wait."""
    SCENARIOS.append(scenario)
    return functools.wraps(scenario)(lambda self: self.outcomes[scenario].result())


class Jobs(RunTest):
    @classmethod
    def setUpClass(cls):
        pool = concurrent.futures.ThreadPoolExecutor(len(SCENARIOS))
        cls.addClassCleanup(pool.shutdown)
        cls.slurm = Slurm()
        cls.addClassCleanup(cls.slurm.close)
        cls.outcomes = {scenario: pool.submit(cls().play, scenario) for scenario in SCENARIOS}

    def play(self, scenario):
        self.setUp()
        try:
            scenario(self)
        finally:
            self.doCleanups()

    def submit(self, *options, script="run", launcher=SRUN, arguments=(), held=False, **settings):
        gate = self.scratch / "the gate"
        gate.write_text(GATE)
        gate.chmod(0o755)
        if not held:
            self.touch("go.0.0")
        self.values = {"sweeps": ENDLESS, **settings}
        job = self.slurm.call("sbatch", "--parsable", "-n", 2, *options, SOURCE / f"jobs/{script}.sbatch",
                              self.settings("my run.cfg", **self.values), *arguments, cwd=self.scratch,
                              TERRACE=str(gate), MPIRUN=launcher).strip()
        self.addCleanup(self.slurm.call, "scancel", "--quiet", job)
        return job

    def touch(self, name):
        (self.scratch / name).touch()

    def log(self):
        return "".join(path.read_text(errors="replace") for path in sorted(self.scratch.glob("slurm-*.out")))

    def until(self, condition, pause=0.1):
        deadline = time.monotonic() + TIMEOUT
        while not condition():
            self.assertIsNone(self.slurm.process.poll(), "SLURM has ended")
            self.assertLess(time.monotonic(), deadline, f"waited in vain:\n{self.log()}")
            time.sleep(pause)

    def await_file(self, name):
        self.until((self.scratch / name).exists)

    def ask_for_checkpoint(self, job):
        self.slurm.call("scancel", "--batch", "--signal=USR1", job)

    def assert_ends(self, job, state, restarts, status=None):
        facts = {}

        def is_over():
            facts.update(self.slurm.facts(job))
            return facts["JobState"] not in ("PENDING", "RUNNING", "COMPLETING") or int(facts["Restarts"]) > restarts

        self.until(is_over, pause=1)
        self.assertEqual((facts["JobState"], int(facts["Restarts"])), (state, restarts), self.log())
        if status is not None:
            self.assertEqual(facts["ExitCode"], f"{status}:0", self.log())

    def assert_requeues_and_finishes(self, job, cause, task=0, result=RESULT):
        self.await_file(f"waiting.{task}.1")
        self.assertIn(f"stopped by {cause}", self.log())
        done = progress(self.out / result)
        self.assertEqual(done["complete"], 0)
        name = self.settings("my run.cfg", **{**self.values, "sweeps": int(done["rounds"] * done["round_sweeps"]) + 500})
        self.touch("go")
        self.assert_ends(job, "COMPLETED", restarts=1, status=0)
        self.assertRegex(self.log(), "(?s)stopped by .*: continuing with .*: complete")
        self.terrace("run", name, "--task", task, "--set", "output=undisturbed")
        self.assert_same_summary(f"out/{result}", "undisturbed")

    def signal_while_running(self, launcher):
        job = self.submit(launcher=launcher)
        self.await_file(f"out/{RESULT}")
        self.ask_for_checkpoint(job)
        self.assert_requeues_and_finishes(job, "the signal USR1")
        self.assertIn("on 2 ranks", self.log())

    @side_by_side
    def test_a_signalled_job_requeues_and_finishes_with_srun(self):
        self.signal_while_running(SRUN)
        self.assertIn("srun: ", self.log())

    @side_by_side
    def test_a_signalled_job_requeues_and_finishes_with_mpirun(self):
        self.signal_while_running(MPIRUN)
        self.assertNotIn("srun: ", self.log())

    @side_by_side
    def test_slurms_own_warning_is_kept_until_the_program_can_take_it(self):
        job = self.submit("--time=1", held=True)
        self.until(lambda: "asked for a checkpoint" in self.log())
        self.slurm.call("scontrol", "update", f"JobId={job}", "TimeLimit=60")
        self.touch("go.0.0")
        self.assert_requeues_and_finishes(job, "the signal USR1")

    @side_by_side
    def test_the_time_limit_is_found_without_being_told(self):
        job = self.submit("--signal=B:USR1@0", held=True, launcher=MPIRUN)
        self.await_file("waiting.0.0")
        self.slurm.call("scontrol", "update", f"JobId={job}", "EndTime=now+5")
        self.touch("go.0.0")
        self.until(lambda: "stopped by" in self.log())
        self.until(lambda: self.slurm.facts(job)["Restarts"] == "1", pause=1)
        self.slurm.call("scontrol", "update", f"JobId={job}", "TimeLimit=60")
        self.assert_requeues_and_finishes(job, "the time limit")

    def signal_last_task(self, launcher):
        """Its id is also the array's, so this is the task that could take the others with it."""
        array = self.submit("--array=0-1", script="scan", launcher=launcher, size=[3, 4], held=True)
        self.await_file("waiting.0.0")
        self.await_file("waiting.1.0")
        self.ask_for_checkpoint(f"{array}_1")
        self.until(lambda: "asked for a checkpoint" in self.log())
        self.touch("go.1.0")
        self.assert_requeues_and_finishes(f"{array}_1", "the signal USR1", task=1)
        self.assert_ends(f"{array}_0", "COMPLETED", restarts=0, status=0)
        self.terrace("run", "my run.cfg", "--set", "output=undisturbed")
        self.assert_same_summary("out", "undisturbed")

    @side_by_side
    def test_an_array_task_requeues_by_itself_with_srun(self):
        self.signal_last_task(SRUN)

    @side_by_side
    def test_an_array_task_requeues_by_itself_with_mpirun(self):
        self.signal_last_task(MPIRUN)

    @side_by_side
    def test_arguments_pass_as_they_are_and_a_task_past_the_end_has_nothing_to_do(self):
        output = "it's  $HOME; *"
        self.touch("go")
        array = self.submit("--array=0-1", script="scan", sweeps=100, arguments=("--set", f"output={output}"))
        for task in range(2):
            self.assert_ends(f"{array}_{task}", "COMPLETED", restarts=0, status=0)
        self.assertEqual(progress(self.scratch / output / RESULT)["complete"], 1)
        self.assertEqual(self.log().count("nothing to do"), 1)

    @side_by_side
    def test_a_scan_needs_an_array(self):
        self.assert_ends(self.submit(script="scan"), "FAILED", restarts=0, status=2)
        self.assertIn("--array", self.log())

    def cancel(self, launcher):
        job = self.submit(launcher=launcher)
        self.await_file(f"out/{RESULT}")
        self.slurm.call("scancel", job)
        self.assert_ends(job, "CANCELLED", restarts=0)

    @side_by_side
    def test_a_scancel_is_final_with_srun(self):
        self.cancel(SRUN)
        self.assertIn("stopped by the signal TERM, with a checkpoint", self.log())

    @side_by_side
    def test_a_scancel_is_final_with_mpirun(self):
        self.cancel(MPIRUN)

    @side_by_side
    def test_a_scancel_just_after_a_stop_for_time_is_final(self):
        launcher = self.scratch / "lingering"
        launcher.write_text('#!/bin/sh\nmpirun "$@"\nexec sleep 1000\n')
        job = self.submit(launcher="sh lingering", arguments=("--time-limit", "0:01"))
        self.until(lambda: "stopped by the time limit" in self.log())
        self.slurm.call("scancel", job)
        self.assert_ends(job, "CANCELLED", restarts=0)

    @side_by_side
    def test_the_stop_file_is_final_even_along_with_a_signal(self):
        job = self.submit(held=True, arguments=("--time-limit", "0:01"))
        self.await_file("waiting.0.0")
        self.out.mkdir()
        self.touch("out/stop")
        self.ask_for_checkpoint(job)
        self.touch("go")
        self.assert_ends(job, "FAILED", restarts=0, status=75)
        self.assertIn("stopped by the stop file", self.log())

    @side_by_side
    def test_a_failure_is_final_even_after_a_signal(self):
        job = self.submit(held=True, output="my run.cfg/out")
        self.await_file("waiting.0.0")
        self.ask_for_checkpoint(job)
        self.touch("go")
        self.assert_ends(job, "FAILED", restarts=0, status=1)

    @side_by_side
    def test_bad_settings_are_final(self):
        self.assert_ends(self.submit(launcher=MPIRUN, size=-1), "FAILED", restarts=0, status=2)
        self.assertIn("model.size", self.log())
