"""terrace analyze, from real runs."""
import json
import math
import re

from program import SOURCE, ProgramTest, parse_tsv

EXACT_TC = 2 / math.log(1 + math.sqrt(2))
LISTINGS = "results", "crossings", "fits", "effective", "roughness"


class Analyze(ProgramTest):
    def rows(self, *arguments):
        return parse_tsv(self.terrace("analyze", "--format", "tsv", *arguments).stdout)

    def test_the_ising_model_comes_out_with_nothing_exact_fed_in(self):
        sizes = [11, 15, 19, 25, 33, 43, 55]
        self.terrace("run", self.settings(size=sizes, eps1="inf", around=2.275, count=3, sweeps=100000, warmup=1000))
        row, = self.rows("out")
        published = (SOURCE / "tests/reference/published.tsv").read_text().splitlines()[0].split("\t")
        self.assertEqual(list(row)[:len(published) + 4], published + ["tau", "substrate", "steps", "corrals"])
        for name, exact, largest_error in (("Tc", EXACT_TC, 0.003), ("beta_nu", 1 / 8, 0.015), ("gamma_nu", 7 / 4, 0.03),
                                           ("betap_nu", 5 / 96, 0.007), ("B", 1 / (4 * 3**0.5 * math.pi), 0.007),
                                           ("inv_nu", 1, 0.1), ("alpha_nu", 0, 0.25), ("g", 16 / 3, 0.08)):
            with self.subTest(name):
                error = row[name + "_err"]
                self.assertLess(abs(row[name] - exact), 3 * error)
                self.assertLess(row[name + "_stat"], largest_error)
                self.assertLess(row[name + "_sys"], 4 * largest_error)
                self.assertAlmostEqual(error, math.hypot(row[name + "_stat"], row[name + "_sys"]))

        crossings = self.rows("out", "--show", "crossings")
        self.assertEqual([crossing["small"] for crossing in crossings], sizes[:5])
        for crossing in crossings:
            small, large = (r for r in self.summary("out", "--at", crossing["T"])
                            if r["size"] in (crossing["small"], crossing["large"]))
            self.assertLess(abs(small["binder"] - large["binder"]), 0.01 * large["binder_err"])
            self.assertLess(abs(crossing["T"] - crossing["T_fitted"]), 4 * crossing["T_err"])

        fixed, = self.rows("out", "--tc", EXACT_TC, "--min-size", 15, "--max-size", 50, "--paper-forms")
        self.assertEqual([fixed[name] for name in ("Tc", "Tc_err", "min_size", "max_size")], [EXACT_TC, 0, 15, 43])
        self.assertLess(fixed["beta_nu_stat"], row["beta_nu_stat"])
        effective = self.rows("out", "--tc", EXACT_TC, "--show", "effective")[0]
        m = {r["size"]: r["m"] for r in self.summary("out", "--at", EXACT_TC)}
        small, large = effective["small"], effective["large"]
        self.assertAlmostEqual(effective["beta_nu"], math.log(m[small] / m[large]) / math.log(large / small), places=5)

        answer = self.terrace("analyze", "out").stdout
        self.assertLessEqual(len(answer.splitlines()), 17)
        self.assertLessEqual(max(map(len, answer.splitlines())), 80)
        shown = {line.split()[0]: line.split()[1:] for line in answer.splitlines()[2:11]}
        self.assertEqual(list(shown), "Tc n g beta_nu gamma_nu alpha_nu betap_nu inv_nu B".split())
        for name, (value, *_) in shown.items():
            self.assertAlmostEqual(float(value.partition("(")[0]), row[name], delta=0.06 * row[name + "_err"])
        self.assertEqual(shown["Tc"][2:], ["2.26860(80)", "2.269185"])
        self.assertEqual((shown["n"][3], shown["alpha_nu"][2:]), ("1", ["-", "0"]))
        self.assertAlmostEqual(float(shown["B"][1].partition("(")[0]), row["B_g"], delta=0.06 * row["B_g_err"])
        self.assertEqual(re.findall(r"verdict: (\w+)", answer), [row["verdict"]])
        self.assertIn("These errors assume a size", answer)

        table = self.terrace("analyze", "out", "--show", "details").stdout
        self.assertRegex(table, r"(?m)^Tc +2\.2\d+\(\d+\) .* 2\.26860\(80\)")
        self.assertRegex(table, r"(?m)^Tc .* 2\.26919( +\w+)?$")
        self.assertIn("Note: these errors assume a size", table)
        manual = (SOURCE / "docs/terrace-analyze.md").read_text()
        for name in row:
            stem = name.removesuffix("_err").removesuffix("_stat").removesuffix("_sys")
            self.assertTrue(f"`{stem}`" in manual or any(
                stem.endswith(end) and stem[:-len(end)] in row for end in ("_min_size", "_chi2", "_dof", "_Q")), name)

    def test_the_joint_fit_finds_a_solved_loop_model_and_nothing_far_below_its_critical_point(self):
        sizes = [6, 8, 11, 16, 23, 34, 60]
        model = {"size": sizes, "eps1": "inf", "lattice": "honeycomb", "fugacity": 0.5, "count": 1, "warmup": 300}
        self.terrace("run", self.settings(**model, around=3.42, sweeps=[4 * 10**7 // size**2 for size in sizes]), ranks=2)
        row, = self.rows("out")
        self.assertEqual((row["method"], row["n_exact"]), ("bulk", 0.5))
        self.assertAlmostEqual(row["Tc_exact"], 2 / math.log(math.sqrt(2 + math.sqrt(1.5))))
        for name, largest_error in ("Tc", 0.02), ("n", 0.25):
            self.assertLess(abs(row[name] - row[name + "_exact"]), 3 * row[name + "_err"])
            self.assertLess(row[name + "_stat"], largest_error)
        self.assertEqual(self.rows("out", "--plain-forms")[0]["method"], "plain")
        for options, term, variations in ((), "/W^2.00", 2), (("--omega", 0.7), "/W^0.70", 3):
            fits = [fit for fit in self.rows("out", "--show", "fits", *options) if fit["observable"] == "phi_bulk"]
            self.assertEqual([fit["role"] for fit in fits], ["chosen"] + ["variation"] * variations)
            self.assertIn(term, fits[0]["form"])
        self.terrace("run", self.settings(**model, around=3.0, sweeps=[10**7 // size**2 for size in sizes], output="cold"))
        self.assertTrue(math.isnan(self.rows("cold")[0]["Tc"]))

    def test_weak_data_give_advice_and_no_numbers(self):
        self.terrace("run", self.settings(size=[6, 12, 24], eps1=[0, "inf"], temperatures=[1.6, 1.7], sweeps=5000))
        done = self.terrace("analyze", "out", "--format", "json")
        rows = json.loads(done.stdout, parse_constant=self.fail)
        self.assertEqual([(row["eps1"], row["Tc"], row["g"]) for row in rows], [(0, None, None), ("inf", None, None)])
        self.assertRegex(done.stderr, "eps1 = inf: .* do not cross .* above")
        self.assertIn("too few sizes", self.terrace("analyze", "out", "--max-size", 12).stderr)
        self.assertNotIn("ok", [row["verdict"] for row in rows])
        for listing in LISTINGS:
            lines = self.terrace("analyze", "out", "--format", "tsv", "--show", listing).stdout.splitlines()
            self.assertEqual((lines[0][:5], len(lines)), ("eps1\t", 3 if listing == "results" else 1))
            self.assertIn("\tverdict\tfugacity\tlattice", lines[0])
        for mistake in ("--tc", 2.2), ("--min-size", 25), ("--min-size", "1.5"), ("--show", "all"), ("--paper-forms=1",), \
                ("--omega", 1), ("--omega", 0.7, "--plain-forms"):
            self.assertEqual(self.terrace("analyze", "out", *mistake, status=2).stdout, "")

    def test_a_weak_run_taints_every_row_that_rests_on_it(self):
        ladder = {"eps1": "inf", "temperatures": [2.25, 2.3, 2.35]}
        self.terrace("run", self.settings(size=[7, 10, 14, 28], sweeps=20000, **ladder))
        self.terrace("run", self.settings(size=20, sweeps=6000, update="local", warmup=0, **ladder))
        verdicts = {row["verdict"] for row in self.summary("out/epsinf_L20.h5")}
        self.assertNotIn("ok", verdicts)
        for listing in "results", "fits":
            self.assertLessEqual({row["verdict"] for row in self.rows("out", "--tc", EXACT_TC, "--show", listing)},
                                 verdicts)
        for pair in self.rows("out", "--tc", EXACT_TC, "--show", "effective"):
            self.assertEqual(pair["verdict"] in verdicts, 20 in (pair["small"], pair["large"]))
        self.assertRegex(self.terrace("analyze", "out", "--tc", EXACT_TC).stderr,
                         "the fits have the verdict .* out/epsinf_L20.h5")

    def test_no_rejected_fit_stands_unmarked(self):
        """The paper's forms cannot follow such small sizes."""
        sizes = [2, 3, 4, 5, 7, 10, 14]
        self.terrace("run", self.settings(size=sizes, eps1="inf", temperatures=[2.25, 2.35, 2.5],
                                          sweeps=[3 * 10**6 // size**2 for size in sizes]))
        fits = self.rows("out", "--show", "fits")
        self.assertNotIn("ok", [fit["verdict"] for fit in fits if fit["Q"] < 0.01])
        papers = {fit["quantity"]: fit["Q"] < 0.01 for fit in fits if fit["role"] == "paper"}
        self.assertTrue(papers["beta_nu"])
        table = self.terrace("analyze", "out", "--show", "details").stdout
        for name in {fit["quantity"] for fit in fits if fit["role"] == "chosen"} & set(papers):
            self.assertEqual(" rejected " in re.search(f"(?m)^{name} .*", table)[0], papers[name], name)
        for q, mark in re.findall(r"Q = ([\d.e+-]+)(, rejected)?", table):
            self.assertEqual(bool(mark), float(q) < 0.01)
        row, = self.rows("out")
        q = {"g_paper": row["Q"], **{name: row[name + "_Q"]
                                     for name in ("Tc_line", "c_power", "c_log", "hbar_power", "hbar_log")}}
        self.assertEqual(row["rejected"].split(","), [name for name in q if q[name] < 0.01])
        passing = {fit["observable"] for fit in fits if fit["role"] in ("paper", "rival") and fit["Q"] >= 0.01}
        self.assertEqual(set(re.findall(r"(?m)^(c|hbar|h0) +A \+", table)), passing & {"c", "hbar", "h0"})
        self.assertNotIn("h0", passing)
        self.terrace("report", "out")
        page = (self.scratch / "out/report/index.html").read_text()
        self.assertRegex(page, r"<td>beta_nu</td>.*<td>rejected</td>")

    def test_bare_and_covered_sizes_get_no_critical_point_and_one_piece_of_advice(self):
        """At T = 0 a layer wins for L > 4 tau / |substrate| = 8."""
        self.terrace("run", self.settings(size=[3, 4, 12, 17], eps1="inf", substrate=-1, temperatures=[2.0, 2.3, 2.6],
                                          sweeps=4000, warmup=500))
        done = self.terrace("analyze", "out", "--format", "tsv")
        self.assertTrue(math.isnan(parse_tsv(done.stdout)[0]["Tc"]))
        remark, = (line for line in done.stderr.splitlines() if "seed 1" not in line)
        self.assertRegex(remark, "up to 4 the substrate is bare .* from 12 on a layer covers it.*; .* --min-size 12$")

    def test_flat_surfaces_ask_for_a_warmer_ladder(self):
        self.terrace("run", self.settings(size=[4, 8], temperatures=[0.01]))
        self.assertRegex(self.terrace("analyze", "out").stderr, "sizes 4 and 8 do not cross .* above")

    def test_a_run_without_samples_is_no_failure(self):
        self.terrace("run", self.settings(size=60, warmup=1e9), "--time-limit", "0:01", status=75)
        self.assertEqual({row["verdict"] for row in self.summary("out")}, {"no_samples"})
        self.assertIn("let the run finish", self.terrace("analyze", "out").stderr)

    def test_a_rough_surface_with_corrals_has_the_gaussian_slope_and_no_loop_exponents(self):
        """With the cost tau w^2, well above roughening, <h^2> grows as T ln(L) / (4 pi tau)."""
        self.terrace("run", self.settings(size=[4, 6, 9, 14, 21, 32], eps1=4, steps="quadratic", corrals=True,
                                          temperatures=[6.0], sweeps=100000, warmup=2000))
        row, = self.rows("out")
        self.assertTrue(all(math.isnan(row[name]) for name in ("Tc", "beta_nu", "g", "g_paper", "g_conj", "n")))
        fit, = self.rows("out", "--show", "roughness")
        self.assertLess(fit["slope_err"], 0.03)
        self.assertLess(abs(fit["slope"] - 6 / (8 * math.pi)), 4 * fit["slope_err"])
