AC_PREREQ([2.69])
AC_INIT([terrace], [1.0.0])
AC_CONFIG_SRCDIR([src/cli/main.c])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_MACRO_DIR([m4])
AC_CONFIG_HEADERS([src/config.h])
AC_REQUIRE_AUX_FILE([tap-driver.sh])
dnl Makefile.am overrides check-TESTS, to close the tests with a count.
AM_INIT_AUTOMAKE([foreign subdir-objects tar-ustar -Wall -Wno-override])
AM_SILENT_RULES([yes])

dnl No -march: the vector code is chosen at run time, since the nodes of a cluster differ.
: "${CFLAGS=-O2 -g}"
TERRACE_SEARCH_INIT
TERRACE_PROG_MPICC
AC_PROG_CC
AM_PROG_AR
AC_PROG_RANLIB
AC_PROG_AWK

dnl Clang calls itself GCC 4.
AC_MSG_CHECKING([whether the compiler is new enough])
AC_COMPILE_IFELSE([AC_LANG_PROGRAM([[#if !defined __clang__ && __GNUC__ < 9
#error too old
#endif]])], [AC_MSG_RESULT([yes])],
  [AC_MSG_RESULT([no])
   TERRACE_MISSING([GCC 9 or later, or Clang], [gcc], [load a newer compiler's module and an MPI made for it])])

TERRACE_MPI
TERRACE_HDF5
TERRACE_LIBRARY([LIBCONFIG], [libconfig], [-lconfig], [libconfig.h],
  [AC_LANG_PROGRAM([[#include <libconfig.h>
#if LIBCONFIG_VER_MAJOR * 100 + LIBCONFIG_VER_MINOR < 105
#error too old
#endif]], [[config_t c; config_init(&c); return config_read_string(&c, "");]])],
  [TERRACE_MISSING([libconfig, 1.5 or later], [libconfig-dev],
    [load its module, or build https://github.com/hyperrealm/libconfig and give --with-libconfig=PREFIX])])
TERRACE_LIBRARY([GSL], [gsl], [-lgsl -lgslcblas -lm], [gsl/gsl_version.h],
  [AC_LANG_PROGRAM([[#include <gsl/gsl_statistics_double.h>
#include <gsl/gsl_version.h>
#if GSL_MAJOR_VERSION * 100 + GSL_MINOR_VERSION < 205
#error too old
#endif]], [[double x = 0; return gsl_stats_median(&x, 1, 1) > 0;]])],
  [TERRACE_MISSING([GSL, 2.5 or later], [libgsl-dev],
    [load its module, or build https://www.gnu.org/software/gsl/ and give --with-gsl=PREFIX])])
TERRACE_LIBRARY([RANDOM123], [random123], [], [Random123/threefry.h],
  [AC_LANG_PROGRAM([[#include <Random123/threefry.h>]], [[return !sizeof(threefry4x64_ctr_t);]])],
  [TERRACE_MISSING([Random123 (headers only)], [librandom123-dev],
    [unpack https://github.com/DEShawResearch/random123 and give --with-random123=DIRECTORY])])
AC_SEARCH_LIBS([pthread_create], [pthread], [],
  [TERRACE_MISSING([POSIX threads], [libc6-dev], [install the development files of the C library])])
TERRACE_ICONV([$HDF5_CFLAGS $LIBCONFIG_CFLAGS $GSL_CFLAGS $RANDOM123_CFLAGS $MPI_CFLAGS],
  [$HDF5_LIBS $LIBCONFIG_LIBS $GSL_LIBS $MPI_LIBS])
TERRACE_REPORT_MISSING

dnl Only `make check` needs these, so only it complains.
MISSING_FOR_TESTS=
TERRACE_LIBRARY([CMOCKA], [cmocka], [-lcmocka], [cmocka.h],
  [AC_LANG_PROGRAM([[#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <cmocka.h>]], [[print_message("found");]])],
  [CMOCKA_CFLAGS= CMOCKA_LIBS= MISSING_FOR_TESTS="cmocka (Debian: libcmocka-dev)"])
AC_ARG_VAR([PYTHON], [a Python 3 with h5py, for the tests])
AC_MSG_CHECKING([for Python 3 with h5py])
for terrace_python in ${PYTHON:-/usr/bin/python3 python3} ""; do
  PYTHON=$(command -v "$terrace_python") && "$PYTHON" -c 'import h5py' 2>&AS_MESSAGE_LOG_FD && break
done
AC_MSG_RESULT([${PYTHON:-no}])
AS_IF([test -z "$PYTHON"],
  [MISSING_FOR_TESTS="${MISSING_FOR_TESTS:+$MISSING_FOR_TESTS and }Python 3 with h5py (Debian: python3-h5py)"])
AC_SUBST([MISSING_FOR_TESTS])

TERRACE_RPATH([$LDFLAGS $HDF5_LIBS $LIBCONFIG_LIBS $GSL_LIBS $terrace_mpi_dirs $CMOCKA_LIBS $ICONV_LIBS])

AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [treat warnings as errors])])
AC_ARG_ENABLE([sanitizers],
  [AS_HELP_STRING([--enable-sanitizers], [build with the address and undefined-behaviour sanitizers])])
WARNING_CFLAGS="-Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes"
dnl Newer Clangs warn when a constant of an enum meets a double, though in C it is a plain int.
TERRACE_LINKS([-Werror -Wenum-float-conversion], [], [AC_LANG_PROGRAM],
  [WARNING_CFLAGS="$WARNING_CFLAGS -Wno-enum-float-conversion"])
AS_IF([test "$enable_werror" = yes], [WARNING_CFLAGS="$WARNING_CFLAGS -Werror"])
AS_IF([test "$enable_sanitizers" = yes],
  [SANITIZER_CFLAGS="-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer"])
AC_SUBST([WARNING_CFLAGS])
AC_SUBST([SANITIZER_CFLAGS])

LIBS="$ICONV_LIBS $LIBS"

AC_CONFIG_FILES([Makefile])
AC_OUTPUT

AS_CASE([$(gnuplot --version 2>/dev/null)], [["" | "gnuplot "[0-4].* | "gnuplot 5."[01]" "*]],
  [AC_MSG_NOTICE([gnuplot 5.2 or later was not found; only 'terrace report' needs it (Debian: gnuplot-nox)])])
