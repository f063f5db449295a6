"""Running terrace on a disk that misbehaves. disk_faults.c says how a fault is spelt."""
import functools
import os
import pathlib
import subprocess
import tempfile

from program import SOURCE
from runs import RunTest

ALWAYS = 10**9


@functools.cache
def library_directory():
    directory = tempfile.TemporaryDirectory(prefix="terrace-faults-")
    subprocess.run(["cc", "-D_GNU_SOURCE", "-shared", "-fPIC", "-o", f"{directory.name}/faults.so",
                    SOURCE / "tests/support/disk_faults.c", "-ldl"], check=True)
    return directory


class FaultTest(RunTest):
    def fault(self, call, action, part=".h5", spare=0, hit=1, lowest_rank=0):
        """The environment for a start with this fault."""
        self.state = pathlib.Path(tempfile.mkdtemp(dir=self.scratch))
        return {"LD_PRELOAD": f"{library_directory().name}/faults.so", "DISK_FAULT_STATE": str(self.state),
                "DISK_FAULT": f"{call} {action} {part} {spare} {hit} {lowest_rank}",
                "ASAN_OPTIONS": "verify_asan_link_order=0"}

    def fired(self):
        return (self.state / "fired").exists()

    def assert_tidy(self):
        self.assertEqual([name for name in os.listdir(self.out) if ".new" in name or "damaged" in name], [])
