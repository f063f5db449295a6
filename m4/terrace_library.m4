# Finding libraries. No search stops configure: what is missing is collected, and reported all at once.

# TERRACE_SEARCH_INIT
# Shell functions and options that the searches share.
AC_DEFUN([TERRACE_SEARCH_INIT], [
AC_ARG_VAR([PKG_CONFIG], [the pkg-config program])
AC_ARG_VAR([PKG_CONFIG_PATH], [more directories in which pkg-config looks for libraries])
AC_PATH_PROG([PKG_CONFIG], [pkg-config], [false])
AC_ARG_ENABLE([rpath],
  [AS_HELP_STRING([--disable-rpath], [do not record the libraries' directories in the program])])
terrace_missing=

# terrace_pick PATTERN FLAG...: the flags that match
terrace_pick () {
  terrace_pattern=$[1]
  shift
  for terrace_flag; do AS_ECHO(["$terrace_flag"]); done | grep -E -e "$terrace_pattern" | tr '\n' ' '
}

# terrace_library_dirs PREFIX: -L for each directory of libraries in it
terrace_library_dirs () {
  for terrace_dir in "$[1]/lib64" "$[1]/lib"; do
    if test -d "$terrace_dir"; then AS_ECHO_N(["-L$terrace_dir "]); fi
  done
}

# terrace_absolute PATH
terrace_absolute () {
  AS_CASE([$[1]], [/*], [AS_ECHO(["$[1]"])], [AS_ECHO(["$PWD/$[1]"])])
}
])

# TERRACE_LINKS(CFLAGS, LIBS, PROGRAM, IF-SO, IF-NOT, KEEP-AS)
# KEEP-AS names a copy of the program. configure removes those whose names begin with "conftest".
AC_DEFUN([TERRACE_LINKS], [
terrace_saved_cppflags=$CPPFLAGS terrace_saved_libs=$LIBS
CPPFLAGS="$1 $CPPFLAGS" LIBS="$2 $LIBS"
AC_LINK_IFELSE([$3], [terrace_links=yes m4_ifval([$6], [; cp conftest$EXEEXT $6])], [terrace_links=no])
CPPFLAGS=$terrace_saved_cppflags LIBS=$terrace_saved_libs
AS_IF([test $terrace_links = yes], [$4], [$5])
])

# TERRACE_MISSING(WHAT, DEBIAN-PACKAGES, ELSEWHERE)
AC_DEFUN([TERRACE_MISSING], [terrace_missing="$terrace_missing

  * $1
      Debian, Ubuntu:  apt-get install $2
      elsewhere:       $3"])

# TERRACE_REPORT_MISSING
AC_DEFUN([TERRACE_REPORT_MISSING], [
AS_IF([test -n "$terrace_missing"], [AC_MSG_ERROR([terrace cannot be built without:$terrace_missing

With root on Debian, ./bootstrap installs them all. config.log shows what was tried.])])
])

# TERRACE_LIBRARY(VARIABLE, NAME, PLAIN-LIBS, HEADER, PROGRAM, IF-MISSING)
# Sets VARIABLE_CFLAGS and VARIABLE_LIBS, unless the user did: from --with-NAME, or else pkg-config, or else the
# compiler's own paths. A prefix without the header is an error, even if the system has the library.
AC_DEFUN([TERRACE_LIBRARY], [
AC_ARG_WITH([$2], [AS_HELP_STRING([--with-$2=PREFIX], [where $2 is installed])])
AC_ARG_VAR([$1_CFLAGS], [compiler flags for $2, in place of a search])
m4_ifval([$3], [AC_ARG_VAR([$1_LIBS], [linker flags for $2, in place of a search])])
AC_MSG_CHECKING([for $2])
terrace_found=yes
AS_IF([test -n "$$1_CFLAGS$$1_LIBS"], [: "${$1_LIBS:=$3}"],
  [test "${with_$2:-yes}" != yes],
  [terrace_prefix=$(terrace_absolute "$with_$2")
   test -f "$terrace_prefix/include/$4" || terrace_found="no: there is no $terrace_prefix/include/$4"
   $1_CFLAGS="-I$terrace_prefix/include"
   $1_LIBS="$(terrace_library_dirs "$terrace_prefix")$3"],
  [$PKG_CONFIG --exists $2],
  [$1_CFLAGS=$($PKG_CONFIG --cflags $2)
   $1_LIBS=$($PKG_CONFIG --libs $2)],
  [$1_LIBS="$3"])
AS_IF([test "$terrace_found" = yes], [TERRACE_LINKS([$$1_CFLAGS], [$$1_LIBS], [$5], [], [terrace_found=no])])
AC_MSG_RESULT([$terrace_found])
AS_IF([test "$terrace_found" != yes], [$6])
])

# TERRACE_ICONV(CFLAGS, LIBS)
# Sets ICONV_LIBS. The C library has iconv, but another library's prefix may hold the header of GNU libiconv, which
# renames the functions. So the test has the flags of all the others, and also looks beside their headers.
AC_DEFUN([TERRACE_ICONV], [
AC_MSG_CHECKING([for iconv])
terrace_dirs=
for terrace_flag in $(terrace_pick '^-I.*/include/?$' $1 $CPPFLAGS); do
  terrace_dir=${terrace_flag@%:@-I}
  test ! -f "$terrace_dir/iconv.h" || terrace_dirs=$terrace_dirs$(terrace_library_dirs "${terrace_dir%/include*}")
done
terrace_found=no
for ICONV_LIBS in "" "$terrace_dirs-liconv"; do
  TERRACE_LINKS([$1], [$2 $ICONV_LIBS],
    [AC_LANG_PROGRAM([[#include <iconv.h>]], [[return iconv_close(iconv_open("UTF-8", "UTF-16"));]])],
    [terrace_found=${ICONV_LIBS:-yes}; break])
done
AC_MSG_RESULT([$terrace_found])
AS_IF([test "$terrace_found" = no], [ICONV_LIBS=
  TERRACE_MISSING([iconv], [libc6-dev], [add the directory of the libiconv that goes with your iconv.h to LDFLAGS])])
])

# TERRACE_RPATH(LINKER-FLAGS)
# Sets RPATH_LDFLAGS, so that the program finds at run time the libraries that it was linked with.
AC_DEFUN([TERRACE_RPATH], [
RPATH_LDFLAGS=
AS_IF([test "$enable_rpath" != no], [
  for terrace_flag in $(terrace_pick '^-L/' $1); do
    terrace_dir=${terrace_flag@%:@-L}
    AS_CASE([${terrace_dir%/}], [/lib | /lib64 | /usr/lib | /usr/lib64 | /usr/lib/*-linux-gnu*], [continue])
    AS_CASE(["$RPATH_LDFLAGS "], [*",$terrace_dir "*], [continue])
    RPATH_LDFLAGS="$RPATH_LDFLAGS -Wl,-rpath,$terrace_dir"
  done])
AC_SUBST([RPATH_LDFLAGS])
])
