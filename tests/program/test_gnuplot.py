"""The versions of gnuplot differ."""
import os
import re

from runs import RunTest


class Versions(RunTest):
    def setUp(self):
        super().setUp()
        self.terrace("run", self.settings())

    def test_no_white_disc_hides_a_short_error_bar(self):
        """From 5.4 on, gnuplot puts one under each point, and there it can only be shrunk to nothing."""
        self.terrace("report", "out")
        with_bars = [path for path in self.out.glob("report/*.gp") if "yerror" in path.read_text()]
        self.assertTrue(with_bars)
        for script in with_bars:
            drawn = script.with_suffix(".svg").read_text()
            points = re.findall(r"<use xlink:href='#gpPt\d+'[^>]* scale\(([\d.]+)\)' color='([^']*)'", drawn)
            self.assertTrue(points, script.name)
            self.assertEqual([size for size, colour in points if colour in ("#FFFFFF", "white") and float(size)], [], script.name)

    def test_one_that_is_too_old_is_named(self):
        old = self.scratch / "gnuplot"
        old.write_text("#!/bin/sh\necho gnuplot 5.0 patchlevel 7\n")
        old.chmod(0o755)
        done = self.terrace("report", "out", env={"PATH": f"{self.scratch}:{os.environ['PATH']}"}, status=1)
        self.assert_said_once(done, "gnuplot 5.2 or later", "5.0 patchlevel 7")
        self.assertFalse((self.out / "report").exists())
