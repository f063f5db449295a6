"""The O(n) loop model: a fugacity, and the honeycomb lattice. `make validate` takes every exact row to 0.1%."""
import math

from exact import ExactTest, loop_ladders

HONEYCOMB = {"eps1": math.inf, "lattice": "honeycomb"}


class Exact(ExactTest):
    def test_local_on_every_row(self):
        for rows in loop_ladders():
            self.assert_exact(rows, 2e-3, update="local")


class Settings(ExactTest):
    def test_what_cannot_be_sampled_is_refused_by_name(self):
        cases = [({"update": "wolff", **HONEYCOMB}, 'run.update: "wolff" serves only the square lattice'),
                 ({"update": "wolff", "eps1": math.inf, "fugacity": 2}, '"wolff" cannot sample a fugacity'),
                 ({"update": "worm", **HONEYCOMB}, 'run.update: "worm" serves only the square lattice'),
                 ({"update": "worm", "fugacity": 0.5}, '"worm" cannot sample a fugacity'),
                 ({"corrals": True, "fugacity": [1, 2]}, "model.fugacity: 2 cannot go with model.corrals"),
                 ({"fugacity": 0}, "model.fugacity: '0' is not positive"),
                 ({"lattice": "kagome"}, "model.lattice: ")]
        for values, message in cases:
            self.assertIn(message, self.terrace("run", self.settings(**values), status=2).stderr)

    def test_a_scan_over_fugacities_names_its_runs_and_gives_each_its_ladder(self):
        self.terrace("run", self.settings(fugacity=[0.5, 1], around=[3.4, 3.6], count=1, **HONEYCOMB))
        names = sorted(path.name for path in (self.scratch / "out").glob("*L4.h5"))
        self.assertEqual(names, ["epsinf_honeycomb_L4.h5", "epsinf_n0.5_honeycomb_L4.h5"])
        self.assertEqual([(row["fugacity"], row["lattice"], row["T"]) for row in self.summary("out")],
                         [(0.5, "honeycomb", 3.4), (1, "honeycomb", 3.6)])
        lines = self.terrace("summary", "out").stdout.splitlines()
        self.assertIn("lattice = honeycomb", lines[0])
        headers = [line for line in lines if line.startswith("T ")]
        self.assertTrue(len(headers) > 1 and all(line.split()[:2] == ["T", "fugacity"] for line in headers), lines)
