"""A real SLURM, private to the test that starts it (see slurm.sh)."""
import os
import pathlib
import re
import shutil
import subprocess
import tempfile
import unittest

from program import SOURCE, TIMEOUT, environment

TOOLS = ("unshare nsenter ip mount hostname mungekey munged slurmctld slurmd sinfo sbatch srun scontrol scancel "
         "squeue").split()
PATH = os.environ["PATH"] + ":/usr/sbin:/sbin"


def unavailable(reason):
    """What to raise: a skip, but in CI a failure."""
    kind = AssertionError if os.environ.get("CI") == "true" else unittest.SkipTest
    return kind("cannot start SLURM: " + " ".join(reason.split()))


class Slurm:
    def __init__(self):
        if missing := [tool for tool in TOOLS if not shutil.which(tool, path=PATH)]:
            raise unavailable("not installed: " + ", ".join(missing))
        if os.geteuid() != 0:
            raise unavailable("it needs root")
        self.home = pathlib.Path(tempfile.mkdtemp(prefix="terrace-slurm-", dir="/tmp"))  # short enough for a socket
        ours = environment(PATH=PATH, SLURM_CONF=str(self.home / "slurm.conf"), TMPDIR=str(self.home / "tmp"),
                           OMPI_MCA_oob_tcp_if_include="lo", OMPI_MCA_hwloc_base_binding_policy="none")
        self.environment = {name: value for name, value in ours.items()
                            if not name.startswith(("SBATCH_", "SQUEUE_", "SCANCEL_", "SINFO_", "MPIRUN"))}
        line = ["unshare", "--net", "--pid", "--fork", "--kill-child", "--mount-proc",
                "bash", SOURCE / "tests/support/slurm.sh", self.home]
        with open(self.home / "errors", "wb") as errors:
            self.process = subprocess.Popen(line, env=self.environment, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                            stderr=errors)
        if self.process.stdout.readline() != b"ready\n":
            reason = (self.home / "errors").read_text(errors="replace")
            self.close()
            raise unavailable(reason)

    def close(self):
        self.process.communicate()
        shutil.rmtree(self.home, ignore_errors=True)

    def crash(self, node):
        """Kills all that runs on a node, and tells nobody."""
        self.process.stdin.write(f"{node}\n".encode())
        self.process.stdin.flush()

    def call(self, *line, cwd=None, **variables):
        """The output of a client, such as sbatch."""
        done = subprocess.run(["nsenter", f"--target={self.process.pid}", "--net", *map(str, line)], cwd=cwd,
                              env={**self.environment, **variables}, stdin=subprocess.DEVNULL, capture_output=True,
                              text=True, timeout=TIMEOUT)
        if done.returncode != 0:
            raise AssertionError(f"{line} failed:\n{done.stderr}")
        return done.stdout

    def facts(self, job):
        """JobState, Restarts, ExitCode and so on."""
        return dict(re.findall(r"(\w+)=(\S*)", self.call("scontrol", "show", "job", job)))
