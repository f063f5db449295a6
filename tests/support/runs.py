"""Looking into the files of a run, for the tests of running, stopping and continuing."""
import h5py
from program import ProgramTest

RESULT = "eps0_L4.h5"
CHECKPOINT = "eps0_L4.checkpoint.h5"
PREVIOUS = "eps0_L4.previous.checkpoint.h5"
ENDLESS = 10**12  # sweeps


def arrays(path):
    """The shape and bytes of every dataset but the checksums of a plain checkpoint. Clock readings are all attributes,
    so equal runs have equal arrays."""
    found = {}
    with h5py.File(path) as file:
        file.visititems(lambda name, item: found.update(
            {name: (item.shape, item[()].tobytes())} if isinstance(item, h5py.Dataset) else {}))
    return {name: value for name, value in found.items() if not name.startswith("checksums/")}


def progress(path):
    """The attributes of / and /progress, or none if there is no such file at the moment."""
    try:
        with open(path, "rb") as opened, h5py.File(opened) as file:
            return {**file.attrs, **file["progress"].attrs}
    except FileNotFoundError:
        return {}


def contents(directory):
    return {path.name: path.read_bytes() for path in directory.iterdir()}


class RunTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.out = self.scratch / "out"

    def assert_same_run(self, first, second, names=(RESULT, CHECKPOINT)):
        """In two directories: bit for bit the same ladder, swap statistics, histograms, surfaces and chain."""
        for name in names:
            ours, theirs = arrays(self.scratch / first / name), arrays(self.scratch / second / name)
            self.assertIn("histograms/energy", ours)
            self.assertEqual([key for key in {*ours, *theirs} if ours.get(key) != theirs.get(key)], [], name)

    def assert_same_summary(self, first, second):
        ours, theirs = (self.terrace("summary", "--format", "tsv", path).stdout for path in (first, second))
        self.assertGreater(len(ours.splitlines()), 1)
        self.assertEqual(ours, theirs)

    def assert_said_once(self, done, *words):
        """The program gave one error, however many ranks it had, and it holds these words."""
        self.assertEqual(done.stderr.count("terrace: "), 1, done.stderr)
        for word in words:
            self.assertIn(word, done.stderr[done.stderr.index("terrace: "):])

    def start_and_await_files(self, *arguments, **options):
        job = self.start("run", *arguments, **options)
        self.wait_until((self.out / RESULT).exists, job)
        return job
