"""A cluster on one machine: nodes with a name, a network and a small disk of their own, and all other files shared.

    class Example(NodesTest):
        def test_it(self):
            self.finish(self.start_on([2, 1, 1], "run", self.settings()))

The nodes are namespaces, joined by a bridge in one more. Nothing leads out of them, and ranks on different nodes can
talk only through TCP.
"""
import contextlib
import os
import pathlib
import shlex
import shutil
import signal
import subprocess
import tempfile
import unittest

from program import TIMEOUT, litter_in
from runs import RunTest

NETWORK = "10.0.0.0/24"
PATH = os.environ["PATH"] + ":/usr/sbin:/sbin"


def network_of(pid):
    """None if the process has ended."""
    with contextlib.suppress(OSError):
        return os.readlink(f"/proc/{pid}/ns/net")


class Namespaces:
    """They last while a process waits on our pipe, so they end with the test however that ends."""

    def __init__(self):
        self.holder = subprocess.Popen(["unshare", "--net", "--uts", "--mount", "sh", "-c", "echo ready; exec cat"],
                                       stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        if (said := self.holder.stdout.readline()) != b"ready\n":
            self.holder.communicate()
            raise unittest.SkipTest(f"cannot make nodes: {said.decode().strip()}")
        self.network = network_of(self.holder.pid)
        self.enter = ["nsenter", f"--target={self.holder.pid}", "--net", "--uts", "--mount"]

    def shell(self, script, *arguments):
        done = subprocess.run([*self.enter, "sh", "-ec", script, "sh", *map(str, arguments)], text=True,
                              env={"PATH": PATH}, capture_output=True, timeout=TIMEOUT)
        if done.returncode != 0:
            raise AssertionError(f"{script} failed:\n{done.stderr}")
        return done.stdout

    def pids(self):
        """Of what was started inside."""
        everyone = (int(path.name) for path in pathlib.Path("/proc").glob("[0-9]*"))
        return [pid for pid in everyone if pid != self.holder.pid and network_of(pid) == self.network]

    def crash(self):
        while pids := self.pids():
            for pid in pids:
                with contextlib.suppress(ProcessLookupError):
                    os.kill(pid, signal.SIGKILL)

    def close(self):
        self.crash()
        self.holder.communicate()


class Cluster:
    """nodes[0] is called node1, and so on. `local` is a directory that each node has to itself."""

    def __init__(self, count):
        if missing := [tool for tool in ("unshare", "nsenter", "ip", "mount") if not shutil.which(tool, path=PATH)]:
            raise unittest.SkipTest("cannot make nodes without " + ", ".join(missing))
        with contextlib.ExitStack() as undo:
            self.home = pathlib.Path(undo.enter_context(tempfile.TemporaryDirectory(prefix="terrace-nodes-")))
            self.local = self.home / "local"
            self.local.mkdir()
            self.switch, *self.nodes = (undo.enter_context(contextlib.closing(Namespaces())) for _ in range(count + 1))
            self.connect()
            self.write_remote_shell()
            self.close = undo.pop_all().close

    def connect(self):
        numbered = list(enumerate(self.nodes, 1))
        (self.home / "hosts").write_text("127.0.0.1 localhost\n" + "".join(f"10.0.0.{n} node{n}\n" for n, _ in numbered))
        self.switch.shell("ip link add bridge0 up type bridge")
        for n, node in numbered:
            self.switch.shell(f"ip link add port{n} up master bridge0 type veth peer name eth0 netns {node.holder.pid}")
            node.shell(f"""ip address add 10.0.0.{n}/24 dev eth0; ip link set eth0 up; ip link set lo up
                           hostname node{n}; mount --bind "$1/hosts" /etc/hosts; mount -t tmpfs tmpfs "$1/local" """,
                       self.home)

    def write_remote_shell(self):
        """What mpirun calls in place of ssh: NODE COMMAND..."""
        cases = "".join(f'node{n}) exec {shlex.join(node.enter)} sh -c "$*" ;;\n' for n, node in enumerate(self.nodes, 1))
        self.remote_shell = self.home / "enter"
        self.remote_shell.write_text(f'#!/bin/sh\nnode=$1\nshift\ncase $node in\n{cases}esac\nexit 255\n')
        self.remote_shell.chmod(0o755)

    def environment(self):
        """For Open MPI 4 and 5."""
        return {**litter_in(self.local), "OMPI_MCA_btl": "self,vader,tcp", "OMPI_MCA_btl_tcp_if_include": NETWORK,
                "OMPI_MCA_plm_rsh_agent": str(self.remote_shell), "PRTE_MCA_plm_ssh_agent": str(self.remote_shell)}

    def launcher(self, ranks, directory):
        """What goes before a program to start ranks[i] copies on nodes[i], from node1."""
        hosts = ",".join(f"node{n}:{count}" for n, count in enumerate(ranks, 1) if count)
        return [*self.nodes[0].enter, "env", f"--chdir={directory}",
                "mpirun", "--host", hosts, "--bind-to", "none", "-n", str(sum(ranks))]

    def ranks_running(self):
        """How many on each node."""
        def is_rank(pid):
            with contextlib.suppress(OSError):
                return b"OMPI_COMM_WORLD_RANK=" in pathlib.Path(f"/proc/{pid}/environ").read_bytes()
        return [sum(1 for pid in node.pids() if is_rank(pid)) for node in self.nodes]


class NodesTest(RunTest):
    """Each test has a cluster of its own."""

    node_count = 3

    def setUp(self):
        super().setUp()
        self.cluster = Cluster(self.node_count)
        self.addCleanup(self.cluster.close)

    def start_on(self, ranks, *arguments, env=None, **options):
        """As start, with ranks[i] ranks on the node i."""
        return self.start(*arguments, prefix=self.cluster.launcher(ranks, self.scratch),
                          env={**self.cluster.environment(), **(env or {})}, **options)
