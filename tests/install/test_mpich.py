"""A build with MPICH, and perhaps another compiler, gives the digits of this one: `make check-mpich OTHER=PROGRAM`."""
import os
import subprocess

from program import TERRACE
from runs import RunTest

OTHER = os.path.abspath(os.environ["TERRACE_MPICH"])
LAUNCHER = ["mpiexec.mpich", "-launcher", "fork", "-localhost", "127.0.0.1", "-n", "2"]
SHARED_MEMORY = {"UCX_TLS": "self,sm"}
TUNED = {"size": 13, "min": 1.8, "max": 3.0, "count": 5, "tune": True, "swap_every": 10, "warmup": 200, "sweeps": 400}
CASES = [{}, {"eps1": 0.5}, {"eps1": "inf"}, {"substrate": -0.3}, {"steps": "quadratic"}, {"corrals": True},
         {"update": "worm"}, {"update": "local"}, {"update": "wolff", "eps1": "inf"}]


class OtherBuild(RunTest):
    def other(self, *arguments, prefix=()):
        return self.terrace(*arguments, program=OTHER, prefix=prefix, env=SHARED_MEMORY)

    def assert_same_files(self, first, second):
        names = [path.name for path in (self.scratch / first).glob("*.h5") if "previous" not in path.name]
        self.assertGreaterEqual(len(names), 2)
        self.assert_same_run(first, second, names)

    def test_only_the_other_loads_mpich(self):
        loaded = [subprocess.check_output(["ldd", program], text=True) for program in (TERRACE, OTHER)]
        self.assertEqual(["libmpich" in libraries for libraries in loaded], [False, True])

    def test_every_model_and_update(self):
        for number, values in enumerate(CASES):
            with self.subTest(**values):
                settings = self.settings(**TUNED, **values, output=f"ours{number}")
                self.terrace("run", settings)
                done = self.other("run", settings, "--set", f"output=theirs{number}", prefix=LAUNCHER)
                self.assertIn("on 2 ranks", done.stderr)
                self.assert_same_files(f"ours{number}", f"theirs{number}")

    def test_a_run_moves_to_the_other_build_and_back(self):
        settings = self.settings(**TUNED)
        self.terrace("run", settings)
        self.other("run", settings, "--set", "run.sweeps=800", prefix=LAUNCHER)
        self.terrace("run", settings, "--set", "run.sweeps=1200", ranks=3)
        self.terrace("run", settings, "--set", "run.sweeps=1200", "--set", "output=unmoved")
        self.assert_same_files("out", "unmoved")

    def test_summaries_and_fits(self):
        self.terrace("run", self.settings(size=[9, 13, 19, 27, 37], eps1="inf", around=2.29, count=3, sweeps=20000))
        for arguments in ["summary"], ["summary", "--at", "2.28"], ["analyze"]:
            with self.subTest(arguments):
                ours = self.terrace(*arguments, "--format", "tsv", "out").stdout
                self.assertGreater(len(ours.splitlines()), 1)
                self.assertEqual(self.other(*arguments, "--format", "tsv", "out").stdout, ours)
