/* What a rank has cost, as a library for LD_PRELOAD. At its exit, each rank copies the kernel's counts of its memory
 * and its reading and writing to a file in the directory FOOTPRINT, and adds how many files it has made for HDF5. */
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static int files_made;

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the C library's names are reserved */
int openat(int directory, const char *path, int flags, ...)
{
    va_list rest;
    va_start(rest, flags);
    const mode_t mode = va_arg(rest, mode_t);
    va_end(rest);
    files_made += flags & O_CREAT && strstr(path, ".h5") && faccessat(directory, path, F_OK, 0) != 0;
    return ((__typeof__(&openat))dlsym(RTLD_NEXT, "openat"))(directory, path, flags, mode);
}

int open(const char *path, int flags, ...)
{
    va_list rest;
    va_start(rest, flags);
    const mode_t mode = va_arg(rest, mode_t);
    va_end(rest);
    return openat(AT_FDCWD, path, flags, mode);
}

int open64(const char *path, int flags, ...) __attribute__((alias("open")));
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */

static void copy(const char *path, FILE *to)
{
    FILE *from = fopen(path, "re");
    for (char line[256]; from && fgets(line, sizeof line, from);)
        if (fputs(line, to) < 0) abort();
    if (!from || fclose(from) != 0) abort();
}

static __attribute__((destructor)) void write_footprint(void)
{
    char path[PATH_MAX];
    const char *rank = getenv("OMPI_COMM_WORLD_RANK");
    if (!rank || strcmp(program_invocation_short_name, "terrace") != 0) return;
    (void)snprintf(path, sizeof path, "%s/%s", getenv("FOOTPRINT"), rank);
    FILE *file = fopen(path, "we");
    if (!file) abort();
    copy("/proc/self/status", file);
    copy("/proc/self/io", file);
    if (fprintf(file, "files_made: %d\n", files_made) < 0 || fclose(file) != 0) abort();
}
