"""`make check-latex`: the tables of `analyze --format latex` compile, with no package, and fit on the page."""
import shutil
import subprocess

from program import ProgramTest

SIZES = [4, 5, 6, 8, 11, 16, 23, 32]
MODELS = {
    "ising": dict(size=[9, 13, 19, 27, 37], eps1="inf", around=2.29, count=3, sweeps=20000),
    "both": dict(size=SIZES, eps1="inf", lattice="honeycomb", boundary=["frame", "periodic"], around=3.645, count=1,
                 swap_every=16, copies=64, sweeps=[10**7 // max(size, 11) ** 2 for size in SIZES]),
    "rough": dict(size=[6, 8, 12, 16, 24], corrals=True, boundary="periodic", around=2.46, count=1, copies=64,
                  sweeps=[10**8 // size**2 for size in (6, 8, 12, 16, 24)]),
    "body-centred": dict(size=[4, 6], steps="bcsos"),
    "odd": dict(eps1=1e-7, tau=3, substrate=[-0.3, 2e-9], steps="quadratic", fugacity=0.5),
}


class Latex(ProgramTest):
    def compile(self, *paths):
        """Returns the log."""
        (self.scratch / "table.tex").write_text(self.terrace("analyze", "--format", "latex", *paths).stdout)
        (self.scratch / "paper.tex").write_text(
            "\\documentclass{article}\\begin{document}Text.\\input{table}\\end{document}\n")
        done = subprocess.run(["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper"], cwd=self.scratch,
                              capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stdout)
        self.assertIn("Output written on paper.pdf", done.stdout)
        return done.stdout

    def test_each_kind_of_model_alone_and_all_together(self):
        self.assertTrue(shutil.which("pdflatex"), "install pdflatex (on Debian, texlive-latex-base)")
        (self.scratch / "nothing").mkdir()
        for name, settings in MODELS.items():
            self.terrace("run", self.settings(**settings, output=name))
        for name in *MODELS, "nothing":
            with self.subTest(name):
                self.assertNotRegex(self.compile(name), "Overfull|Warning")
        self.assertNotRegex(self.compile(*MODELS), "Overfull|Warning")
        for symbol in "T_c", "T_R", "\\beta/\\nu":
            self.assertIn(f"& ${symbol}$", (self.scratch / "table.tex").read_text())
