"""Configuring, building and installing as users do, without root: `make check-install`. Written for Debian."""
import os
import pathlib
import pwd
import re
import shutil
import subprocess
import tarfile
import tempfile
import unittest

SOURCE = pathlib.Path(os.environ["TERRACE_SOURCE"])
TARBALL = pathlib.Path(os.environ["TERRACE_TARBALL"])
NOBODY = pwd.getpwnam("nobody")
AS_USER = {"user": NOBODY.pw_uid, "group": NOBODY.pw_gid, "extra_groups": []} if os.geteuid() == 0 else {}
QUICK = "CFLAGS=-O0"
DESCRIBE = "describe", "--tags", "--always", "--dirty"
needs_git = unittest.skipUnless((SOURCE / ".git").exists(), "the source is not a git clone")
needs_mpich = unittest.skipUnless(shutil.which("h5pcc.mpich"), "libhdf5-mpich-dev is not installed")


def output_of(*command):
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout.strip()


def tracked(*paths):
    return set(output_of("git", "-C", SOURCE, "ls-files", "-z", *paths).strip("\0").split("\0"))


def files_in(directory):
    return {str(path.relative_to(directory)) for path in directory.rglob("*") if not path.is_dir()}


def system_directory(package, option):
    return pathlib.Path(output_of("pkg-config", option, package).split()[0][2:])


def copy_library(library, prefix):
    """Returns the copy that a program linked against the prefix should load."""
    soname = re.search(r"SONAME\s+(\S+)", output_of("objdump", "-p", library))[1]
    (prefix / "lib").mkdir(parents=True, exist_ok=True)
    shutil.copy(library, prefix / "lib" / soname)
    (prefix / "lib" / pathlib.Path(library).name).symlink_to(soname)
    return prefix / "lib" / soname


def write_script(path, body):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)


class Case(unittest.TestCase):
    def setUp(self):
        os.umask(0o022)
        self.home = pathlib.Path(self.enterContext(tempfile.TemporaryDirectory(prefix="terrace-install-")))
        self.environment = {"PATH": "/usr/bin:/bin", "HOME": str(self.home), "TMPDIR": str(self.home)}
        self.give_to_user(self.home)
        shutil.copy(TARBALL, self.home)
        self.call(self.home, "tar", "-x", "-z", "-f", TARBALL.name)
        self.tree = self.home / TARBALL.name.removesuffix(".tar.gz")

    def give_to_user(self, path):
        if AS_USER:
            output_of("chown", "-R", f"{NOBODY.pw_uid}:{NOBODY.pw_gid}", path)

    def directory(self, name):
        path = self.home / name
        path.mkdir()
        self.give_to_user(path)
        return path

    def call(self, where, *command, fails=False, **variables):
        variables = {name: str(value) for name, value in variables.items()}
        done = subprocess.run(command, cwd=where, env=self.environment | variables, stdin=subprocess.DEVNULL, text=True,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT, timeout=1200, **AS_USER)
        self.assertEqual(done.returncode != 0, fails, done.stdout[-4000:])
        return done.stdout

    def assert_runs_an_example(self, prefix):
        elsewhere = self.directory("some where")
        program = prefix / "bin/terrace"
        self.call(elsewhere, "mpirun", "--oversubscribe", "--bind-to", "none", "-n", "2", program, "run",
                  prefix / "share/terrace/config/demo.cfg", "--set", "model.size=5", "--set", "run.sweeps=2000",
                  OMPI_MCA_mpi_yield_when_idle=1)
        summary = self.call(elsewhere, program, "summary", "--format", "tsv", "runs/demo")
        self.assertEqual(len(re.findall(r"^5\t0\t2\.", summary, re.MULTILINE)), 8, summary)


class Installing(Case):
    def path_without(self, pattern):
        directory = self.directory("bin")
        for program in pathlib.Path("/usr/bin").iterdir():
            if not re.match(pattern, program.name):
                (directory / program.name).symlink_to(program)
        return str(directory)

    @needs_git
    def test_the_tarball_holds_every_tracked_file_and_nothing_built(self):
        with tarfile.open(TARBALL) as archive:
            packed = {member.name.split("/", 1)[1] for member in archive if not member.isdir()}
        self.assertEqual(tracked() - packed, set())
        self.assertEqual((self.tree / ".commit").read_text().strip(), output_of("git", "-C", SOURCE, *DESCRIBE))
        generated = r"build-aux/|(configure|aclocal\.m4|Makefile\.in|src/config\.h\.in|\.commit)$"
        self.assertEqual({name for name in packed - tracked() if not re.match(generated, name)}, set())

    def test_from_the_tarball_with_no_autotools_and_no_test_tools(self):
        self.environment["PATH"] = self.path_without(r"auto|aclocal|m4$|python|git")
        build, prefix = self.directory("build"), self.home / "prefix"
        self.call(build, self.tree / "configure", f"--prefix={prefix}", QUICK, "--with-cmocka=/nonexistent",
                  "PYTHON=/nonexistent")
        self.call(build, "make", "-j2")
        self.call(build, "make", "install")
        self.assertIn(f'"{(self.tree / ".commit").read_text().strip()}"', (build / "src/base/commit.c").read_text())
        self.assertRegex(self.call(build, "make", "check", fails=True), "need cmocka .* and Python 3 with h5py")

        expected = {"bin/terrace", "share/man/man1/terrace.1", "share/bash-completion/completions/terrace",
                    "share/doc/terrace/README.md", "share/doc/terrace/docs/settings.md"}
        for directory in "config", "jobs":
            expected |= {f"share/terrace/{directory}/{name}" for name in files_in(SOURCE / directory)}
        self.assertEqual(expected - files_in(prefix), set())

        stage = self.home / "a stage"
        self.call(build, "make", "install", f"DESTDIR={stage}", "prefix=/opt/other")
        self.assertEqual(files_in(stage), {f"opt/other/{name}" for name in files_in(prefix)})
        self.call(build, "make", "uninstall", f"DESTDIR={stage}", "prefix=/opt/other")
        self.assertEqual(files_in(stage), set())

        shutil.rmtree(build)
        shutil.rmtree(self.tree)
        self.assert_runs_an_example(prefix)

    @needs_git
    def test_from_a_git_clone(self):
        clone, prefix = self.home / "clone", self.home / "prefix"
        output_of("git", "clone", "--quiet", SOURCE.as_uri(), clone)
        self.give_to_user(clone)
        said = self.call(clone, "./bootstrap", f"--prefix={prefix}", QUICK, LOADEDMODULES="openmpi",
                         TERRACE_EXTRA_PACKAGES="terrace-absent-package")
        self.assertRegex(said, "installing nothing without root.* terrace-absent-package")
        self.call(clone, "make", "install")
        self.assertEqual(self.call(clone, "git", "status", "--porcelain"), "")
        self.assert_runs_an_example(prefix)

        self.assertNotIn("CC", self.call(clone, "make"))
        self.call(clone, "git", "tag", "v9.9")
        self.assertEqual(re.findall(r"CC +(\S+)", self.call(clone, "make")), ["src/base/commit.o"])
        self.assertIn(b"v9.9\0", (clone / "src/terrace").read_bytes())


class FindingLibraries(Case):
    """The unusual prefixes hold copies of the system's libraries, and the copies must be the ones chosen."""

    def setUp(self):
        super().setUp()
        self.hdf5, self.mpi = self.home / "odd/hdf5", self.home / "odd/mpi"
        shutil.copytree(system_directory("hdf5-openmpi", "--cflags-only-I"), self.hdf5 / "include")
        self.libhdf5 = copy_library(system_directory("hdf5-openmpi", "--libs-only-L") / "libhdf5.so", self.hdf5)
        self.libmpi = copy_library(system_directory("ompi-c", "--libs-only-L") / "libmpi.so", self.mpi)
        write_script(self.mpi / "bin/mpicc", f'exec /usr/bin/mpicc -L{self.mpi}/lib "$@"')

    def configure(self, *arguments, **variables):
        """Returns the Makefile's variables."""
        self.call(self.tree, "./configure", QUICK, *arguments, **variables)
        return dict(re.findall(r"^(\w+) = *(.*)$", (self.tree / "Makefile").read_text(), re.MULTILINE))

    def test_the_installed_program_loads_the_libraries_that_were_named(self):
        libconfig, prefix = self.home / "odd/libconfig", self.home / "prefix"
        copy = copy_library(output_of("gcc", "-print-file-name=libconfig.so"), libconfig)
        (libconfig / "include").mkdir()
        shutil.copy("/usr/include/libconfig.h", libconfig / "include")
        self.configure(f"--prefix={prefix}", f"--with-hdf5={self.hdf5}", f"--with-mpi={self.mpi}",
                       "--with-libconfig=../odd/libconfig", "PKG_CONFIG=false")
        self.call(self.tree, "make", "-j2", "install")
        loaded = re.findall(r"=> (\S+)", self.call(self.home, "ldd", prefix / "bin/terrace"))
        self.assertLessEqual({self.libhdf5, self.libmpi, copy}, {pathlib.Path(path).resolve() for path in loaded})
        self.assert_runs_an_example(prefix)

    def test_hdf5_is_found_in_each_usual_way(self):
        flags = {"CPPFLAGS": f"-I{self.hdf5}/include", "LDFLAGS": f"-L{self.hdf5}/lib"}
        (self.hdf5 / "hdf5.pc").write_text("Name: HDF5\nDescription: a copy\nVersion: 1.10\n"
                                           f"Cflags: {flags['CPPFLAGS']}\nLibs: {flags['LDFLAGS']} -lhdf5\n")
        wrapper = pathlib.Path("/usr/bin/h5pcc.openmpi").read_text()
        wrapper = re.sub(r"(?m)^libdevdir=.*", f"libdevdir={self.hdf5}/lib", wrapper)
        write_script(self.hdf5 / "bin/h5pcc", re.sub(r"(?m)^includedir=.*", f"includedir={self.hdf5}/include", wrapper))
        for variables in ({"HDF5_ROOT": self.hdf5}, {"HDF5_DIR": self.hdf5}, {"PKG_CONFIG_PATH": self.hdf5}, flags,
                          {"PATH": f"{self.hdf5}/bin:/usr/bin:/bin"}):
            with self.subTest(list(variables)):
                made = self.configure(**variables)
                self.assertIn(flags["CPPFLAGS"], made["HDF5_CFLAGS"] + made["CPPFLAGS"])
                self.assertIn(f"-rpath,{self.hdf5}/lib", made["RPATH_LDFLAGS"])

    def test_mpi_is_found_in_each_usual_way(self):
        mpicc = self.mpi / "bin/mpicc"
        for variables in ({"MPICC": mpicc}, {"CC": mpicc}, {"CC": "gcc", "MPICC": mpicc}, {"MPI_HOME": self.mpi},
                          {"CC": "gcc", "PATH": f"{self.mpi}/bin:/usr/bin:/bin"}):
            with self.subTest(list(variables)):
                self.assertIn(f"-rpath,{self.mpi}/lib", self.configure(**variables)["RPATH_LDFLAGS"])

    def test_a_serial_hdf5_is_refused_by_name(self):
        header = self.hdf5 / "include/H5pubconf.h"
        header.write_text(header.read_text().replace("#define H5_HAVE_PARALLEL 1", ""))
        said = self.call(self.tree, "./configure", HDF5_ROOT=self.hdf5, fails=True)
        self.assertIn(f"{self.hdf5} is a serial HDF5", said)

    def test_an_hdf5_without_deflate_is_refused(self):
        header = self.hdf5 / "include/H5pubconf.h"
        header.write_text(header.read_text().replace("#define H5_HAVE_FILTER_DEFLATE 1", ""))
        said = self.call(self.tree, "./configure", HDF5_ROOT=self.hdf5, fails=True)
        self.assertIn(f"{self.hdf5} was built without zlib", said)

    @needs_mpich
    def test_an_hdf5_of_another_mpi_is_refused(self):
        static = {"HDF5_CFLAGS": f"-I{system_directory('hdf5-mpich', '--cflags-only-I')}",
                  "HDF5_LIBS": re.search(r"\S+/libhdf5\.a .*", output_of("h5pcc.mpich", "-show", "a.c"))[0]}
        no_start = {"OMPI_MCA_pml": "none_such"}
        for mpi, variables in (("mpich", {"HDF5_ROOT": "/usr/bin/h5pcc.openmpi"}), ("openmpi", static),
                               ("openmpi", {"HDF5_ROOT": "/usr/bin/h5pcc.mpich", **no_start})):
            with self.subTest(mpi=mpi, variables=list(variables)):
                said = self.call(self.tree, "./configure", f"MPICC=mpicc.{mpi}", fails=True, **variables)
                self.assertIn(f"was built with another MPI than that of mpicc.{mpi}", said)

    @needs_mpich
    def test_of_two_hdf5s_that_of_our_mpi_is_chosen(self):
        self.assertIn("hdf5/mpich", self.configure("MPICC=mpicc.mpich")["HDF5_LIBS"])

    def test_a_node_where_mpi_cannot_start_can_still_build(self):
        self.assertIn("hdf5/openmpi", self.configure(OMPI_MCA_pml="none_such")["HDF5_LIBS"])

    def test_versions_that_are_too_old_are_refused(self):
        old = self.home / "old"
        (old / "gsl").mkdir(parents=True)
        for name, macro in ("gsl/gsl_version.h", "GSL_MINOR_VERSION"), ("libconfig.h", "LIBCONFIG_VER_MINOR"):
            header = pathlib.Path("/usr/include", name).read_text()
            (old / name).write_text(re.sub(rf"(#define {macro}) .*", r"\1 4", header))
        said = self.call(self.tree, "./configure", f"CPPFLAGS=-I{old} -U__GNUC__ -D__GNUC__=8", fails=True)
        self.assertEqual(re.findall(r"(?m)^  \* (.*)", said),
                         ["GCC 9 or later, or Clang", "libconfig, 1.5 or later", "GSL, 2.5 or later"])

    def test_all_that_is_missing_is_named_at_once(self):
        options = [f"--with-{name}=/nonexistent" for name in ("mpi", "hdf5", "libconfig", "gsl", "random123")]
        said = self.call(self.tree, "./configure", *options, fails=True).split("configure: error:")[1]
        for package in ("libopenmpi-dev", "libhdf5-openmpi-dev", "libconfig-dev", "libgsl-dev", "librandom123-dev"):
            self.assertIn(f"apt-get install {package}", said)
