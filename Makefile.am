ACLOCAL_AMFLAGS = -I m4

AM_CPPFLAGS = -D_GNU_SOURCE -I$(top_srcdir)/src $(HDF5_CFLAGS) $(LIBCONFIG_CFLAGS) $(GSL_CFLAGS)
# Fused multiply-adds round differently, and results must not depend on the processor.
AM_CFLAGS = -std=c11 -ffp-contract=off -ftree-vectorize $(WARNING_CFLAGS) $(SANITIZER_CFLAGS)
LDADD = src/libterrace.a $(HDF5_LIBS) $(LIBCONFIG_LIBS) $(GSL_LIBS) -lm

EXTRA_DIST = README.md bootstrap
CLEANFILES =

include src/sources.am
include tests/tests.am
