"""terrace ladder, with its advice taken."""
import re

from program import ProgramTest, parse_tsv

UNEVEN = dict(size=8, temperatures=[1.6, 1.65, 1.7, 2.5, 2.55, 2.6], sweeps=30000)


class Ladder(ProgramTest):
    def rates(self, path):
        return [row["swap_rate"] for row in parse_tsv(self.terrace("status", "--format", "tsv", path).stdout)]

    def paste_and_run(self, advice, output):
        """Puts all that was printed in place of the ladder, and gives the swap rates."""
        lines = (self.scratch / "test.cfg").read_text().splitlines(keepends=True)
        (self.scratch / "pasted.cfg").write_text("".join(advice if line.startswith("ladder") else line for line in lines))
        self.terrace("run", "pasted.cfg", "--set", f"output={output}")
        return self.rates(output)

    def test_the_bottleneck_is_named_and_the_pasted_ladder_is_more_even(self):
        self.terrace("run", self.settings(**UNEVEN))
        advice = self.terrace("ladder", "out").stdout
        self.assertIn("The bottleneck is between T = 1.7 and 2.5", advice)
        before, after = self.rates("out"), self.paste_and_run(advice, "even")
        self.assertEqual(len(after), len(before))
        self.assertLess(max(after) - min(after), (max(before) - min(before)) / 2)

        advice = self.terrace("ladder", "--rate", "0.75", "even").stdout
        needed = int(re.search(r"needs (\d+) temperatures; it has 6", advice)[1])
        rates = self.paste_and_run(advice, "dense")
        self.assertEqual(len(rates), needed - 1)
        self.assertAlmostEqual(sum(rates) / len(rates), float(re.search(r"at about ([\d.]+)\.", advice)[1]), delta=0.03)
        self.assertIn("No pair stands out", self.terrace("ladder", "dense").stdout)

    def test_a_pair_that_never_swaps_gives_a_lower_bound_and_any_path_stays_a_comment(self):
        output = 'a\n"b'
        self.terrace("run", self.settings(size=16, temperatures=[1.0, 3.0], sweeps=1000, swap_every=1))
        (self.scratch / "out").rename(self.scratch / output)
        advice = self.terrace("ladder", "--count", "40", output).stdout
        self.assertRegex(advice, "(?s)The bottleneck is between T = 1 and 3.*needs at least.*never swapped")
        self.assertEqual(len(self.paste_and_run(advice, "finer")), 39)

    def test_it_says_when_there_is_nothing_to_judge(self):
        self.terrace("run", self.settings(sweeps=20, output="short"))
        self.terrace("run", self.settings(temperatures=[2.0], output="single"))
        for path, words in (("short", "Too few swaps to judge"), ("single", "one temperature")):
            advice = self.terrace("ladder", path).stdout
            self.assertIn(words, advice)
            self.assertNotIn("ladder =", advice)

    def test_bad_options_are_refused(self):
        for option, value in (("--rate", "1"), ("--rate", "0"), ("--count", "1"), ("--count", "5000")):
            self.assertIn(f"{option}: '{value}'", self.terrace("ladder", option, value, ".", status=2).stderr)
