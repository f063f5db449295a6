"""What end-to-end tests share: a scratch directory, and ways to start terrace and read its tables.

    from program import ProgramTest

    class Example(ProgramTest):
        def test_it(self):
            self.terrace("run", self.settings(size=4, temperatures=[2.0, 2.2]), ranks=2)
            self.assertEqual(len(self.summary("out")), 2)
"""
import csv
import json
import os
import pathlib
import select
import shlex
import shutil
import signal
import subprocess
import tempfile
import time
import unittest

TERRACE = os.path.abspath(os.environ["TERRACE"])
SOURCE = pathlib.Path(os.environ["TERRACE_SOURCE"]).resolve()
TIMEOUT = 240  # seconds; only ever reached by a hang

# Under nohup the program would inherit an ignored HUP, and leave it so. A handler is not inherited.
if signal.getsignal(signal.SIGHUP) == signal.SIG_IGN:
    signal.signal(signal.SIGHUP, lambda *_: None)

GROUPS = {
    "model": ("size", "eps1", "tau", "substrate", "steps", "corrals", "fugacity", "lattice", "boundary"),
    "ladder": ("temperatures", "min", "max", "count", "tune", "around", "width"),
    "run": ("sweeps", "warmup", "seed", "update", "swap_every", "copies", "start", "precision", "precision_of",
            "surfaces"),
    "checkpoint": ("every",),
}


def environment(**more):
    """Ours, without any SLURM job around the tests, and with Open MPI set up for one small, busy machine."""
    variables = {name: value for name, value in os.environ.items() if not name.startswith("SLURM_")}
    # Open MPI 5 takes the launcher's options as PRTE_MCA_*, and still knows its shared memory as "vader".
    variables.update(OMPI_MCA_pml="ob1", OMPI_MCA_btl="self,vader", OMPI_MCA_mpi_yield_when_idle="1",
                     OMPI_MCA_odls_base_sigkill_timeout="0")
    if os.geteuid() == 0:
        variables.update(OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1")
    return {**variables, **more}


def litter_in(directory):
    """The variables that make Open MPI 4 and 5 keep their own files there."""
    names = ("OMPI_MCA_orte_tmpdir_base", "OMPI_MCA_btl_vader_backing_directory", "PRTE_MCA_prte_tmpdir_base",
             "OMPI_MCA_btl_sm_backing_directory")
    return dict.fromkeys(names, str(directory))


def command(*arguments, ranks=None, program=TERRACE):
    """The command line of terrace: alone, or under mpirun if `ranks` is given."""
    launcher = ["mpirun", "--oversubscribe", "--bind-to", "none", "-n", str(ranks)] if ranks else []
    return [*launcher, program, *map(str, arguments)]


def settings_text(output="out", **values):
    """A settings file from keys without their groups. Those not given make a run of a few milliseconds."""
    values = {"size": 4, "eps1": 0, "sweeps": 1000, "warmup": 100, **values}
    if values.get("steps") == "bcsos" and values["eps1"] == 0:
        del values["eps1"]
    if not {"min", "around"} & values.keys():
        values.setdefault("temperatures", [2.0, 2.2, 2.4])
    lines = []
    for group, keys in GROUPS.items():
        spelt = (f"{key} = {json.dumps(values.pop(key)).replace('Infinity', json.dumps('inf'))};"
                 for key in keys if key in values)
        lines.append(f"{group} = {{ {' '.join(spelt)} }};")
    if values:
        raise KeyError(f"no such settings: {sorted(values)}")
    return "\n".join([*lines, f"output = {json.dumps(str(output), ensure_ascii=False)};", ""])


def parse_tsv(text):
    """One dict per row, with numbers as floats."""
    def value(cell):
        try:
            return float(cell)
        except ValueError:
            return cell
    return [{name: value(cell) for name, cell in row.items()}
            for row in csv.DictReader(text.splitlines(), delimiter="\t", quoting=csv.QUOTE_NONE)]


def session_members(leader):
    """The ids of the living processes in the session that `leader` began."""
    members = []
    for path in pathlib.Path("/proc").glob("[0-9]*/stat"):
        try:
            state, _, _, session = path.read_text().rpartition(")")[2].split()[:4]
        except (OSError, ValueError):
            continue
        if int(session) == leader and state != "Z":
            members.append(int(path.parent.name))
    return members


class Job:
    """A process in the background, in a session of its own so that its ranks can be found and ended."""

    def __init__(self, line, cwd, env, **options):
        self.output = [tempfile.TemporaryFile(), tempfile.TemporaryFile()]
        options = {"stdin": subprocess.DEVNULL, "stdout": self.output[0], "stderr": self.output[1], **options}
        self.process = subprocess.Popen(line, cwd=cwd, env=env, start_new_session=True, **options)

    def text(self, stream):
        file = self.output[stream].fileno()
        return os.pread(file, os.fstat(file).st_size, 0).decode(errors="replace")

    def running(self):
        return self.process.poll() is None

    def rank_pids(self):
        """By rank, once they have started."""
        found = {}
        for pid in session_members(self.process.pid):
            for entry in pathlib.Path(f"/proc/{pid}/environ").read_bytes().split(b"\0"):
                if entry.startswith(b"OMPI_COMM_WORLD_RANK="):
                    found[int(entry.partition(b"=")[2])] = pid
        return [found[rank] for rank in sorted(found)] or [self.process.pid]

    def kill(self):
        """SIGKILL to the launcher and all ranks."""
        while members := session_members(self.process.pid):
            for pid in members:
                try:
                    os.kill(pid, signal.SIGKILL)
                except ProcessLookupError:
                    pass
        self.process.wait()

    def wait(self, timeout=TIMEOUT):
        try:
            self.process.wait(timeout)
        except subprocess.TimeoutExpired:
            self.kill()
            raise AssertionError(f"{self.process.args} hangs:\n{self.text(1)}") from None
        return subprocess.CompletedProcess(self.process.args, self.process.returncode, self.text(0), self.text(1))

    def close(self):
        if self.process.returncode is None:
            self.kill()
        for file in self.output:
            file.close()


class ProgramTest(unittest.TestCase):
    """Each test has an empty directory, self.scratch, which is where terrace runs."""

    maxDiff = None

    def setUp(self):
        self.scratch = pathlib.Path(tempfile.mkdtemp(prefix="terrace-test-"))
        self.addCleanup(shutil.rmtree, self.scratch, ignore_errors=True)
        # Open MPI's own files, which a killed job leaves behind.
        self.litter = tempfile.mkdtemp(prefix="terrace-mpi-", dir="/dev/shm" if os.access("/dev/shm", os.W_OK) else None)
        self.addCleanup(shutil.rmtree, self.litter, ignore_errors=True)

    def settings(self, name="test.cfg", **values):
        """Writes a settings file (see settings_text) and returns its name."""
        (self.scratch / name).write_text(settings_text(**values), encoding="utf-8")
        return name

    def start(self, *arguments, ranks=None, env=None, prefix=(), program=TERRACE, **options):
        """Starts terrace in the background. `env` adds variables, and `prefix` goes before the whole command."""
        variables = environment(**{**litter_in(self.litter), **(env or {})})
        job = Job([*prefix, *command(*arguments, ranks=ranks, program=program)], self.scratch, variables, **options)
        self.addCleanup(job.close)
        return job

    def odd_rank(self, rank, line):
        """A program that is terrace, but on one rank a line of shell. The mpirun of Debian 13 crashes on a colon."""
        path = self.scratch / "odd-rank"
        path.write_text(f'#!/bin/sh\nif [ "$OMPI_COMM_WORLD_RANK" = {rank} ]; then {line}; fi\nexec {shlex.quote(TERRACE)} "$@"\n')
        path.chmod(0o755)
        return str(path)

    def finish(self, job, status=0, timeout=TIMEOUT):
        """Waits for a job and checks its exit status, unless that is None. The answer has stdout and stderr."""
        done = job.wait(timeout)
        job.close()
        if status is not None:
            self.assertEqual(done.returncode, status, f"{done.args}\n{done.stderr}")
        return done

    def terrace(self, *arguments, status=0, timeout=TIMEOUT, **options):
        """start, then finish."""
        return self.finish(self.start(*arguments, **options), status, timeout)

    def summary(self, *arguments):
        """The rows of `terrace summary --format tsv`."""
        return parse_tsv(self.terrace("summary", "--format", "tsv", *arguments).stdout)

    def read_until(self, terminal, text):
        shown, deadline = b"", time.monotonic() + TIMEOUT
        while text not in shown:
            self.assertTrue(select.select([terminal], [], [], max(0, deadline - time.monotonic()))[0], shown)
            shown += terminal.read(4096)
        return shown

    def wait_until(self, condition, job, pause=0.01):
        """Until condition() holds. Fails if the job ends first."""
        deadline = time.monotonic() + TIMEOUT
        while True:
            running = job.running()
            if condition():
                return
            self.assertTrue(running and time.monotonic() < deadline, f"waited in vain:\n{job.text(1)}")
            time.sleep(pause)
