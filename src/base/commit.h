/* The commit that the program was built from. The build writes commit.c. */
#ifndef TERRACE_BASE_COMMIT_H
#define TERRACE_BASE_COMMIT_H

/* As `git describe` gives it, such as "819f45f-dirty", or "unknown". Only cli/ may use it: it is not in the library,
 * which would have every test linked again after each commit. */
extern const char build_commit[];

#endif
