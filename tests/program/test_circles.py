"""No modules call each other in a circle. The object files say who calls whom."""
import graphlib
import os
import subprocess
import unittest
from pathlib import Path


def symbols(path):
    """The names that an object file defines, and those that it takes from others."""
    lines = subprocess.run(["nm", "-gP", path], capture_output=True, text=True, check=True).stdout.splitlines()
    kinds = dict(line.split()[:2] for line in lines)
    used = {name for name, kind in kinds.items() if kind == "U"}
    return set(kinds) - used, used


class Circles(unittest.TestCase):
    def test_no_modules_call_each_other_in_a_circle(self):
        source, build = Path(os.environ["TERRACE_SOURCE"], "src"), Path(os.environ["TERRACE"]).parent
        # By the sources, since a build tree keeps the objects of files that are gone.
        modules = [path.relative_to(source) for path in source.rglob("*.c")]
        tables = {str(module): symbols(build / module.with_suffix(".o")) for module in modules}
        homes = {name: module for module, (defined, _) in tables.items() for name in defined}
        calls = {module: {homes[name] for name in used if name in homes} for module, (_, used) in tables.items()}
        self.assertIn("cli/run.c", calls["cli/main.c"])
        try:
            graphlib.TopologicalSorter(calls).prepare()
        except graphlib.CycleError as error:
            self.fail(" calls ".join(reversed(error.args[1])))
