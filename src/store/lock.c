#include "store/lock.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

/* Ranks outlive a killed mpirun by about a second. */
enum { ATTEMPTS = 30, PAUSE_NANOSECONDS = 100000000 };

/* Raw bytes will do: a reader of another version or byte order finds another mark, and keeps what the result says. */
struct post {
    uint64_t mark;
    int64_t warmup_rounds, warmup_rounds_wanted, rounds, rounds_wanted;
    double seconds_per_round;
};

static const uint64_t POST_MARK = 0x7465727261636531;

static bool find_lock_path(char path[PATH_SIZE], const char *result_path)
{
    const char *slash = strrchr(result_path, '/'), *name = slash ? slash + 1 : result_path;
    return snprintf(path, PATH_SIZE, "%.*s.%s.lock", (int)(name - result_path), result_path, name) < PATH_SIZE;
}

/* The holder before may have removed the file between our opening and locking it. */
static bool is_still_named(int file, const char *path)
{
    struct stat opened, named;
    return fstat(file, &opened) == 0 && stat(path, &named) == 0 && opened.st_ino == named.st_ino;
}

bool lock_take(struct lock *lock, const char *result_path, struct error *error)
{
    lock->file = -1;
    if (!find_lock_path(lock->path, result_path)) return FAIL(error, "the path %s is too long", result_path);
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
        const int file = open(lock->path, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
        if (file < 0) return FAIL(error, "cannot write in the directory of %s: %s", result_path, strerror(errno));
        lock->enforced = fcntl(file, F_SETLK, &(struct flock){.l_type = F_WRLCK, .l_whence = SEEK_SET}) == 0;
        const bool contested = !lock->enforced && (errno == EAGAIN || errno == EACCES || errno == EINTR);
        if (!contested && is_still_named(file, lock->path)) {
            lock->file = file;
            return true;
        }
        (void)close(file);
        (void)nanosleep(&(struct timespec){.tv_nsec = PAUSE_NANOSECONDS}, NULL);
    }
    return FAIL(error, "another job is working on %s; wait for it, or choose another output", result_path);
}

void lock_release(struct lock *lock)
{
    if (lock->file < 0) return;
    (void)unlink(lock->path); /* A file that stays behind is in nobody's way. */
    (void)close(lock->file);
    lock->file = -1;
}

void lock_post_progress(const struct lock *lock, const struct progress *progress)
{
    const struct post post = {POST_MARK,        progress->warmup_rounds, progress->warmup_rounds_wanted,
                              progress->rounds, progress->rounds_wanted, progress->seconds_per_round};
    const ssize_t written = pwrite(lock->file, &post, sizeof post, 0);
    (void)written;
}

static bool is_news(const struct post *post, const struct progress *known)
{
    return post->mark == POST_MARK && post->warmup_rounds >= 0 && post->warmup_rounds <= post->warmup_rounds_wanted &&
           post->rounds >= known->rounds && post->rounds <= post->rounds_wanted && isfinite(post->seconds_per_round) &&
           post->seconds_per_round >= 0;
}

bool lock_peek(const char *result_path, struct progress *progress)
{
    char path[PATH_SIZE];
    const int file = find_lock_path(path, result_path) ? open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK) : -1;
    if (file < 0) return false;
    struct flock holder = {.l_type = F_RDLCK, .l_whence = SEEK_SET};
    const bool held = fcntl(file, F_GETLK, &holder) == 0 && holder.l_type != F_UNLCK;
    struct post post;
    if (held && pread(file, &post, sizeof post, 0) == sizeof post && is_news(&post, progress)) {
        progress->warmup_rounds = post.warmup_rounds;
        progress->warmup_rounds_wanted = post.warmup_rounds_wanted;
        progress->rounds = post.rounds;
        progress->rounds_wanted = post.rounds_wanted;
        progress->seconds_per_round = post.seconds_per_round;
        progress->complete = progress->complete && post.rounds == post.rounds_wanted;
    }
    (void)close(file);
    return held;
}
