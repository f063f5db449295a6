"""terrace report, from real runs and with the real gnuplot."""
import collections
import html.parser
import math
import os
import re
import shutil
import subprocess
import xml.etree.ElementTree

import h5py
import numpy
from program import parse_tsv
from runs import ENDLESS, RESULT, RunTest, contents

LIST = ".terrace-files"


class Page(html.parser.HTMLParser):
    """What a browser would find in a report's page."""

    def __init__(self, directory):
        super().__init__()
        self.tags, self.attributes, self.rows, self.text = collections.Counter(), [], [], ""
        self.in_cell = False
        self.feed((directory / "index.html").read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags[tag] += 1
        self.attributes += attrs
        if tag in ("td", "th"):
            self.in_cell = True
            self.rows[-1].append("")
        if tag == "tr":
            self.rows.append([])

    def handle_endtag(self, tag):
        self.in_cell &= tag not in ("td", "th")

    def handle_data(self, data):
        self.text += data
        if self.in_cell:
            self.rows[-1][-1] += data

    def values(self, *names):
        return [value for name, value in self.attributes if name in names]


def figures(directory):
    return {path.stem for path in directory.glob("*.svg")}


def blocks(path):
    """A data file's blocks, by their headings."""
    found = {}
    for block in path.read_text().split("\n\n\n"):
        heading, *lines = block.splitlines()
        found[heading.split(", ", 1)[1].split(":")[0]] = numpy.loadtxt(lines, ndmin=2)
    return found


def surface(path, temperature):
    with h5py.File(path) as file:
        return file["surfaces/heights"][list(file["ladder/temperature"]).index(temperature)]


class ReportTest(RunTest):
    def setUp(self):
        super().setUp()
        self.report = self.out / "report"

    def simulate(self, **values):
        self.terrace("run", self.settings(**values))

    def assert_whole(self, directory):
        """The page needs nothing outside itself, and holds exactly the figures that stand beside it."""
        page, names = Page(directory), figures(directory)
        self.assertEqual(page.tags["svg"], len(names))
        self.assertEqual({"script", "img", "image", "link", "iframe", "object"} & set(page.tags), set())
        ids = page.values("id")
        self.assertEqual(len(ids), len(set(ids)))
        links = page.values("href", "xlink:href")
        self.assertLessEqual({link[1:] for link in links if link.startswith("#")}, set(ids))
        beside = {name + suffix for name in names for suffix in (".svg", ".dat", ".gp")}
        self.assertEqual({link for link in links if not link.startswith("#")}, beside)
        self.assertEqual(set(os.listdir(directory)), beside | {"index.html", LIST})
        for name in names:
            xml.etree.ElementTree.parse(directory / f"{name}.svg")
        return page


class Contents(ReportTest):
    def test_a_scan_gives_every_figure_and_the_numbers_of_analyze(self):
        self.simulate(size=[9, 13, 19, 27, 37], eps1="inf", around=2.29, count=3, sweeps=40000, warmup=1000)
        self.assertEqual(self.terrace("report", "out").stdout, "out/report/index.html\n")
        page = self.assert_whole(self.report)
        kinds = ("surface loops binder crossings fit_hbar fit_h0 fit_m fit_chi0 fit_c fit_phi fit_m_slope collapse "
                 "effective hbar c histograms swaps trace replicas")
        self.assertEqual(figures(self.report),
                         {"fugacity", "couplings", *(f"epsinf_{kind}" for kind in kinds.split())})

        printed = self.terrace("analyze", "out").stdout
        self.assertEqual([row[1:] for row in page.rows[1:10]], [line.split()[1:] for line in printed.splitlines()[2:11]])
        self.assertAlmostEqual(float(page.rows[1][-1]), 2 / math.asinh(1), places=5)

        result, = parse_tsv(self.terrace("analyze", "--format", "tsv", "out").stdout)
        tc = result["Tc"]
        self.assertEqual(re.search(r"Verdict: (\w+)", page.text)[1], result["verdict"])
        numpy.testing.assert_allclose(
            numpy.vstack([points for name, points in blocks(self.report / "epsinf_fit_hbar.dat").items()
                          if name in ("too small for the fit", "fitted")]),
            [[row["size"], row["hbar"], row["hbar_err"]] for row in self.summary("out", "--at", tc)], rtol=1e-2)
        script = (self.report / "epsinf_binder.gp").read_text()
        (left, right), (bottom, top) = (map(float, re.search(rf"{axis}range \[(.*):(.*)\]", script).groups())
                                        for axis in "xy")
        self.assertLess(top - bottom, 0.1)
        for crossing in parse_tsv(self.terrace("analyze", "--format", "tsv", "--show", "crossings", "out").stdout):
            self.assertTrue(left < tc < right and left < crossing["T"] < right and bottom < crossing["binder"] < top)

        moved = self.report.rename(self.scratch / "elsewhere")
        for name in figures(moved):
            drawn = (moved / f"{name}.svg").read_bytes()
            (moved / f"{name}.svg").unlink()
            subprocess.run(["gnuplot", "-d", f"{name}.gp"], cwd=moved, check=True, capture_output=True)
            self.assertEqual((moved / f"{name}.svg").read_bytes(), drawn, name)

    def test_models_stand_side_by_side_with_eps1_scaled_to_the_papers_tau(self):
        self.simulate(size=[9, 13, 19, 27], tau=4, eps1=[4, "inf"], around=[4.5, 4.58], count=2, sweeps=40000, warmup=1000)
        self.terrace("report", "out")
        self.assert_whole(self.report)
        rows, pairs = (parse_tsv(self.terrace("analyze", "--format", "tsv", "--show", listing, "out").stdout)
                       for listing in ("results", "effective"))
        couplings = {name.split(",")[0]: points for name, points in blocks(self.report / "couplings.dat").items()}
        for name, column in ("magnetic", "g"), ("thermal", "g_thermal"):
            self.assertEqual(couplings[name][0, 0], 2)
            numpy.testing.assert_allclose(couplings[name][:, 1:], [[row[column], row[column + "_err"]] for row in rows])
        for row, points in zip(rows, blocks(self.report / "drift.dat").values()):
            numpy.testing.assert_allclose(
                points[:, 1], [pair["beta_nu"] for pair in pairs if pair["eps1"] == row["eps1"]] + [row["beta_nu"]])
        drift = (self.report / "drift.svg").read_text()
        key_begins = max(map(float, re.findall(r'translate\(([\d.]+),[^>]*text-anchor="start"', drift)))
        room = float(re.search(r'viewBox="0 0 (\d+)', drift)[1]) - key_begins
        self.assertGreater(room, 10 * len("e1 = 4, tau = 4"))  # a letter takes under 10 pixels

        each, together = self.terrace("analyze", "out").stdout.split("== All models")
        self.assertLessEqual(max(map(len, (each + together).splitlines())), 80)
        self.assertEqual(re.findall(r"(?m)^eps1 = \w+, tau = 4 +(\S+)", together), re.findall(r"(?m)^Tc +(\d\S+)", each))

    def test_a_single_run_shows_its_own_surface_and_histogram(self):
        size, temperature = 10, 3.5
        self.simulate(size=size, temperatures=[temperature], sweeps=4000)
        done = self.terrace("report", f"out/eps0_L{size}.h5")
        page = self.assert_whole(self.report)
        self.assertEqual(figures(self.report),
                         {f"eps0_{kind}" for kind in "surface loops binder hbar c histograms trace".split()})
        remarks = re.findall(r"warning: eps1 = 0: (.*)", done.stderr)
        self.assertTrue(remarks)
        for remark in remarks:
            self.assertIn(remark, page.text)

        heights = numpy.pad(surface(self.out / f"eps0_L{size}.h5", temperature), 1)
        self.assertTrue(heights.any())
        loops = blocks(self.report / "eps0_loops.dat")
        for x, y, dx, dy, step in loops["edges"]:
            left, right = (heights[math.floor(y + (dy + side * dx) / 2) + 1, math.floor(x + (dx - side * dy) / 2) + 1]
                           for side in (1, -1))
            self.assertEqual(left - right, step)
        self.assertEqual(loops["edges"][:, 4].sum(), sum(abs(numpy.diff(heights, axis=axis)).sum() for axis in (0, 1)))
        for x, y, height in loops["one site of each flat region"]:
            self.assertEqual(heights[int(y) + 1, int(x) + 1], height)
        painted = numpy.full((size, size), -1)
        for name, corners in blocks(self.report / "eps0_surface.dat").items():
            for (x0, y0, height), _, (x1, y1, _), _ in corners.astype(int).reshape(-1, 4, 3) if "tops" in name else ():
                painted[y0:y1, x0:x1] = height
        numpy.testing.assert_array_equal(painted, heights[1:-1, 1:-1])

        m, density, _ = blocks(self.report / "eps0_histograms.dat")[f"T = {temperature}"].T
        width = m[1] - m[0]
        self.assertAlmostEqual(density.sum() * width, 1, places=6)
        self.assertAlmostEqual((m * density).sum() * width, self.summary("out")[0]["m"], delta=width / 2)

    def test_corrals_get_hsq_against_ln_l_beside_another_model(self):
        self.simulate(size=[4, 6, 9, 13], corrals=True, temperatures=[2.6, 3.0], sweeps=4000)
        self.simulate(eps1=-0.5, output="other")
        self.terrace("report", "out", "other")
        self.assert_whole(self.report)
        self.assertEqual({name for name in figures(self.report) if name.startswith("eps0_corrals_")},
                         {f"eps0_corrals_{kind}" for kind in "surface loops roughness hsq c histograms swaps trace replicas".split()})
        self.assertIn("eps-0.5_binder", figures(self.report))
        numpy.testing.assert_allclose(blocks(self.report / "eps0_corrals_roughness.dat")["T = 3"][:, :2],
                                      [[row["size"], row["hsq"]] for row in self.summary("out", "--at", 3)], rtol=1e-3)

    def test_runs_that_disagree_are_named_and_stamp_their_figures(self):
        """The local update leaves this surface bare, where it should be covered."""
        model = {"size": 15, "eps1": "inf", "substrate": -0.8, "sweeps": 4000}
        self.simulate(update="local", temperatures=[0.9], output="stuck", **model)
        self.simulate(temperatures=[0.9], warmup=1000, **model)
        self.simulate(temperatures=[2.2], sweeps=20000, output="sound")
        paths = "out", "stuck", "sound"
        done = self.terrace("report", *paths)
        page = self.assert_whole(self.report)
        warning, = re.findall(r"size 15: (.* disagree .*)", done.stderr)
        for path in *self.out.glob("*L15*.h5"), *(self.scratch / "stuck").glob("*L15*.h5"):
            if "checkpoint" not in path.name:
                self.assertIn(str(path.relative_to(self.scratch)), warning)
        self.assertIn(warning, page.text)
        self.assertEqual(re.search(r"Verdict: (\w+)", page.text)[1], "disagree")
        rows = parse_tsv(self.terrace("analyze", "--format", "tsv", *paths).stdout)
        self.assertEqual([row["verdict"] for row in rows], ["disagree", "no_result"])
        stamped = {name for name in figures(self.report) if "verdict: " in (self.report / f"{name}.svg").read_text()}
        self.assertEqual(stamped, {name for name in figures(self.report) if "substrate" in name})
        self.assertEqual(page.text.count("Verdict: disagree;"), len(stamped))
        self.assertIn("epsinf_substrate-0.8_binder", stamped)

    def test_a_large_rough_surface_leaves_the_page_small(self):
        self.simulate(size=120, corrals=True, update="local", temperatures=[12.0], sweeps=20, warmup=100)
        self.terrace("report", "out")
        self.assertIn("sites where steps are densest", self.assert_whole(self.report).text)
        self.assertLess((self.report / "index.html").stat().st_size, 700_000)

    def test_runs_with_little_or_nothing_to_show(self):
        self.out.mkdir()
        for _ in range(2):
            self.terrace("report", "out")
            self.assertIn("no run to show yet", self.assert_whole(self.report).text)
        job = self.start_and_await_files(self.settings(warmup=ENDLESS), "--set", "checkpoint.every=0.05")
        self.terrace("report", "out")
        job.kill()
        self.assertIn("1 unfinished", self.assert_whole(self.report).text)
        self.simulate(size=[1, 2], temperatures=[0.05, 0.06], sweeps=10, output="frozen")
        self.terrace("report", "frozen", "out")
        self.assertIn("eps0_surface", figures(self.scratch / "frozen/report"))
        self.assert_whole(self.scratch / "frozen/report")


class Files(ReportTest):
    def setUp(self):
        super().setUp()
        self.simulate(temperatures=[2.2])

    def test_a_new_report_removes_stale_figures_and_nothing_else(self):
        self.simulate(eps1=1, temperatures=[2.2], output="other")
        self.terrace("report", "out", "other")
        self.assertIn("eps1_binder", figures(self.report))
        mine = [self.report / "eps1_mine.gp", self.report / "notes.txt", self.out / "kept.svg"]
        for path in mine:
            shutil.copy(self.report / "eps1_binder.gp", path)
        with open(self.report / LIST, "a") as listed:
            listed.write("../kept.svg\nnotes.txt\n")
        self.terrace("report", "out")
        for path in mine:
            path.unlink()
        self.assert_whole(self.report)
        self.assertNotIn("eps1_binder", figures(self.report))

    def test_a_file_of_the_users_is_not_replaced(self):
        (self.scratch / "site").mkdir()
        (self.scratch / "site/index.html").write_text("mine")
        done = self.terrace("report", "--output", "site", "out", status=2)
        self.assert_said_once(done, "site/index.html", "--output")
        self.assertEqual(contents(self.scratch / "site"), {"index.html": b"mine"})

    def test_without_gnuplot_there_is_one_error_and_no_change(self):
        self.terrace("report", "out")
        before = contents(self.report)
        self.assert_said_once(self.terrace("report", "out", env={"PATH": str(self.scratch)}, status=1), "needs gnuplot")
        self.assertEqual(contents(self.report), before)

    def test_names_stay_text(self):
        name = "a'\"`touch ran`$(touch ran) @x\n<script>alert(1)<&amp;\udcff"
        directory = self.out.rename(self.scratch / name)
        (directory / RESULT).rename(directory / f"{name}.h5")
        (directory / f"damaged {name}.h5").write_text("not HDF5")
        done = self.terrace("report", name, status=1)
        self.assertIn("1 file was left out", done.stderr)
        page = self.assert_whole(directory / "report")
        shown = name.replace("\n", "\\x0a").replace("\udcff", "\\xff")
        self.assertEqual(page.rows[-1][-1], f"{shown}/{shown}.h5")
        self.assertIn(f"{shown}/damaged {shown}.h5", page.text)
        self.assertIn("eps0_surface", figures(directory / "report"))
        for script in (directory / "report").glob("*.gp"):
            self.assertNotIn("touch", script.read_text())
        self.assertEqual(list(self.scratch.rglob("ran")), [])
