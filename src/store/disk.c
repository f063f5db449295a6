#include "store/disk.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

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
    join(paths->result_draft, settings, settings->name, RESULT_SUFFIX ".new");
    join(paths->checkpoint, settings, settings->name, CHECKPOINT_SUFFIX);
    join(paths->checkpoint_draft, settings, settings->name, CHECKPOINT_SUFFIX ".new");
    join(paths->previous, settings, settings->name, ".previous" CHECKPOINT_SUFFIX);
    join(paths->stop, settings, "stop", "");
}

bool disk_has(const char *path)
{
    struct stat facts;
    return lstat(path, &facts) == 0 || (errno != ENOENT && errno != ENOTDIR);
}

static bool make_one_directory(const char *path, struct error *error)
{
    if (mkdir(path, 0777) == 0) return true;
    const int cause = errno;
    struct stat facts;
    if (stat(path, &facts) == 0 && S_ISDIR(facts.st_mode)) return true;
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

static double megabytes(size_t bytes)
{
    return (double)bytes / 1e6;
}

/* Open MPI keeps DRAFT.data.RANK and DRAFT.metadata.RANK for as long as it has a draft open. */
static bool is_companion(const char *name, const char *draft_name)
{
    if (strstr(name, draft_name) != name) return false;
    const char *rest = name + strlen(draft_name);
    return strstr(rest, ".data.") == rest || strstr(rest, ".metadata.") == rest;
}

/* Failures are ignored: companions are in nobody's way, and a draft that stays fails the next disk_prepare_draft. */
void disk_discard_draft(const char *draft)
{
    const char *slash = strrchr(draft, '/');
    if (!slash || !disk_has(draft)) return;
    char path[PATH_SIZE];
    (void)snprintf(path, sizeof path, "%.*s", (int)(slash + 1 - draft), draft);
    DIR *directory = opendir(path);
    if (directory) {
        for (const struct dirent *entry = readdir(directory); entry; entry = readdir(directory))
            if (is_companion(entry->d_name, slash + 1)) (void)unlinkat(dirfd(directory), entry->d_name, 0);
        (void)closedir(directory);
    }
    (void)unlink(draft);
}

/* `cause` is the errno of an allocation, or 0. */
static bool found_room(int cause, size_t bytes, struct error *error)
{
    if (cause == 0 || cause == EINVAL || cause == EOPNOTSUPP || cause == ENOSYS) return true;
    return FAIL(error, "%s (it takes up to %.1f MB)", strerror(cause), megabytes(bytes));
}

/* MPI-IO may hang or lose data on a full disk, so it must not be the one to find out. */
bool disk_prepare_draft(const char *draft, size_t bytes, struct error *error)
{
    disk_discard_draft(draft);
    const int file = open(draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (file < 0) return FAIL(error, "cannot create %s: %s", draft, strerror(errno));
    int cause;
    do cause = posix_fallocate(file, 0, (off_t)bytes);
    while (cause == EINTR);
    if (close(file) != 0 && cause == 0) cause = errno;
    if (unlink(draft) != 0 && cause == 0) cause = errno;
    return found_room(cause, bytes, error);
}

/* Not posix_fallocate, which falls back on writing into the file. HDF5 cuts off what it does not use. */
bool disk_hold_room(const char *draft, size_t bytes, struct error *error)
{
    const int file = open(draft, O_WRONLY | O_CLOEXEC);
    if (file < 0) return FAIL(error, "cannot open %s: %s", draft, strerror(errno));
    int cause;
    do cause = fallocate(file, 0, 0, (off_t)bytes) == 0 ? 0 : errno;
    while (cause == EINTR);
    if (close(file) != 0 && cause == 0) cause = errno;
    return found_room(cause, bytes, error);
}

bool disk_check_size_limit(size_t bytes, struct error *error)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_FSIZE, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY || limit.rlim_cur >= bytes) return true;
    return FAIL(error, "the file size limit (ulimit -f) is %.2f MB, and it takes up to %.2f MB",
                megabytes(limit.rlim_cur), megabytes(bytes));
}

bool disk_sync(const char *path, struct error *error)
{
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0) return FAIL(error, "cannot open %s: %s", path, strerror(errno));
    int cause = fsync(file) == 0 ? 0 : errno;
    if (close(file) != 0 && cause == 0) cause = errno;
    /* Some file systems have no way to sync a directory. */
    return cause == 0 || cause == EINVAL || FAIL(error, "cannot sync %s: %s", path, strerror(cause));
}

bool disk_rename(const char *from, const char *to, struct error *error)
{
    return rename(from, to) == 0 || FAIL(error, "cannot rename %s to %s: %s", from, to, strerror(errno));
}

bool disk_set_aside(const char *path, char new_path[PATH_SIZE], struct error *error)
{
    for (int number = 1; number < 10000; number++) {
        (void)snprintf(new_path, PATH_SIZE, "%s.damaged.%d", path, number);
        if (!disk_has(new_path)) return disk_rename(path, new_path, error);
    }
    return FAIL(error, "cannot find a free name to keep %s under", path);
}
