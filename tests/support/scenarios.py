"""Playing scenarios with the job scripts, under a real SLURM.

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
[ "$2" != --check-launcher ] || exec {shlex.quote(TERRACE)} "$@"
start=${{SLURM_ARRAY_TASK_ID:-0}}.${{SLURM_RESTART_COUNT:-0}}
: >"waiting.$start"
until [ -e "go.$start" ] || [ -e go ]; do sleep 0.3; done
exec {shlex.quote(TERRACE)} "$@"
"""
CHOSEN, SRUN, MPIRUN = "", "srun --mpi=pmix --wait=60", "mpirun"
SCENARIOS = []


def side_by_side(scenario):
    """Makes a test that runs along with all the others, since they mostly wait."""
    SCENARIOS.append(scenario)
    return functools.wraps(scenario)(lambda self: self.outcomes[scenario].result())


class JobTest(RunTest):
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

    def submit(self, *options, script="jobs/run.sbatch", launcher=SRUN, arguments=(), held=False, **settings):
        gate = self.scratch / "the gate"
        gate.write_text(GATE)
        gate.chmod(0o755)
        if not held:
            self.touch("go.0.0")
        self.values = {"sweeps": ENDLESS, **settings}
        job = self.slurm.call("sbatch", "--parsable", "-n", 2, *options, SOURCE / script,
                              self.settings("my run.cfg", **self.values), *arguments, cwd=self.scratch,
                              TERRACE=str(gate), MPIRUN=launcher).strip()
        self.addCleanup(self.slurm.call, "scancel", "--quiet", job)
        return job

    def touch(self, name):
        (self.scratch / name).touch()

    def log(self):
        return "".join(path.read_text(errors="replace") for path in sorted(self.scratch.glob("*.out")))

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

    def assert_ends(self, job, state, restarts, status=None, spare_restarts=0):
        facts = {}

        def is_over():
            facts.update(self.slurm.facts(job))
            return (facts["JobState"] not in ("PENDING", "RUNNING", "COMPLETING") or
                    int(facts["Restarts"]) > restarts + spare_restarts)

        self.until(is_over, pause=1)
        self.assertEqual(facts["JobState"], state, self.log())
        self.assertIn(int(facts["Restarts"]) - restarts, range(spare_restarts + 1), self.log())
        if status is not None:
            self.assertEqual(facts["ExitCode"], f"{status}:0", self.log())

    def assert_requeues_and_finishes(self, job, cause, task=0, result=RESULT, spare_restarts=0):
        self.await_file(f"waiting.{task}.1")
        if cause:
            self.assertIn(f"stopped by {cause}", self.log())
        done = progress(self.out / result)
        self.assertEqual(done["complete"], 0)
        name = self.settings("my run.cfg", **{**self.values, "sweeps": int(done["rounds"] * done["round_sweeps"]) + 500})
        self.touch("go")
        self.assert_ends(job, "COMPLETED", restarts=1, status=0, spare_restarts=spare_restarts)
        self.assertRegex(self.log(), "(?s): continuing with .*: complete")
        self.assertEqual(list(self.scratch.glob(f".terrace-job-{job}")), [])
        self.terrace("run", name, "--task", task, "--set", "output=undisturbed")
        self.assert_same_summary(f"out/{result}", "undisturbed")
