"""Tempering over three nodes gives the digits of one."""
from nodes import NodesTest
from runs import CHECKPOINT, ENDLESS, RESULT, progress

TUNED = {"min": 1.8, "max": 3.0, "count": 7, "tune": True, "swap_every": 2, "warmup": 100, "sweeps": 200}

# The ranks on each node, and the settings.
CASES = {
    "one rank a node": ([1, 1, 1], TUNED),
    "copies that span the nodes": ([2, 1, 2], {**TUNED, "count": 3, "copies": 37, "warmup": 300, "sweeps": 3000}),
    "uneven nodes, open worms": ([2, 1, 2], {**TUNED, "update": "worm", "swap_every": 0.5, "warmup": 20, "sweeps": 40}),
    "whole copies, plain checkpoint": ([3, 3, 3], {**TUNED, "count": 3, "copies": 18, "warmup": 10, "sweeps": 360}),
}


class ThreeNodes(NodesTest):
    def test_the_digits_are_those_of_one_node(self):
        for number, (name, (ranks, values)) in enumerate(CASES.items()):
            with self.subTest(name):
                settings = self.settings(**values, output=f"one{number}")
                self.terrace("run", settings)
                env = {"TERRACE_COMPRESS": "never"} if "plain" in name else {}
                self.finish(self.start_on(ranks, "run", settings, "--set", f"output=three{number}", env=env))
                self.assert_same_run(f"one{number}", f"three{number}")
                self.assert_same_summary(f"one{number}", f"three{number}")

    def test_after_a_node_crashes_the_others_finish_the_run(self):
        settings = self.settings(**{**TUNED, "sweeps": ENDLESS}, every=1)
        job = self.start_on([1, 1, 1], "run", settings)
        self.wait_until((self.out / RESULT).exists, job)
        self.assertEqual(self.cluster.ranks_running(), [1, 1, 1])
        self.cluster.nodes[2].crash()
        self.finish(job, status=None, timeout=60)  # Open MPI 5's mpirun gives 0 even now.
        for node in self.cluster.nodes:  # as a scheduler clears up after a job
            node.crash()

        enough = f"run.sweeps={int(progress(self.out / CHECKPOINT)['rounds']) * TUNED['swap_every'] + 100}"
        self.finish(self.start_on([1, 1, 0], "run", settings, "--set", enough))
        self.terrace("run", settings, "--set", enough, "--set", "output=undisturbed")
        self.assert_same_run("out", "undisturbed")
