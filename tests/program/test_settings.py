"""Settings, through the program. tests/settings has each spelling and each refusal."""
import re
import subprocess

from program import SOURCE, ProgramTest


class Settings(ProgramTest):
    def planned(self, *arguments):
        """The names of the runs or studies that --dry-run lists."""
        return re.findall(r"(?m)^ *\d+ +(\S+)", self.terrace("run", "--dry-run", *arguments).stdout)

    def test_every_example_is_accepted(self):
        runs = {str(path.relative_to(SOURCE / "config")): self.planned(path) for path in (SOURCE / "config").rglob("*.cfg")}
        self.assertTrue(all(runs.values()), runs)
        self.assertEqual(runs["ladder.cfg"], ["eps0_L199"])
        self.assertEqual(runs["answer.cfg"], ["eps0"])
        self.assertEqual(len(runs["scan.cfg"]), 12)
        self.assertEqual(list(self.scratch.iterdir()), [])

    def test_the_settings_in_the_docs_are_accepted(self):
        blocks = re.findall(r"(?s)```\n(.*?)```", (SOURCE / "docs/settings.md").read_text())
        self.assertTrue(blocks)
        for block in blocks:
            (self.scratch / "block.cfg").write_text(block)
            name = "bcsos_L32" if "bcsos" in block else "eps0" if "study" in block else "eps0_L39"
            self.assertIn(name, self.planned("block.cfg"))

    def test_a_mistake_stops_all_ranks_with_one_message_before_any_work(self):
        (self.scratch / "a.cfg").write_text("model = { size = 4; eps1 = 0; };\nladder = { arround = 2.2; };\n")
        said = self.terrace("run", "a.cfg", ranks=3, status=2).stderr
        self.assertEqual(said.count("a.cfg:2: unknown key ladder.arround; did you mean ladder.around?"), 1, said)
        self.assertEqual([path.name for path in self.scratch.iterdir()], ["a.cfg"])

    def test_a_result_file_is_not_taken_for_settings(self):
        self.terrace("run", self.settings())
        self.assertIn("is an HDF5 file", self.terrace("run", "out/eps0_L4.h5", status=2).stderr)

    def test_a_messy_file_gives_the_result_of_a_clean_one(self):
        self.terrace("run", self.settings(eps1=-0.5, temperatures=[2.0, 2.5]))
        (self.scratch / "mes réglages").mkdir()
        (self.scratch / "mes réglages/modèle.cfg").write_bytes(b"# mod\xe8le\r\nSize = 4.0; EPS1 = \x960.5 # fin")
        (self.scratch / "mes réglages/l'été.cfg").write_text(
            "Model\u00a0= { @include “modèle.cfg” }\r\nladder = { temperatures = (2.5, 2,) }\r\n", encoding="utf-16")
        self.terrace("run", "mes réglages/l'été.cfg", "--set", "run.sweeps=1e3", "--set", "RUN.warmup=100L", ranks=2)
        self.assertEqual(*(self.terrace("summary", "--format", "tsv", path).stdout for path in ("out", "runs/l'été")))

    def test_a_locale_with_decimal_commas_changes_nothing(self):
        german = {"LOCPATH": str(self.scratch), "LC_ALL": "de_DE"}
        subprocess.run(["localedef", "-i", "de_DE", "-f", "ISO-8859-1", self.scratch / "de_DE"], capture_output=True)
        if subprocess.run(["/usr/bin/printf", "%.1f", "1"], env=german, capture_output=True).stdout != b"1,0":
            self.skipTest("no German locale can be made here (Debian: locales)")
        tables = []
        for name, env in ("plain", {}), ("german", german):
            self.terrace("run", self.settings(eps1=0.5, output=name), env=env)
            tables.append(self.terrace("summary", "--format", "tsv", f"{name}/eps0.5_L4.h5", env=env).stdout)
        self.assertEqual(*tables)

    def test_a_very_low_temperature_gives_a_flat_surface(self):
        self.terrace("run", self.settings(size=9, eps1=[0, "inf"], temperatures=[0.01, 0.02]))
        rows = self.summary("out")
        self.assertEqual([(row["e"], row["m"], row["phi"], row["hbar"]) for row in rows], [(0, 1, 1, 0)] * 4)
