"""Setting up studies, and looking into their journals."""
import re

from program import parse_tsv
from runs import RunTest

SOLID_ON_SOLID = "eps1 = 0; corrals = true;"
HONEYCOMB = 'eps1 = "inf"; lattice = "honeycomb";'


def study_text(model, study="hours = 0.001;", output="out"):
    return f'model = {{ {model} }};\nstudy = {{ {study} }};\noutput = "{output}";\n'


def journal(directory):
    """The text of the one journal there; empty before it is written."""
    return "".join(path.read_text() for path in directory.glob("*.study"))


def stage_count(directory):
    return journal(directory).count("decision =")


def sweeps_by_run(directory):
    found = re.findall(r'stage = (\d+); last_stage = \d+; boundary = "(\w+)"; size = (\d+);.* sweeps = (\d+)L',
                       journal(directory))
    return {(int(stage), boundary, int(size)): int(sweeps) for stage, boundary, size, sweeps in found}


def hours_spent(directory):
    return float(re.findall(r"work = ([^;]+);", journal(directory))[-1]) / 3600


class StudyTest(RunTest):
    def study(self, model, study="hours = 0.001;", output="out"):
        """Writes a settings file and returns its name."""
        (self.scratch / f"{output}.cfg").write_text(study_text(model, study, output))
        return f"{output}.cfg"

    def answers(self, output="out"):
        return parse_tsv(self.terrace("analyze", "--format", "tsv", output).stdout)

    def assert_near(self, row, name, exact):
        self.assertLessEqual(abs(row[name] - exact), 3 * row[name + "_err"], (name, row[name], row[name + "_err"]))
