#include "store/disk.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <time.h>
#include <unistd.h>

#include "base/random.h"
#include "store/result.h"

static void join(char path[PATH_SIZE], const struct run_settings *settings, const char *name, const char *suffix)
{
    const size_t length = strlen(settings->output);
    const char *slash = length > 0 && settings->output[length - 1] == '/' ? "" : "/";
    (void)snprintf(path, PATH_SIZE, "%s%s%s%s", settings->output, slash, name, suffix);
}

void run_paths_init(struct run_paths *paths, const struct run_settings *settings)
{
    (void)snprintf(paths->directory, PATH_SIZE, "%s", settings->output);
    join(paths->result, settings, settings->name, RESULT_SUFFIX);
    join(paths->checkpoint, settings, settings->name, CHECKPOINT_SUFFIX);
    join(paths->previous, settings, settings->name, ".previous" CHECKPOINT_SUFFIX);
    join(paths->stop, settings, "stop", "");
}

const char *run_path(const struct run_paths *paths, enum place_name place)
{
    return place == PLACE_RESULT ? paths->result : place == PLACE_CHECKPOINT ? paths->checkpoint : paths->previous;
}

const char *disk_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

bool disk_has(const char *path)
{
    struct stat facts;
    return lstat(path, &facts) == 0 || (errno != ENOENT && errno != ENOTDIR);
}

bool disk_follow_link(const char *path, char target[PATH_SIZE], struct error *error)
{
    char text[PATH_MAX] = "", resolved[PATH_MAX];
    const bool is_link = readlink(path, text, sizeof text - 1) >= 0;
    if (!is_link && errno != EINVAL && errno != ENOENT && errno != ENOTDIR)
        return FAIL(error, "cannot look at %s: %s", path, strerror(errno));
    if (is_link && !realpath(path, resolved))
        return FAIL(error, "%s is a link to %s, which %s; restore that, or remove the link", path, text,
                    errno == ENOENT ? "does not exist" : "cannot be reached");
    const int length = snprintf(target, PATH_SIZE, "%s", is_link ? resolved : path);
    return length < PATH_SIZE - 64 || FAIL(error, "the path behind %s is too long", path);
}

bool disk_has_moved(int file, const char *path)
{
    struct stat opened, named;
    if (stat(path, &named) != 0) return errno == ENOENT || errno == ENOTDIR;
    return fstat(file, &opened) == 0 && (opened.st_ino != named.st_ino || opened.st_dev != named.st_dev);
}

static bool make_one_directory(const char *path, struct error *error)
{
    if (mkdir(path, 0777) == 0) return true;
    const int cause = errno;
    struct stat facts;
    char target[PATH_SIZE];
    if (stat(path, &facts) == 0 && S_ISDIR(facts.st_mode)) return true;
    if (cause == EEXIST && !disk_follow_link(path, target, error)) return false;
    return FAIL(error, "cannot make the directory %s: %s", path, strerror(cause == EEXIST ? ENOTDIR : cause));
}

bool disk_make_directory(const char *path, struct error *error)
{
    char parent[PATH_SIZE];
    for (const char *slash = strchr(path, '/'); slash; slash = strchr(slash + 1, '/')) {
        (void)snprintf(parent, sizeof parent, "%.*s", (int)(slash - path), path);
        if (parent[0] && !make_one_directory(parent, error)) return false;
    }
    return make_one_directory(path, error);
}

static bool is_unsupported(int cause)
{
    return cause == EINVAL || cause == EOPNOTSUPP || cause == ENOSYS;
}

/* `cause` is the errno of an allocation, or 0. */
static bool found_room(int cause, size_t bytes, struct error *error)
{
    if (cause == 0 || is_unsupported(cause)) return true;
    return FAIL(error, "%s (it takes up to %.1f MB)", strerror(cause), (double)bytes / 1e6);
}

/* It knows nothing of quotas. A file system that keeps no count is taken to have room. */
static int lack_of_free_blocks(int file, size_t bytes)
{
    struct statvfs facts;
    if (fstatvfs(file, &facts) != 0 || facts.f_blocks == 0) return 0;
    const double blocks = (double)(geteuid() == 0 ? facts.f_bfree : facts.f_bavail);
    return blocks * (double)facts.f_frsize < (double)bytes ? ENOSPC : 0;
}

/* Where fallocate is missing, posix_fallocate writes into every block, so it gets only the start of a large file. */
bool disk_try_room(int file, size_t bytes, struct error *error)
{
    enum { MOST_WRITTEN_THROUGH = 16 << 20 };
    if (bytes == 0) return true;
    int cause = TEMP_FAILURE_RETRY(fallocate(file, 0, 0, (off_t)bytes)) == 0 ? 0 : errno;
    if (is_unsupported(cause) && (cause = lack_of_free_blocks(file, bytes)) == 0) {
        do cause = posix_fallocate(file, 0, (off_t)(bytes < MOST_WRITTEN_THROUGH ? bytes : MOST_WRITTEN_THROUGH));
        while (cause == EINTR);
    }
    if (ftruncate(file, 0) != 0 && cause == 0) cause = errno;
    return found_room(cause, bytes, error);
}

/* Not posix_fallocate, which falls back on writing into the file. HDF5 cuts off what it does not use. */
bool disk_hold_room(const char *path, size_t bytes, struct error *error)
{
    const int file = open(path, O_WRONLY | O_CLOEXEC);
    if (file < 0) return FAIL(error, "cannot open %s: %s", path, strerror(errno));
    int cause = TEMP_FAILURE_RETRY(fallocate(file, 0, 0, (off_t)bytes)) == 0 ? 0 : errno;
    if (close(file) != 0 && cause == 0) cause = errno;
    return found_room(cause, bytes, error);
}

bool disk_check_size_limit(size_t bytes, struct error *error)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_FSIZE, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY || limit.rlim_cur >= bytes) return true;
    return FAIL(error, "the file size limit (ulimit -f) is %.2f MB, and it takes up to %.2f MB",
                (double)limit.rlim_cur / 1e6, (double)bytes / 1e6);
}

bool disk_sync(const char *path, struct error *error)
{
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0) return FAIL(error, "cannot open %s: %s", path, strerror(errno));
    int cause = fsync(file) == 0 ? 0 : errno;
    if (close(file) != 0 && cause == 0) cause = errno;
    return cause == 0 || is_unsupported(cause) || FAIL(error, "cannot sync %s: %s", path, strerror(cause));
}

uint64_t digest_add(uint64_t digest, const void *bytes, size_t size)
{
    for (size_t at = 0; at < size; at += sizeof digest) {
        uint64_t word = 0;
        if (size - at >= sizeof word)
            memcpy(&word, (const char *)bytes + at, sizeof word);
        else
            memcpy(&word, (const char *)bytes + at, size - at);
        digest = random_rotate((digest ^ word) * 0x9e3779b97f4a7c15, 29);
    }
    return digest;
}

static bool write_all(int file, const char *bytes, size_t size)
{
    for (size_t done = 0; done < size;) {
        const ssize_t written = write(file, bytes + done, size - done);
        if (written <= 0) return false;
        done += (size_t)written;
    }
    return true;
}

bool disk_read_through(const char *path, int copy, uint64_t *digest, struct error *error)
{
    char piece[1 << 16];
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    bool ok = file >= 0;
    *digest = 1;
    for (ssize_t size = 1, at = 0; ok && size > 0; at += size) {
        size = pread(file, piece, sizeof piece, at);
        ok = size >= 0 && (copy < 0 || write_all(copy, piece, (size_t)size));
        if (ok) *digest = digest_add(*digest, piece, (size_t)size);
    }
    if (!ok) error_set(error, STATUS_FAILED, "cannot %s %s: %s", copy < 0 ? "read" : "copy", path, strerror(errno));
    if (file >= 0) (void)close(file); /* It was only read. */
    return ok;
}

bool disk_try_again(int attempt)
{
    enum { ATTEMPTS = 6, FIRST_PAUSE_MILLISECONDS = 50 };
    if (attempt >= ATTEMPTS) return false;
    const long milliseconds = (long)FIRST_PAUSE_MILLISECONDS << attempt;
    (void)nanosleep(&(struct timespec){milliseconds / 1000, milliseconds % 1000 * 1000000}, NULL);
    return true;
}
