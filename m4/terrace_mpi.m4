# TERRACE_PROG_MPICC
# Finds MPI's compiler wrapper, and makes it the compiler unless CC is given. Goes before AC_PROG_CC.
AC_DEFUN([TERRACE_PROG_MPICC], [
AC_ARG_WITH([mpi], [AS_HELP_STRING([--with-mpi=PREFIX], [where MPI is installed])])
AC_ARG_VAR([MPICC], [MPI's C compiler wrapper])
AS_IF([test "${with_mpi:-yes}" != yes], [MPICC=$(terrace_absolute "$with_mpi")/bin/mpicc])
terrace_mpi_chosen=${MPICC:+yes}
terrace_mpi_path=
for terrace_prefix in $MPI_HOME $MPI_ROOT; do terrace_mpi_path=$terrace_mpi_path$terrace_prefix/bin$PATH_SEPARATOR; done
AS_IF([test -z "$MPICC"], [AC_PATH_PROG([MPICC], [mpicc], [], [$terrace_mpi_path$PATH])])
AS_IF([test -z "$CC" && test -n "$MPICC" && $MPICC --version >/dev/null 2>&1], [CC=$MPICC])
])

m4_define([TERRACE_MPI_PROGRAM], [AC_LANG_PROGRAM([[#include <mpi.h>]], [[return MPI_Init(0, 0) || MPI_Finalize();]])])

# TERRACE_MPI
# Sets MPI_CFLAGS and MPI_LIBS: empty if CC brings MPI along, or else what the wrapper would have added.
AC_DEFUN([TERRACE_MPI], [
AC_MSG_CHECKING([for MPI])
terrace_mpi_shown=$(${MPICC:-false} -show conftest.c 2>/dev/null)
terrace_mpi_places="compiler wrapper flags ompi-c mpich"
AS_IF([test -n "$terrace_mpi_chosen" && test "$CC" != "$MPICC"], [terrace_mpi_places=wrapper])
terrace_have_mpi=no
for terrace_place in $terrace_mpi_places; do
  AS_CASE([$terrace_place],
    [compiler], [MPI_CFLAGS= MPI_LIBS=],
    [wrapper], [test -n "$terrace_mpi_shown" || continue
      MPI_CFLAGS=$(terrace_pick '^-(I|D|pthread)' $terrace_mpi_shown)
      MPI_LIBS=$(terrace_pick '^-(L|l|Wl,|pthread)' $terrace_mpi_shown)],
    [flags], [MPI_CFLAGS= MPI_LIBS=-lmpi],
    [$PKG_CONFIG --exists $terrace_place || continue
     MPI_CFLAGS=$($PKG_CONFIG --cflags $terrace_place)
     MPI_LIBS=$($PKG_CONFIG --libs $terrace_place)])
  TERRACE_LINKS([$MPI_CFLAGS], [$MPI_LIBS], [TERRACE_MPI_PROGRAM], [terrace_have_mpi=yes; break])
done
AC_MSG_RESULT([$terrace_have_mpi])
AS_IF([test $terrace_have_mpi = no], [MPI_CFLAGS= MPI_LIBS=
  TERRACE_MISSING([MPI${terrace_mpi_chosen:+: $MPICC does not work}], [libopenmpi-dev openmpi-bin],
    [load an MPI module, or give MPICC=/path/to/mpicc or --with-mpi=PREFIX])])
terrace_mpi_dirs=$MPI_LIBS
test -n "$MPI_LIBS" || terrace_mpi_dirs=$($CC -show conftest.c 2>/dev/null)
AC_SUBST([MPI_CFLAGS])
AC_SUBST([MPI_LIBS])
])
