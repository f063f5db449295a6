"""The roughening temperature, from real runs."""
import math

from program import ProgramTest, parse_tsv

SIZES = [6, 8, 12, 16, 24]
SOLID_ON_SOLID = {"eps1": 0, "corrals": True, "boundary": "periodic"}


class Roughening(ProgramTest):
    def scan(self, around, moves, **model):
        self.terrace("run", self.settings(size=SIZES, around=around, count=1, copies=64, warmup=200,
                                          sweeps=[moves // size ** 2 for size in SIZES], **model))
        return self.analyze()

    def analyze(self, *options):
        done = self.terrace("analyze", "--format", "tsv", *options, "out")
        return parse_tsv(done.stdout), done.stderr

    def test_the_solid_on_solid_model_roughens_where_hasenbusch_and_pinn_found(self):
        (row,), _ = self.scan(2.46, 10**8, **SOLID_ON_SOLID)
        self.assertEqual([row[name] for name in ("boundary", "method", "verdict")], ["periodic", "roughening", "ok"])
        self.assertLess(row["Tc_err"], 0.025)
        self.assertAlmostEqual(row["Tc"], 2.48114, delta=3 * row["Tc_err"])
        self.assertAlmostEqual(row["Tc_published"], 2.48114, delta=1e-5)
        self.assertTrue(math.isnan(row["n"]) and math.isnan(row["beta_nu"]))
        fits, _ = self.analyze("--show", "fits")
        self.assertEqual([fit["role"] for fit in fits], ["chosen"] + ["variation"] * 3)
        self.assertEqual((fits[0]["value"], fits[0]["value_err"]), (row["Tc"], row["Tc_stat"]))
        self.assertRegex(self.terrace("analyze", "out").stdout,
                         r"published\nT_R +2\.\d+\(\d+\) +2\.48114\d*\(\d+\)\nverdict: ok")
        self.terrace("report", "out")
        self.assertRegex((self.scratch / "out/report/index.html").read_text().partition("<svg")[0], r"<td>2\.48114")
        figure = self.scratch / "out/report/eps0_corrals_periodic_logarithm.svg"
        self.assertTrue(figure.name in figure.with_name("index.html").read_text())
        self.assertIn("shell 4, residuals", figure.with_suffix(".dat").read_text())

    def test_loops_that_never_touch_roughen_where_they_must(self):
        (row,), _ = self.scan(5.8, 4 * 10**7, eps1="inf", lattice="honeycomb", corrals=True, boundary="periodic")
        self.assertLess(row["Tc_err"], 0.06)
        self.assertAlmostEqual(row["Tc"], 4 / math.log(2), delta=3 * row["Tc_err"])

    def check_miss(self, around, advice):
        (row,), remarks = self.scan(around, 10**7, **SOLID_ON_SOLID)
        self.assertTrue(math.isnan(row["Tc"]))
        self.assertNotEqual(row["verdict"], "ok")
        self.assertIn(advice, remarks)

    def test_a_cold_ladder_gives_no_number(self):
        self.check_miss(1.9, "ladder that reaches above")

    def test_a_warm_ladder_gives_no_number(self):
        self.check_miss(3.2, "ladder that reaches below")

    def test_a_vague_value_far_from_the_ladder_is_only_advice(self):
        (row,), remarks = self.scan(5.0, 10**7, eps1="inf", lattice="honeycomb", corrals=True, boundary="periodic")
        self.assertTrue(math.isnan(row["Tc"]))
        self.assertRegex(remarks, r"ladder.around = 5\.[5-9]|reaches above")

    def test_a_frame_makes_no_claim_and_says_what_to_run(self):
        (row,), remarks = self.scan(2.48, 10**7, eps1=0, corrals=True)
        self.assertTrue(math.isnan(row["Tc"]))
        self.assertRegex(remarks, "does not locate the roughening temperature.*model.boundary=periodic")
        self.terrace("report", "out")
        for text in self.terrace("analyze", "out").stdout, (self.scratch / "out/report/index.html").read_text():
            self.assertIn("does not locate the roughening temperature", text)
            self.assertNotRegex(text, r"1/pi\^2|1/π²")
