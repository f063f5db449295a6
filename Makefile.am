ACLOCAL_AMFLAGS = -I m4
AM_MAKEFLAGS = --no-print-directory
ARFLAGS = cr

AM_CPPFLAGS = -D_GNU_SOURCE -I$(top_srcdir)/src \
	$(HDF5_CFLAGS) $(LIBCONFIG_CFLAGS) $(GSL_CFLAGS) $(RANDOM123_CFLAGS) $(MPI_CFLAGS)
# Fused multiply-adds round differently, and results must not depend on the processor.
AM_CFLAGS = -std=c11 -ffp-contract=off -ftree-vectorize $(WARNING_CFLAGS) $(SANITIZER_CFLAGS)
AM_LDFLAGS = $(RPATH_LDFLAGS)
LDADD = src/libterrace.a $(HDF5_LIBS) $(LIBCONFIG_LIBS) $(GSL_LIBS) $(MPI_LIBS) -lm

EXTRA_DIST = README.md CITATION.cff bootstrap .ci/run .ci/debian13 .clang-format .clang-tidy .flake8 .gitignore
CLEANFILES =

include src/sources.am
include tests/tests.am
include tests/fuzz/fuzz.am

check-am: test-tools

# With -j these start first, so that no core is left waiting for one of them at the end.
longest_tests = test_jobs test_study test_exact test_soak test_run test_continue test_report test_summary test_analyze

# As Automake has it, but followed by the logs of what failed and a line "N passed, N failed".
check-TESTS: $(check_PROGRAMS)
	@rm -f $(TEST_LOGS) $(TEST_LOGS:.log=.trs) $(TEST_SUITE_LOG)
	@first=$$(for name in $(longest_tests); do printf '%s\n' $(TEST_LOGS) | grep "/$$name\.log$$"; done); \
	$(MAKE) $(AM_MAKEFLAGS) $$first $(TEST_SUITE_LOG); status=$$?; \
	$(SHELL) $(top_srcdir)/tests/support/tally.sh $(TEST_LOGS:.log=.trs) && exit $$status

check-unit:
	@$(MAKE) $(AM_MAKEFLAGS) check TESTS='$(unit_tests)'

# Takes minutes, so it is not part of `check`.
check-install: test-tools dist
	TERRACE_TARBALL='$(abs_builddir)/$(distdir).tar.gz' TERRACE_SOURCE='$(abs_srcdir)' \
		$(PYTHON) -B $(srcdir)/tests/support/tap.py $(srcdir)/tests/install/test_install.py

# Compares the digits with those of OTHER, a build with MPICH.
check-mpich: test-tools all
	$(AM_TESTS_ENVIRONMENT) TERRACE_MPICH='$(OTHER)' $(PY_LOG_COMPILER) $(srcdir)/tests/install/test_mpich.py

test-tools:
	@test -z '$(MISSING_FOR_TESTS)' || \
	{ echo 'The tests need $(MISSING_FOR_TESTS). Install that and run configure again.' >&2; exit 1; }

test-programs: test-tools $(check_PROGRAMS)
	@:

every-program: all $(check_PROGRAMS) $(EXTRA_PROGRAMS)

# For tools, such as clang-tidy, that compile by themselves.
print-flags:
	@echo -std=c11 $(DEFS) $(DEFAULT_INCLUDES) $(AM_CPPFLAGS) $(CPPFLAGS)

print-results:
	@printf '%s\n' $(TEST_LOGS:.log=.trs)

.PHONY: check-unit check-install check-mpich test-tools test-programs every-program print-flags print-results

dist_man_MANS = docs/terrace.1
completiondir = $(datadir)/bash-completion/completions
dist_completion_DATA = src/cli/completion/terrace

# Examples, job scripts and the manual are taken by the directory, so a new one needs no line here.
shared_files = find config jobs ! -type d ! -name '.*' ! -name '*~'
manual_files = find README.md docs -type f ! -name '.*' ! -name '*~' ! -name terrace.1

install-data-local:
	@put() { echo " $(INSTALL_DATA) $$1 '$$2'"; $(MKDIR_P) "$${2%/*}" && $(INSTALL_DATA) "$(srcdir)/$$1" "$$2"; }; \
	for file in $$(cd $(srcdir) && $(shared_files)); do put $$file "$(DESTDIR)$(pkgdatadir)/$$file" || exit; done; \
	for file in $$(cd $(srcdir) && $(manual_files)); do put $$file "$(DESTDIR)$(docdir)/$$file" || exit; done

uninstall-local:
	for file in $$(cd $(srcdir) && $(shared_files)); do rm -f "$(DESTDIR)$(pkgdatadir)/$$file"; done
	for file in $$(cd $(srcdir) && $(manual_files)); do rm -f "$(DESTDIR)$(docdir)/$$file"; done

# So are the tests, less what a build leaves among them.
dist-hook:
	{ (cd $(srcdir) && $(shared_files); $(manual_files)); \
	  (cd $(srcdir) && find tests \( -name .deps -o -name __pycache__ \) -prune -o -type f ! -name .dirstamp \
	    ! -name '*~' ! -name '*.[ao]' ! -name '*.log' ! -name '*.trs' -print); } | \
	while read -r file; do \
	  test -e "$(distdir)/$$file" || \
	  { $(MKDIR_P) "$$(dirname "$(distdir)/$$file")" && cp -p "$(srcdir)/$$file" "$(distdir)/$$file"; } || exit; \
	done
	cd $(distdir) && rm -f $(check_PROGRAMS) $(EXTRA_PROGRAMS) tests/bench/baseline
	$(describe_commit) >$(distdir)/.commit
