dnl Collective writes with checksums came with 1.10.2.
m4_define([TERRACE_PARALLEL_HDF5_PROGRAM], [AC_LANG_PROGRAM([[#include <hdf5.h>
#if !defined H5_HAVE_PARALLEL || !H5_VERSION_GE(1, 10, 2)
#error serial or too old
#endif]], [[if (MPI_Init(0, 0)) return 1;
hid_t list = H5Pcreate(H5P_FILE_ACCESS);
return H5Pset_fapl_mpio(list, MPI_COMM_WORLD, MPI_INFO_NULL) < 0 || H5Pclose(list) < 0 || MPI_Finalize();]])])

m4_define([TERRACE_DEFLATE_PROGRAM], [AC_LANG_PROGRAM([[#include <H5pubconf.h>
#ifndef H5_HAVE_FILTER_DEFLATE
#error no deflate
#endif]])])

m4_define([TERRACE_SERIAL_HDF5_PROGRAM], [AC_LANG_PROGRAM([[#include <hdf5.h>
#ifdef H5_HAVE_PARALLEL
#error parallel
#endif]])])

# TERRACE_HDF5_PLACES
# Sets terrace_places to the candidates, best first, each as KIND:WHERE. A place that the user names is the only one,
# and a loaded module goes before the system's own HDF5.
AC_DEFUN([TERRACE_HDF5_PLACES], [
terrace_named=$with_hdf5
AS_IF([test "${with_hdf5:-yes}" = yes], [terrace_named=${HDF5_ROOT:-$HDF5_DIR}])
test -z "$terrace_named" || terrace_named=$(terrace_absolute "$terrace_named")
AS_IF([test -n "$HDF5_CFLAGS$HDF5_LIBS"], [terrace_places=variables:HDF5_CFLAGS terrace_named=],
  [test -f "$terrace_named"], [terrace_places=wrapper:$terrace_named],
  [test -n "$terrace_named"],
  [terrace_places="prefix:$terrace_named wrapper:$terrace_named/bin/h5pcc wrapper:$terrace_named/bin/h5cc"],
  [terrace_places=compiler:CPPFLAGS terrace_later=
   for terrace_name in hdf5-openmpi hdf5 hdf5-mpich hdf5-serial; do
     AS_CASE([$($PKG_CONFIG --variable=pcfiledir $terrace_name 2>/dev/null)], [""], [],
       [/usr/lib*], [terrace_later="$terrace_later pkg-config:$terrace_name"],
       [terrace_places="$terrace_places pkg-config:$terrace_name"])
   done
   for terrace_name in h5pcc h5cc; do
     terrace_wrapper=$(command -v $terrace_name)
     AS_CASE([$terrace_wrapper], [""], [],
       [/usr/bin/* | /bin/*], [terrace_later="$terrace_later wrapper:$terrace_wrapper"],
       [terrace_places="$terrace_places wrapper:$terrace_wrapper"])
   done
   terrace_places="$terrace_places $terrace_later"])
])

# TERRACE_HDF5_MPI_INIT
# An HDF5 of another MPI links without complaint, and crashes in the first job. These functions tell by comparing
# conftest.hdf5, a program that uses both, with conftest.mpi, which uses MPI alone.
AC_DEFUN([TERRACE_HDF5_MPI_INIT], [
# terrace_mpi_libraries PROGRAM: the MPI libraries for C that it loads
terrace_mpi_libraries () {
  LD_LIBRARY_PATH=$terrace_load_path ldd "$[1]" 2>/dev/null | $AWK '$[1] ~ /^libmpi(ch)?\.so/ { print $[1] }' | sort -u
}

# terrace_runs PROGRAM
terrace_runs () {
  LD_LIBRARY_PATH=$terrace_load_path timeout -s KILL 20 "$[1]" </dev/null >&AS_MESSAGE_LOG_FD 2>&1
}

# terrace_same_mpi LINKER-FLAG...
terrace_same_mpi () {
  terrace_load_path=$(terrace_pick '^-L/' "$[@]" | sed 's/-L\(@<:@^ @:>@*\) /\1:/g')$LD_LIBRARY_PATH
  terrace_ours=$(terrace_mpi_libraries ./conftest.mpi)
  for terrace_library in $(terrace_mpi_libraries ./conftest.hdf5); do
    test "$terrace_library" = "${terrace_ours:-$terrace_library}" || return 1
  done
  # A static HDF5 shows only when it runs. That proves nothing where MPI cannot start, as on some login nodes.
  terrace_runs ./conftest.hdf5 2>&AS_MESSAGE_LOG_FD || test $? -eq 137 || ! terrace_runs ./conftest.mpi
}
])

# TERRACE_HDF5
# Sets HDF5_CFLAGS and HDF5_LIBS for a parallel HDF5 of our MPI, with deflate. Goes after TERRACE_MPI.
AC_DEFUN([TERRACE_HDF5], [
AC_ARG_WITH([hdf5], [AS_HELP_STRING([--with-hdf5=PREFIX], [where parallel HDF5 is installed, or the path of h5pcc])])
AC_ARG_VAR([HDF5_ROOT], [where parallel HDF5 is installed])
AC_ARG_VAR([HDF5_DIR], [the same as HDF5_ROOT])
AC_ARG_VAR([HDF5_CFLAGS], [compiler flags for HDF5, in place of a search])
AC_ARG_VAR([HDF5_LIBS], [linker flags for HDF5, in place of a search])
AC_MSG_CHECKING([for parallel HDF5])
TERRACE_HDF5_PLACES
TERRACE_HDF5_MPI_INIT
TERRACE_LINKS([$MPI_CFLAGS], [$MPI_LIBS], [TERRACE_MPI_PROGRAM], [], [], [conftest.mpi])
terrace_have_hdf5=no terrace_flaw=
for terrace_place in $terrace_places; do
  terrace_where=${terrace_place@%:@*:} terrace_static=
  AS_CASE([$terrace_place],
    [variables:*], [: "${HDF5_LIBS:=-lhdf5}"],
    [compiler:*], [HDF5_CFLAGS= HDF5_LIBS=-lhdf5],
    [prefix:*], [test -f "$terrace_where/include/hdf5.h" || continue
      HDF5_CFLAGS=-I$terrace_where/include
      HDF5_LIBS="$(terrace_library_dirs "$terrace_where")-lhdf5"],
    [pkg-config:*], [HDF5_CFLAGS=$($PKG_CONFIG --cflags $terrace_where)
      HDF5_LIBS=$($PKG_CONFIG --libs $terrace_where)],
    [terrace_shown=$("$terrace_where" -show conftest.c 2>/dev/null) || continue
     HDF5_CFLAGS=$(terrace_pick '^-I' $terrace_shown)
     HDF5_LIBS="$(terrace_pick '^-L' $terrace_shown)-lhdf5"
     terrace_static=$(terrace_pick '^-l' $terrace_shown)])
  dnl A static HDF5 needs its own libraries named too.
  for terrace_more in "" "${terrace_static:--lz -ldl -lm}"; do
    TERRACE_LINKS([$HDF5_CFLAGS $MPI_CFLAGS], [$HDF5_LIBS $terrace_more $MPI_LIBS], [TERRACE_PARALLEL_HDF5_PROGRAM],
      [HDF5_LIBS="$HDF5_LIBS $terrace_more"; break], [], [conftest.hdf5])
  done
  AS_IF([test $terrace_links = no],
    [TERRACE_LINKS([$HDF5_CFLAGS], [], [TERRACE_SERIAL_HDF5_PROGRAM],
      [: "${terrace_flaw:=$terrace_where is a serial HDF5, built without MPI}"])],
    [! terrace_same_mpi $HDF5_LIBS $MPI_LIBS $LDFLAGS],
    [: "${terrace_flaw:=$terrace_where was built with another MPI than that of ${MPICC:-$CC}}"],
    [TERRACE_LINKS([$HDF5_CFLAGS], [], [TERRACE_DEFLATE_PROGRAM], [terrace_have_hdf5="yes, by $terrace_where"; break],
      [: "${terrace_flaw:=$terrace_where was built without zlib, so it has no deflate filter}"])])
done
rm -f conftest.mpi conftest.hdf5
AC_MSG_RESULT([$terrace_have_hdf5])
AS_IF([test "$terrace_have_hdf5" = no], [
  AS_IF([test $terrace_have_mpi = no], [terrace_why=" (none can be checked without MPI)"],
    [test -n "$terrace_flaw"], [terrace_why=": the one found by $terrace_flaw"],
    [terrace_why=${terrace_named:+": there is none that works in $terrace_named"}])
  TERRACE_MISSING([parallel HDF5, 1.10.2 or later$terrace_why], [libhdf5-openmpi-dev (for MPICH, libhdf5-mpich-dev)],
    [load a parallel HDF5 module made for your MPI, or give --with-hdf5=PREFIX])])
])
