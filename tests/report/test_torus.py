"""`analyze` and `report` with runs on a torus, alone and beside those in a frame."""
import math
import re

import h5py
import numpy
from program import ProgramTest, parse_tsv
from recipes import run_recipe

SCAN = dict(size=[4, 6, 8, 12], eps1="inf", temperatures=[2.1, 2.27, 2.45], sweeps=5000)


class Torus(ProgramTest):
    def analyze(self, path):
        done = self.terrace("analyze", "--format", "tsv", path)
        return parse_tsv(done.stdout), done.stderr

    def check_the_recipe_of_the_manual(self, row):
        n, error = map(float, run_recipe("Redo the fit", self.scratch, "out").split())
        self.assertAlmostEqual(n, row["n"], delta=0.1 * row["n_stat"])
        self.assertAlmostEqual(error, row["n_stat"], delta=0.03 * row["n_stat"])

    def check_the_parameters(self, row):
        """Put into their form, they pass through the points."""
        found = parse_tsv(self.terrace("analyze", "--format", "tsv", "--show", "parameters", "out").stdout)
        of = {(p["observable"], p["name"]): p for p in found if p["quantity"] == "g"}
        self.assertAlmostEqual(of["g_wind2", "A"]["value"], row["g"])
        self.assertAlmostEqual(of["g_wind2", "A"]["value_err"], row["g_stat"])
        self.assertAlmostEqual(of["m", "b"]["value"], 1 - 6 / row["g"])
        self.assertTrue(of["all", "omega"]["value"] == 2 and math.isnan(of["all", "omega"]["value_err"]))
        for point in self.summary("out", "--at", row["Tc"]):
            name, width = ("m_bulk", point["size"] + 1) if point["boundary"] == "frame" else ("m", point["size"])
            if point["size"] >= of[name, "a"]["min_size"]:
                terms = sum(p["value"] * width ** -p["power"] for (observable, _), p in of.items()
                            if observable == name and p["meaning"] == "correction")
                fitted = of[name, "a"]["value"] * width ** of[name, "b"]["value"] * math.exp(terms)
                self.assertAlmostEqual(fitted, point[name], delta=4 * point[name + "_err"])
        self.assertEqual(of["binder", "A"]["meaning"], "limit")
        self.assertAlmostEqual(of["binder", "A"]["value"], point["binder"], delta=4 * point["binder_err"] + 0.002)

    def test_the_fits_of_the_frame_leave_the_torus_out_and_say_so(self):
        self.terrace("run", self.settings(**SCAN, output="frame"))
        self.terrace("run", self.settings(**SCAN, boundary=["frame", "periodic"]))
        ((alone,), _), ((both,), remarks) = self.analyze("frame"), self.analyze("out")
        self.assertTrue(math.isfinite(alone["Tc"]))
        self.assertEqual(str({**both, "warnings": both["warnings"] - 2}), str(alone))
        self.assertRegex(remarks, 'left out of the fits.*4 runs with boundary = "periodic"')
        self.terrace("report", "out")
        names = {path.stem for path in (self.scratch / "out/report").glob("*.svg")}
        for kind in "c", "binder", "surface", "periodic_c", "periodic_g_wind1", "periodic_windings":
            self.assertIn(f"epsinf_{kind}", names)
        self.assertFalse({"epsinf_g_wind1", "epsinf_windings", "epsinf_periodic_binder"} & names)

    def test_a_solved_model_gives_its_g_on_a_torus_and_with_both_boundaries(self):
        sizes, tc, g = [4, 5, 6, 8, 11, 16, 23, 32], 2 / math.log(math.sqrt(3)), 16 / 3
        self.terrace("run", self.settings(size=sizes, eps1="inf", lattice="honeycomb", boundary=["frame", "periodic"],
                                          around=3.645, count=1, warmup=100, swap_every=16, copies=64,
                                          sweeps=[10**7 // max(size, 11) ** 2 for size in sizes]))
        tori = [str(path) for path in (self.scratch / "out").glob("*periodic_L*[0-9].h5")]
        for paths, expected in (tori, ["periodic", "torus"]), (["out"], ["both", "both"]):
            (row,) = parse_tsv(self.terrace("analyze", "--format", "tsv", *paths).stdout)
            self.assertEqual([row["boundary"], row["method"], row["omega_from"]], [*expected, "lattice"])
            self.assertEqual((row["min_size"], row["max_size"]), (4, 32))
            for name, exact, most in ("Tc", tc, 0.005), ("g_wind", g, 0.15), ("g", g, 0.1), ("inv_nu", 1, 0.1):
                self.assertLess(row[name + "_err"], most, name)
                self.assertLess(abs(row[name] - exact), 3 * row[name + "_err"], name)
        self.assertNotEqual(row["g"], row["g_magnetic"])
        self.check_the_recipe_of_the_manual(row)
        self.check_the_parameters(row)
        crossings = parse_tsv(self.terrace("analyze", "--format", "tsv", "--show", "crossings", "out").stdout)
        self.assertTrue(crossings and all(math.isnan(c["binder"]) and 4 < c["g_wind1"] < 7 for c in crossings))
        self.terrace("report", "out")
        shells = (self.scratch / "out/report/epsinf_honeycomb_shells.dat").read_text()
        self.assertIn("residuals of shell 2", shells)
        self.assertIn(f"{row['g']:.10g}", shells.partition("the limit")[2])
        self.assertIn("epsinf_honeycomb_shells.svg", (self.scratch / "out/report/index.html").read_text())

    def test_a_torus_alone_has_a_row_without_a_result(self):
        self.terrace("run", self.settings(size=[4, 6, 8], steps="bcsos", temperatures=[2.7, 3.0], sweeps=20000))
        (row,), remarks = self.analyze("out")
        self.assertEqual([row[name] for name in ("boundary", "method", "verdict", "runs")],
                         ["periodic", "roughening", "no_result", 3])
        self.assertIn("T_R takes 5 sizes", remarks)
        self.terrace("report", "out")
        self.assertIn("bcsos_g_wind1.svg", (self.scratch / "out/report/index.html").read_text())
        self.assertFalse((self.scratch / "out/report/bcsos_histograms.svg").exists())

    def test_the_loops_that_are_picked_out_add_up_to_the_winding(self):
        """The other loops are closed in the plane. Without multiple steps, no two share an edge."""
        models = [dict(eps1="inf"), dict(eps1="inf", lattice="honeycomb"), dict(steps="bcsos")]
        for i, model in enumerate(models):
            size, temperatures = 12, [3.8 + 0.1 * k for k in range(8)]
            self.terrace("run", self.settings(**model, size=size, boundary="periodic", temperatures=temperatures,
                                              output=f"run{i}", sweeps=200))
            self.terrace("report", f"run{i}")
            (data,) = (self.scratch / f"run{i}/report").glob("*_windings.dat")
            label = re.search(r"W} = \((-?\d+), (-?\d+)\)", data.with_suffix(".gp").read_text())
            wx, wy = map(int, label.groups())
            with h5py.File(next((self.scratch / f"run{i}").glob(f"*L{size}.h5"))) as file:
                self.assertIn([wx, wy], file["surfaces/winding"][()].reshape(-1, 2).tolist())
            self.assertNotEqual((wx, wy), (0, 0))
            edges = numpy.loadtxt(data.read_text().partition(", edges of")[2].split("#")[0].splitlines()[1:])
            along_y = numpy.array([-0.5, math.sqrt(0.75)] if "lattice" in model else [0, 1])
            numpy.testing.assert_allclose(edges[:, 2:].sum(axis=0), size * (wy * numpy.array([1, 0]) - wx * along_y),
                                          atol=0.1)
            if "steps" in model:
                self.assertLess(len(edges), 2 * size * size)
