/* A disk that misbehaves, as a library for LD_PRELOAD. DISK_FAULT holds six words:
 *
 *     CALL ACTION PART-OF-PATH CALLS-TO-SPARE CALLS-TO-HIT LOWEST-RANK
 *
 * CALL is read, write, sync, sync-directory, rename, link, lock or open. ACTION is an errno, hang or kill; or, for
 * open, stale: a name then leads to the file that it first led to, as in an NFS client's cache. The directory
 * DISK_FAULT_STATE holds that cache, and gets a file named "fired" when a fault has struck. */
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(&(name)))dlsym(RTLD_NEXT, #name))

static struct {
    char call[32], action[32], part[256];
    long spare, hit;
} fault;

static __attribute__((constructor)) void read_fault(void)
{
    const char *text = getenv("DISK_FAULT"), *rank = getenv("OMPI_COMM_WORLD_RANK");
    int used = 0;
    if (!text || strcmp(program_invocation_short_name, "terrace") != 0) return;
    if (sscanf(text, "%31s %31s %255s %n", fault.call, fault.action, fault.part, &used) != 3) abort();
    char *rest;
    fault.spare = strtol(text + used, &rest, 10);
    fault.hit = strtol(rest, &rest, 10);
    if ((rank ? strtol(rank, NULL, 10) : 0) < strtol(rest, NULL, 10)) fault.hit = 0;
}

static void state_path(char path[PATH_MAX], const char *name)
{
    if (snprintf(path, PATH_MAX, "%s/%s", getenv("DISK_FAULT_STATE"), name) >= PATH_MAX) abort();
}

static void note_firing(void)
{
    char path[PATH_MAX];
    state_path(path, "fired");
    if (mknod(path, S_IFREG | 0666, 0) != 0 && errno != EEXIST) abort();
}

static bool matches(const char *call, const char *path)
{
    return fault.hit > 0 && strcmp(call, fault.call) == 0 && strstr(path, fault.part);
}

static bool strikes(const char *call, const char *path)
{
    if (!matches(call, path) || fault.spare-- > 0) return false;
    fault.hit--;
    note_firing();
    if (strcmp(fault.action, "kill") == 0) (void)raise(SIGKILL);
    while (strcmp(fault.action, "hang") == 0) pause();
    errno = (int)strtol(fault.action, NULL, 10);
    return true;
}

static bool strikes_file(const char *call, int file)
{
    char name[64], path[PATH_MAX] = "";
    if (strcmp(call, fault.call) != 0) return false;
    (void)snprintf(name, sizeof name, "/proc/self/fd/%d", file);
    return readlink(name, path, sizeof path - 1) > 0 && strikes(call, path);
}

static int open_stale(const char *path, int flags, mode_t mode)
{
    char cached[PATH_MAX];
    state_path(cached, basename(path));
    note_firing();
    int file = REAL(open)(cached, flags & ~(O_CREAT | O_EXCL));
    if (file >= 0) return file;
    file = REAL(open)(path, flags, mode);
    if (file >= 0 && link(path, cached) != 0 && errno != EEXIST && errno != ENOENT) abort();
    return file;
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the C library's names are reserved */
int open(const char *path, int flags, ...)
{
    va_list rest;
    va_start(rest, flags);
    const mode_t mode = va_arg(rest, mode_t);
    va_end(rest);
    if (matches("open", path) && strcmp(fault.action, "stale") == 0) return open_stale(path, flags, mode);
    return strikes("open", path) ? -1 : REAL(open)(path, flags, mode);
}

int fcntl(int file, int command, ...)
{
    va_list rest;
    va_start(rest, command);
    void *argument = va_arg(rest, void *);
    va_end(rest);
    const bool locks = command == F_SETLK || command == F_SETLKW || command == F_GETLK;
    return locks && strikes_file("lock", file) ? -1 : REAL(fcntl)(file, command, argument);
}

ssize_t pread(int file, void *bytes, size_t size, off_t offset)
{
    return strikes_file("read", file) ? -1 : REAL(pread)(file, bytes, size, offset);
}

ssize_t pwrite(int file, const void *bytes, size_t size, off_t offset)
{
    return strikes_file("write", file) ? -1 : REAL(pwrite)(file, bytes, size, offset);
}

ssize_t writev(int file, const struct iovec *pieces, int count)
{
    return strikes_file("write", file) ? -1 : REAL(writev)(file, pieces, count);
}

ssize_t pwritev(int file, const struct iovec *pieces, int count, off_t offset)
{
    return strikes_file("write", file) ? -1 : REAL(pwritev)(file, pieces, count, offset);
}

int fsync(int file)
{
    struct stat facts;
    const bool is_directory = fstat(file, &facts) == 0 && S_ISDIR(facts.st_mode);
    return strikes_file(is_directory ? "sync-directory" : "sync", file) ? -1 : REAL(fsync)(file);
}

int renameat(int from_directory, const char *from, int to_directory, const char *to)
{
    return strikes("rename", to) ? -1 : REAL(renameat)(from_directory, from, to_directory, to);
}

int linkat(int from_directory, const char *from, int to_directory, const char *to, int flags)
{
    return strikes("link", to) ? -1 : REAL(linkat)(from_directory, from, to_directory, to, flags);
}

/* The names that programs built for large files call. */
int open64(const char *path, int flags, ...) __attribute__((alias("open")));
int fcntl64(int file, int command, ...) __attribute__((alias("fcntl")));
ssize_t pread64(int file, void *bytes, size_t size, off64_t offset) __attribute__((alias("pread")));
ssize_t pwrite64(int file, const void *bytes, size_t size, off64_t offset) __attribute__((alias("pwrite")));
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
