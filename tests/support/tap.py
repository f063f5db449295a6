"""Run one unittest module and report each case in TAP, for Automake's harness.

    tap.py MODULE.py [PART-OF-A-NAME]

With CI=true, a case that is skipped has failed.
"""
import importlib.util
import os
import pathlib
import sys
import time
import unittest


def cases(suite):
    for test in suite:
        yield from cases(test) if isinstance(test, unittest.TestSuite) else [test]


class TapResult(unittest.TestResult):
    number = 0
    began = 0.0

    def report(self, verdict, test, remark=""):
        self.number += 1
        print(f"{verdict} {self.number} - {test.id()}{remark}", flush=True)

    def startTest(self, test):
        super().startTest(test)
        self.began = time.monotonic()

    def addSuccess(self, test):
        self.report("ok", test, f" ({time.monotonic() - self.began:.1f} s)")

    def addSkip(self, test, reason):
        if os.environ.get("CI") == "true":
            self.addError(test, (AssertionError, AssertionError(f"CI may skip nothing: {reason}"), None))
        else:
            self.report("ok", test, f" # SKIP {reason}")

    def addError(self, test, err):
        super().addError(test, err)
        self.report("not ok", test)
        for line in self.errors[-1][1].splitlines():
            print("#", line, flush=True)

    addFailure = addError

    def addSubTest(self, test, subtest, err):
        if err is not None:
            self.addError(subtest, err)


def main():
    path = pathlib.Path(sys.argv[1])
    wanted = sys.argv[2] if len(sys.argv) > 2 else ""
    spec = importlib.util.spec_from_file_location(path.stem, path)
    module = sys.modules[path.stem] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    found = cases(unittest.defaultTestLoader.loadTestsFromModule(module))
    result = TapResult()
    unittest.TestSuite(test for test in found if wanted in test.id()).run(result)
    print(f"1..{result.number}")
    return 0 if result.number and not result.errors else 1


if __name__ == "__main__":
    sys.exit(main())
