"""What a paper needs: jackknife samples, the peaks of the specific heat, the phase diagram, LaTeX and PDFs."""
import math
import os
import re
import shutil

import numpy
from program import SOURCE, ProgramTest, parse_tsv


def exact_peak_of_ising(size):
    """The place and height of the maximum of c, with up spins all round. An unlike pair costs tau = 2."""
    spins = numpy.arange(2 ** size ** 2)[:, None] >> numpy.arange(size ** 2) & 1
    framed = numpy.pad(spins.reshape(-1, size, size), ((0, 0), (1, 1), (1, 1)))
    counts = numpy.bincount(sum(abs(numpy.diff(framed, axis=axis)).sum(axis=(1, 2)) for axis in (1, 2)))
    energies, temperatures = 2 * numpy.arange(len(counts)), numpy.arange(2, 4, 1e-4)
    weights = counts * numpy.exp(-energies / temperatures[:, None])
    first, second = (weights @ energies ** k / weights.sum(axis=1) for k in (1, 2))
    c = (second - first ** 2) / (size * temperatures) ** 2
    return temperatures[c.argmax()], c.max()


def block(path, heading):
    """The rows under that heading in a figure's data."""
    return numpy.loadtxt(path.read_text().split(f", {heading}")[1].split("#")[0].splitlines()[1:], ndmin=2)


class PaperTest(ProgramTest):
    def rows(self, *arguments):
        return parse_tsv(self.terrace("analyze", "--format", "tsv", *arguments).stdout)


class Jackknife(ProgramTest):
    def test_the_textbooks_formula_gives_the_errors_of_summary(self):
        self.terrace("run", self.settings(size=[4, 6], boundary=["frame", "periodic"], sweeps=20000))
        samples = self.summary("out", "--at", 2.25, "--show", "jackknife")
        rows = self.summary("out", "--at", 2.25)
        self.assertEqual(list(rows[0])[-4:], ["m2_bulk", "m2_bulk_err", "m_slope", "m_slope_err"])
        self.assertEqual(len(samples), 64 * len(rows))
        for row in rows:
            own = [s for s in samples if (s["size"], s["boundary"]) == (row["size"], row["boundary"])]
            self.assertEqual([s["sample"] for s in own], list(range(64)))
            has, lacks = ("m2_bulk", "g_wind1") if row["boundary"] == "frame" else ("g_wind1", "m2_bulk")
            self.assertTrue(math.isnan(own[0][lacks]))
            for name in "e", "c", "m", "binder", "m_slope", has:
                x = numpy.array([s[name] for s in own])
                self.assertAlmostEqual(x.mean(), row[name], delta=0.1 * row[name + "_err"])
                self.assertAlmostEqual(x.std() * math.sqrt(63), row[name + "_err"], delta=0.01 * row[name + "_err"])
        below, above = (self.summary("out", "--at", t)[0]["m"] for t in (2.249, 2.251))
        self.assertAlmostEqual(rows[0]["m_slope"], math.log(above / below) / (1 / 2.251 - 1 / 2.249), places=3)

    def test_it_needs_a_temperature_that_the_runs_reach(self):
        self.terrace("run", self.settings(size=12, temperatures=[2.2]))
        self.assertIn("--at", self.terrace("summary", "out", "--show", "jackknife", status=2).stderr)
        done = self.terrace("summary", "out", "--show", "jackknife", "--at", 9, "--format", "tsv", status=1)
        self.assertRegex(done.stdout, r"\Asize\t.*\tsample\t.*\n\Z")


class Peaks(PaperTest):
    def test_the_errors_cover_the_exact_peak(self):
        """These values of eps1 forbid a double step too, so each is an independent run of the Ising model."""
        temperature, height = exact_peak_of_ising(4)
        self.terrace("run", self.settings(eps1=list(range(1000, 1040)), temperatures=[2.4, 2.9, 3.5], sweeps=10000))
        rows = self.rows("out", "--show", "peaks")
        self.assertEqual(len(rows), 40)
        for name, exact in ("T", temperature), ("c", height):
            pulls = numpy.array([(row[name] - exact) / row[name + "_err"] for row in rows])
            self.assertLess(abs(pulls.mean()), 0.5, name)
            self.assertTrue(0.65 < pulls.std() < 1.35, (name, pulls.std()))

    def test_a_ladder_on_one_side_has_no_peak_and_says_where_it_is(self):
        self.terrace("run", self.settings(size=16, eps1=[1000, "inf"], around=[1.8, 3.2], count=1, sweeps=5000))
        rows = self.rows("out", "--show", "peaks")
        self.assertEqual([(row["verdict"], row["advice"].split()[1], row["grows"]) for row in rows],
                         [("no_result", "warmer", "unclear"), ("no_result", "colder", "unclear")])
        self.assertTrue(all(math.isnan(row[name]) for row in rows for name in ("T", "c", "T_limit")))

    def test_the_ising_models_peak_grows_and_tends_to_its_critical_point(self):
        self.terrace("run", self.settings(size=[12, 17, 24, 34], eps1="inf", around=2.4, count=3, width=2,
                                          sweeps=60000))
        row = self.rows("out", "--show", "peaks")[-1]
        self.assertEqual((row["grows"], row["limit_verdict"]), ("yes", "ok"))
        self.assertLess(row["T_limit_err"], 0.05)
        self.assertAlmostEqual(row["T_limit"], 2 / math.asinh(1), delta=3 * row["T_limit_err"])

    def test_a_peak_that_is_no_transition_does_not_grow(self):
        """So costly a layer covers single sites, which hardly meet."""
        self.terrace("run", self.settings(size=[6, 12], eps1="inf", substrate=20, min=5, max=20, count=8,
                                          update="local", sweeps=10000))
        small, large = self.rows("out", "--show", "peaks")
        self.assertEqual(large["grows"], "no")
        self.assertAlmostEqual(large["c_slope"], (large["c"] - small["c"]) / math.log(2))


class Printing(PaperTest):
    def test_a_scan_over_the_substrate_has_its_phase_diagram_and_every_figure_a_pdf(self):
        self.terrace("run", self.settings(size=[6, 10], eps1="inf", substrate=[-2, 0.2], min=1.6, max=3.6, count=6,
                                          sweeps=3000))
        self.assertTrue((self.scratch / "out/epsinf_sub-2_L10.h5").exists())
        self.terrace("report", "out", "--pdf")
        report = self.scratch / "out/report"
        page = (report / "index.html").read_text()
        names = {path.stem for path in report.glob("*.svg")}
        self.assertLessEqual({"epsinf_phases", "epsinf_phi_by_substrate", "epsinf_substrate0.2_phi",
                              "epsinf_substrate0.2_peaks"}, names)
        self.assertEqual({path.stem for path in report.glob("*.pdf")}, names)
        for name in names:
            self.assertEqual((report / f"{name}.pdf").read_bytes()[:5], b"%PDF-")
            self.assertIn(f'href="{name}.pdf"', page)
        self.assertNotRegex("".join(re.findall(r"<figcaption>.*", page)), r"[$^`{]")

        cells = block(report / "epsinf_phases.dat", "cells")
        substrate, temperature, *_, phi = cells[len(cells) * 3 // 4]
        (row,) = (r for r in self.summary("out", "--at", temperature) if (r["size"], r["substrate"]) == (10, substrate))
        self.assertAlmostEqual(phi, row["phi"], places=4)
        (peak,) = (r for r in self.rows("out", "--show", "peaks") if (r["size"], r["substrate"]) == (10, 0.2))
        self.assertIn(f"\n0.2\t{peak['T']:.10g}\t",
                      (report / "epsinf_phases.dat").read_text().partition("peaks of c")[2])
        places = dict(re.findall(r"set label '(bare|covered)' at ([-.\d]+)", (report / "epsinf_phases.gp").read_text()))
        self.assertLess(float(places["covered"]), float(places["bare"]))

        self.terrace("report", "out")
        self.assertEqual(list(report.glob("*.pdf")), [])

    def test_a_gnuplot_without_cairo_is_named(self):
        self.terrace("run", self.settings())
        plain = self.scratch / "gnuplot"
        plain.write_text(f'#!/bin/sh\ncase "$*" in *pdfcairo*) exit 1;; esac\nexec {shutil.which("gnuplot")} "$@"\n')
        plain.chmod(0o755)
        done = self.terrace("report", "out", "--pdf", env={"PATH": f"{self.scratch}:{os.environ['PATH']}"}, status=1)
        self.assertRegex(done.stderr, "--pdf needs .* pdfcairo")
        self.assertFalse((self.scratch / "out/report").exists())

    def test_results_are_printed_with_their_doubts(self):
        """Forms for large sizes do not hold at these, so their fits are rejected."""
        sizes = [2, 3, 4, 5, 7, 10]
        self.terrace("run", self.settings(size=sizes, eps1="inf", temperatures=[2.25, 2.35, 2.5],
                                          sweeps=[10**6 // size**2 for size in sizes]))
        options = "out", "--tc", 2.5, "--paper-forms"
        table = self.terrace("analyze", "--format", "latex", *options).stdout
        self.assertTrue(table.isascii())
        beta_nu = re.search(r"(?m)^beta_nu +(\S+)", self.terrace("analyze", *options).stdout)[1]
        self.assertIn(f"this work$^\\dagger$ & ${beta_nu}$", table)
        for text in "published & $0.1270(40)$", "exact & $0.125$", "In doubt:", "given, not fitted", "$\\infty$":
            self.assertIn(text, table)
        self.assertEqual(self.terrace("analyze", "out", "--format", "latex", "--show", "fits", status=2).stdout, "")

        self.terrace("report", *options)
        report = self.scratch / "out/report"
        rejected = {fit["observable"]: fit["Q"] < 0.01 for fit in self.rows("--show", "fits", *options)
                    if fit["role"] == "chosen" and fit["quantity"] != "Tc_power"}
        self.assertEqual(set(rejected.values()), {True, False})
        for name, is_rejected in rejected.items():
            script = (report / f"epsinf_fit_{name}.gp").read_text()
            self.assertEqual(("with lines dt 3" in script, "rejected" in script), (is_rejected, is_rejected), name)
        self.assertIn("<i>a</i> <i>L</i><sup><i>b</i></sup>", (report / "index.html").read_text())
        study = [[row["n"], row["n_err"]] for row in parse_tsv((SOURCE / "docs/results.tsv").read_text())
                 if math.isfinite(row["n_conj"]) and row["verdict"] == "ok"]
        self.assertGreater(len(study), 2)
        numpy.testing.assert_allclose(block(report / "fugacity.dat", "terrace's own study")[:, 1:], study)
