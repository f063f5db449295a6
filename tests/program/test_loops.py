"""The O(n) loop model: a fugacity, and the honeycomb lattice. `make validate` takes every exact row to 0.1%."""
import math
import shutil

from exact import MOST_ERRORS, ExactTest, loop_ladders

HONEYCOMB = {"eps1": math.inf, "lattice": "honeycomb"}


class Exact(ExactTest):
    def test_local_on_every_row(self):
        for rows in loop_ladders():
            self.assert_exact(rows, 2e-3, update="local")

    def test_the_worm_on_every_row(self):
        for rows in loop_ladders():
            self.assert_exact(rows, 1.5e-3, swap_every=2 if len(rows) > 1 else "auto")

    def agree(self, names, *runs):
        for i, run in enumerate(runs):
            shutil.rmtree(self.scratch / f"by{i}", ignore_errors=True)
            self.terrace("run", self.settings(output=f"by{i}", warmup=2000, **run))
        (first,), (second,) = self.summary("by0"), self.summary("by1")
        for name in names:
            error = math.hypot(first[name + "_err"], second[name + "_err"])
            self.assertLess(abs(first[name] - second[name]), MOST_ERRORS * error, name)
        self.assertLess(math.hypot(first["e_err"], second["e_err"]), 0.01 * first["e"])

    def test_a_fugacity_of_2_is_like_corrals(self):
        model = {"size": 31, "temperatures": [5.0], "sweeps": 20000, **HONEYCOMB}
        self.agree(("e", "c", "m", "m2", "binder"), {**model, "fugacity": 2}, {**model, "corrals": True})

    def test_the_worm_agrees_with_local_at_size_19(self):
        for lattice, fugacity, temperature in ("square", 0.4, 2.2), ("square", 1.6, 2.2), ("honeycomb", 0.4, 3.4), ("honeycomb", 1.6, 3.8):
            with self.subTest(lattice=lattice, fugacity=fugacity):
                model = {"size": 19, "eps1": 0, "lattice": lattice, "fugacity": fugacity, "temperatures": [temperature]}
                self.agree(("e", "c", "m", "binder", "phi", "hbar", "loops", "m_bulk"),
                           {**model, "sweeps": 60000}, {**model, "sweeps": 400000, "update": "local"})


class Pictures(ExactTest):
    def test_a_honeycomb_surface_is_drawn_with_closed_loops_on_its_own_lattice(self):
        self.terrace("run", self.settings(size=8, temperatures=[5.0], fugacity=1.5, **HONEYCOMB))
        self.terrace("report", "out")
        data = (self.scratch / "out/report/epsinf_n1.5_honeycomb_loops.dat").read_text()
        (block,) = (block for block in data.split("\n\n\n") if "edges" in block)
        edges = [[*map(float, line.split())] for line in block.splitlines()[1:]]
        self.assertGreater(len(edges), 12)
        self.assertEqual({round(3 * (dx * dx + dy * dy), 6) for _, _, dx, dy, _ in edges}, {1})
        starts = sorted((round(x, 4), round(y, 4)) for x, y, *_ in edges)
        self.assertEqual(starts, sorted((round(x + dx, 4), round(y + dy, 4)) for x, y, dx, dy, _ in edges))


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
