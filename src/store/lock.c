#include "store/lock.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "base/number.h"
#include "store/watchdog.h"

/* In pauses of 0.1 s. Ranks outlive a killed mpirun by about a second, and an NFS lock outlives its node for longer. */
enum { LEAST_WAIT = 10, SHORT_WAIT = 30, LONG_WAIT = 450, PAUSE_NANOSECONDS = 100000000 };

/* Raw bytes will do: a reader of another version or byte order finds another mark, and keeps what the result says. */
struct post {
    uint64_t mark;
    int64_t warmup_rounds, warmup_rounds_wanted, rounds, rounds_wanted;
    double seconds_per_round;
};

static const uint64_t POST_MARK = 0x7465727261636531;

/* All that is in a lock file. */
struct contents {
    struct post post;
    struct lock_holder holder;
    int64_t blocked_by; /* of the post too, but last, since released versions know the places of the others */
};

/* Beside the file that the result's name leads to, so that jobs which reach it through different links meet. */
static bool find_lock_path(char path[PATH_SIZE], const char *result_path, struct error *error)
{
    char target[PATH_SIZE];
    if (!disk_follow_link(result_path, target, error)) return false;
    const char *name = disk_name(target);
    return snprintf(path, PATH_SIZE, "%.*s.%s.lock", (int)(name - target), target, name) < PATH_SIZE ||
           FAIL(error, "the path %s is too long", result_path);
}

static struct lock_holder this_job(void)
{
    struct lock_holder holder = {getpid(), time(NULL), number_in_environment("SLURM_JOB_ID"),
                                 number_in_environment("SLURM_RESTART_COUNT"), ""};
    (void)gethostname(holder.node, sizeof holder.node - 1); /* It only serves a message. */
    return holder;
}

static bool is_earlier_start(const struct lock_holder *theirs, const struct lock_holder *ours)
{
    return ours->slurm_job > 0 && theirs->slurm_job == ours->slurm_job && theirs->restarts < ours->restarts;
}

/* Leaves lock->file at -1 if another process has the lock, and then tells what that has written. */
static bool try_to_take(struct lock *lock, struct contents *theirs, struct error *error)
{
    const int file = open(lock->path, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
    if (file < 0) return FAIL(error, "%s", strerror(errno));
    const bool contested = fcntl(file, F_SETLK, &(struct flock){.l_type = F_WRLCK, .l_whence = SEEK_SET}) != 0 &&
                           (errno == EAGAIN || errno == EACCES || errno == EINTR);
    /* The holder before may have removed the file between our opening and locking it. */
    if (contested || disk_has_moved(file, lock->path)) {
        if (pread(file, theirs, sizeof *theirs, 0) < 0) *theirs = (struct contents){0};
        theirs->holder.node[sizeof theirs->holder.node - 1] = '\0';
        (void)close(file);
        return true;
    }
    const struct contents ours = {.holder = lock->holder};
    if (pwrite(file, &ours, sizeof ours, 0) == sizeof ours) {
        lock->file = file;
        return true;
    }
    error_set(error, STATUS_FAILED, "%s", strerror(errno));
    (void)unlink(lock->path);
    (void)close(file);
    return false;
}

bool lock_take(struct lock *lock, const char *result_path, struct interrupt interrupt, struct error *error)
{
    *lock = (struct lock){.file = -1, .holder = this_job()};
    if (!find_lock_path(lock->path, result_path, error)) return false;
    struct contents theirs = {0};
    int64_t rounds_at_first = 0;
    for (int pauses = 0; pauses < LONG_WAIT; pauses++) {
        watchdog_start(lock->path, 0);
        lock->has_forerunner = lock->has_forerunner || disk_has(lock->path);
        if (!try_to_take(lock, &theirs, error)) {
            error_prefix(error, "cannot write in the directory of %s", result_path);
            return false;
        }
        if (lock->file >= 0) return true;
        const int64_t rounds = theirs.post.warmup_rounds ^ theirs.post.rounds;
        if (pauses == 0) rounds_at_first = rounds;
        if (pauses >= SHORT_WAIT && is_earlier_start(&theirs.holder, &lock->holder))
            (void)unlink(lock->path); /* If this fails, the wait goes on. */
        else if (pauses >= SHORT_WAIT && rounds != rounds_at_first)
            return FAIL(error, "another job is working on %s; wait for it, or choose another output", result_path);
        if (pauses >= LEAST_WAIT && !interrupt_check(interrupt, error)) return false;
        (void)nanosleep(&(struct timespec){.tv_nsec = PAUSE_NANOSECONDS}, NULL);
    }
    return FAIL(error, "another job holds %s on node '%s', but shows no progress; if it is dead, remove %s",
                result_path, theirs.holder.node, lock->path);
}

bool lock_is_lost(const struct lock *lock)
{
    struct contents found;
    return disk_has_moved(lock->file, lock->path) || (pread(lock->file, &found, sizeof found, 0) == sizeof found &&
                                                      memcmp(&found.holder, &lock->holder, sizeof found.holder) != 0);
}

void lock_release(struct lock *lock)
{
    if (lock->file < 0) return;
    if (!lock_is_lost(lock)) (void)unlink(lock->path); /* A file that stays behind is in nobody's way. */
    (void)close(lock->file);
    lock->file = -1;
}

void lock_post_progress(const struct lock *lock, const struct progress *progress)
{
    const struct post post = {POST_MARK,        progress->warmup_rounds, progress->warmup_rounds_wanted,
                              progress->rounds, progress->rounds_wanted, progress->seconds_per_round};
    const int64_t blocked_by = progress->blocked_by;
    const ssize_t written = pwrite(lock->file, &blocked_by, sizeof blocked_by, offsetof(struct contents, blocked_by)) +
                            pwrite(lock->file, &post, sizeof post, 0);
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
    struct error ignored;
    const int file = find_lock_path(path, result_path, &ignored) ? open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK) : -1;
    if (file < 0) return false;
    struct flock holder = {.l_type = F_RDLCK, .l_whence = SEEK_SET};
    const bool held = fcntl(file, F_GETLK, &holder) == 0 && holder.l_type != F_UNLCK;
    struct contents found = {0};
    if (held && pread(file, &found, sizeof found, 0) >= (ssize_t)sizeof found.post && is_news(&found.post, progress)) {
        const struct post post = found.post;
        if (found.blocked_by >= 0 && found.blocked_by < VERDICT_COUNT)
            progress->blocked_by = (enum verdict)found.blocked_by;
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
