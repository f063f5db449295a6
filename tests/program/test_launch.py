"""Launches that do not make one job of one program end at once, with one message, and write nothing."""
import pathlib
import shutil
import socket

from program import TERRACE
from runs import RunTest

# Each MPI's launcher, as Debian names it, and what a program of that MPI asks for.
MPIS = {"Open MPI": (["mpirun.openmpi", "--oversubscribe"], "srun --mpi=pmix"),
        "MPICH": (["mpiexec.mpich"], "srun --mpi=pmi2")}


class Launch(RunTest):
    def test_the_check_counts_the_ranks_and_takes_no_settings(self):
        self.assertRegex(self.terrace("run", "--check-launcher", ranks=2).stdout, r"\A2 ranks of .*MPI.*\n\Z")
        self.assert_said_once(self.terrace("run", "--check-launcher", self.settings(), status=2), "no settings")

    def test_help_and_a_wrong_command_are_said_once(self):
        for arguments in (["--help"], ["run", "--help"]):
            self.assertEqual(self.terrace(*arguments, ranks=3).stdout, self.terrace(*arguments).stdout)
        self.assert_said_once(self.terrace("rnu", ranks=3, status=2), "unknown command 'rnu'")

    def test_the_version_names_the_commit_and_the_libraries(self):
        self.assertRegex(self.terrace("--version").stdout, r"\Aterrace [\d.]+\ncommit \S+\n.*MPI.*\d\.\d.*\nHDF5 \d\.\d+\.\d+\n\Z")

    def test_the_launcher_of_another_mpi(self):
        ours = self.terrace("run", "--check-launcher").stdout.strip().partition(" of ")[2]
        launcher = next(line for name, (line, _) in MPIS.items() if name != ours)
        if ours not in MPIS or not shutil.which(launcher[0]):
            self.skipTest(f"it needs a build for one of {list(MPIS)}, and the launcher of the other")
        done = self.terrace("run", self.settings(), prefix=[*launcher, "-n", "2"], status=2, timeout=60)
        self.assert_said_once(done, "2 lone copies", ours, MPIS[ours][1])
        self.assertFalse(self.out.exists())

    def test_one_rank_in_an_interactive_job_of_several_tasks_is_no_lone_copy(self):
        self.terrace("run", "--check-launcher", env={"SLURM_STEP_NUM_TASKS": "4", "SLURM_PTY_PORT": "1"})
        done = self.terrace("run", "--check-launcher", env={"SLURM_STEP_NUM_TASKS": "4"}, status=2)
        self.assert_said_once(done, "4 lone copies")

    def test_a_node_with_another_version(self):
        ours = self.terrace("--version").stdout.split()[1]
        theirs = "9" + ours[1:]
        other = self.scratch / "other"
        program = pathlib.Path(TERRACE).read_bytes()
        other.write_bytes(program.replace(f"{ours} (".encode(), f"{theirs} (".encode()))
        other.chmod(0o755)
        settings = self.settings()
        done = self.terrace("run", settings, ranks=3, program=self.odd_rank(2, 'exec ./other "$@"'), status=1, timeout=60)
        self.assert_said_once(done, f"rank 2 on node {socket.gethostname()} has version {theirs}", f"has {ours}")
        self.assertFalse(self.out.exists())
