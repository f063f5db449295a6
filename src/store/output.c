#include "store/output.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "store/watchdog.h"

#define DRAFT_MARK ".new"

/* A scan's runs share a directory, so each reads only this much of it, unless a killed job has left its lock. */
enum { ENTRIES_TO_GLANCE_AT = 200 };

static const struct place *place_of(const struct output *output, enum file_kind kind)
{
    return &output->places[kind == FILE_RESULT ? PLACE_RESULT : PLACE_CHECKPOINT];
}

/* ---- Drafts ---- */

static void name_draft(const struct place *place, char draft[PATH_SIZE])
{
    struct timespec now = {0};
    (void)clock_gettime(CLOCK_REALTIME, &now); /* POSIX has this clock. */
    (void)snprintf(draft, PATH_SIZE, "%.*s" DRAFT_MARK ".%llx-%lx-%x", PATH_SIZE - 64, place->path,
                   (long long)now.tv_sec, now.tv_nsec, (unsigned)getpid());
}

/* Removes `name`, and all that begins with it and a dot, as Open MPI's companions of a file do, among that many
 * entries. What cannot be removed is in nobody's way. */
static void remove_family(const struct place *place, const char *name, int entries)
{
    const int copy = openat(place->directory, ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    DIR *list = copy < 0 ? NULL : fdopendir(copy);
    if (!list && copy >= 0) (void)close(copy);
    if (!list) return;
    const size_t length = strlen(name);
    for (const struct dirent *entry = readdir(list); entry && entries-- > 0; entry = readdir(list))
        if (strncmp(entry->d_name, name, length) == 0 && (!entry->d_name[length] || entry->d_name[length] == '.'))
            (void)unlinkat(place->directory, entry->d_name, 0);
    (void)closedir(list);
}

/* No one may read it who may not read the file in place. Negative on failure. */
static int create_draft(const struct place *place, const char *draft, struct error *error)
{
    struct stat old;
    const mode_t mode = stat(place->path, &old) == 0 ? (old.st_mode & 0666) | 0600 : 0666;
    const int file = openat(place->directory, disk_name(draft), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    if (file < 0) error_set(error, STATUS_FAILED, "cannot create %s: %s", draft, strerror(errno));
    return file;
}

static bool close_draft(int file, bool ok, const char *draft, struct error *error)
{
    return (close(file) == 0 || !ok || FAIL(error, "cannot close %s: %s", draft, strerror(errno))) && ok;
}

bool output_can_see(const struct comm *comm, const char *draft, struct error *error)
{
    for (int attempt = 0; access(draft, R_OK | W_OK) != 0; attempt++) {
        const int cause = errno;
        if (disk_try_again(attempt)) continue;
        error_set(error, STATUS_FAILED,
                  "cannot see %s, which rank 0 has just made (%s); the output directory must be shared by all nodes",
                  draft, strerror(cause));
        return comm_name_node(comm, error);
    }
    return true;
}

/* MPI-IO may hang or lose data on a full disk or in a directory that is not shared, so it must not be the one to find
 * out. */
bool output_begin_draft(struct output *output, enum file_kind kind, size_t bytes, char draft[PATH_SIZE],
                        struct error *error)
{
    const struct comm *comm = output->comm;
    bool ok = comm->rank != 0 || output_check(output, error);
    if (ok && comm->rank == 0) {
        name_draft(place_of(output, kind), draft);
        const int file = create_draft(place_of(output, kind), draft, error);
        ok = file >= 0 && close_draft(file, disk_try_room(file, bytes, error), draft, error);
    }
    if (!comm_agree(comm, ok, error)) return false;
    comm_broadcast(comm, draft, PATH_SIZE);
    return comm_agree(comm, kind == FILE_RESULT || output_can_see(comm, draft, error), error);
}

void output_discard_draft(const struct output *output, enum file_kind kind, const char *draft)
{
    if (draft[0]) remove_family(place_of(output, kind), disk_name(draft), INT_MAX);
}

/* ---- Claiming ---- */

static bool open_place(struct place *place, const char *path, bool expects_drafts, struct error *error)
{
    char *directory = place->directory_path, drafts[PATH_SIZE + sizeof DRAFT_MARK];
    if (!disk_follow_link(path, place->path, error)) return false;
    const int length = (int)(disk_name(place->path) - place->path);
    const size_t kept = (size_t)(length > 1 ? length - 1 : length);
    memcpy(directory, place->path, kept);
    directory[kept] = '\0';
    place->directory = open(directory, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (place->directory < 0) return FAIL(error, "cannot open the directory %s: %s", directory, strerror(errno));
    (void)snprintf(drafts, sizeof drafts, "%s" DRAFT_MARK, disk_name(place->path));
    remove_family(place, drafts, expects_drafts ? INT_MAX : ENTRIES_TO_GLANCE_AT);
    return true;
}

static bool claim_on_rank_0(struct output *output, struct interrupt interrupt, struct error *error)
{
    watchdog_start(output->paths.directory, 0);
    bool ok = disk_make_directory(output->paths.directory, error) &&
              lock_take(&output->lock, output->paths.result, interrupt, error);
    for (enum place_name place = 0; ok && place < PLACE_COUNT; place++)
        ok = open_place(&output->places[place], run_path(&output->paths, place), output->lock.has_forerunner, error);
    return ok;
}

static bool can_lock(const char *path)
{
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0) return false;
    const bool locked = fcntl(file, F_SETLK, &(struct flock){.l_type = F_RDLCK, .l_whence = SEEK_SET}) == 0;
    (void)close(file);
    return locked;
}

bool output_claim(struct output *output, const struct comm *comm, const struct run_settings *settings,
                  struct interrupt interrupt, struct error *error)
{
    char probe[PATH_SIZE] = "";
    *output = (struct output){.comm = comm, .lock.file = -1};
    for (enum place_name place = 0; place < PLACE_COUNT; place++) output->places[place].directory = -1;
    run_paths_init(&output->paths, settings);
    const bool ok = comm_agree(comm, comm->rank != 0 || claim_on_rank_0(output, interrupt, error), error) &&
                    output_begin_draft(output, FILE_CHECKPOINT, 0, probe, error);
    int has_locks = ok && can_lock(probe);
    MPI_Allreduce(MPI_IN_PLACE, &has_locks, 1, MPI_INT, MPI_LAND, comm->mpi);
    output->has_locks = has_locks;
    /* ROMIO aborts without locks, and takes what stands before a colon for the name of a file system. */
    output->suits_mpi_io = comm->size > 1 && has_locks && !strchr(probe, ':');
    if (comm->rank == 0 && probe[0]) (void)unlinkat(place_of(output, FILE_CHECKPOINT)->directory, disk_name(probe), 0);
    watchdog_stop();
    return ok;
}

void output_release(struct output *output)
{
    if (output->comm->rank != 0) return;
    watchdog_start(output->paths.directory, 0);
    lock_release(&output->lock);
    for (const struct place *place = output->places; place < output->places + PLACE_COUNT; place++)
        if (place->directory >= 0) (void)close(place->directory);
    watchdog_stop();
}

bool output_check(const struct output *output, struct error *error)
{
    for (const struct place *place = output->places; place < output->places + PLACE_COUNT; place++)
        if (disk_has_moved(place->directory, place->directory_path))
            return FAIL(error, "the directory %s has been moved or removed; the last checkpoint went with it",
                        place->directory_path);
    return !lock_is_lost(&output->lock) ||
           FAIL(error, "another job has taken over %s, or its lock file was removed", output->paths.result);
}

/* ---- Renaming ---- */

static bool keep_mode(const struct place *old, const struct place *place, const char *draft, struct error *error)
{
    struct stat facts;
    if (stat(old->path, &facts) != 0)
        return errno == ENOENT || FAIL(error, "cannot look at %s: %s", old->path, strerror(errno));
    /* Only a member may give a file to a group, and some file systems have no modes. */
    const bool grouped = fchownat(place->directory, disk_name(draft), (uid_t)-1, facts.st_gid, 0) == 0;
    (void)grouped;
    return fchmodat(place->directory, disk_name(draft), facts.st_mode & 0777, 0) == 0 || errno == EPERM ||
           errno == EOPNOTSUPP || errno == ENOSYS ||
           FAIL(error, "cannot set the mode of %s: %s", draft, strerror(errno));
}

static bool rename_within(const struct place *place, const char *from, const char *to, struct error *error)
{
    return renameat(place->directory, disk_name(from), place->directory, disk_name(to)) == 0 ||
           FAIL(error, "cannot rename %s to %s: %s", from, to, strerror(errno));
}

static bool copy_to_draft(const struct place *from, const struct place *to, const char *draft, struct error *error)
{
    uint64_t original, copied;
    const int file = create_draft(to, draft, error);
    return file >= 0 && close_draft(file, disk_read_through(from->path, file, &original, error), draft, error) &&
           disk_sync(draft, error) && disk_read_through(draft, -1, &copied, error) &&
           (original == copied || FAIL(error, "%s does not read back as written", draft)) &&
           keep_mode(from, to, draft, error);
}

/* Gives the file at `from` a second name in the directory of `to`. It keeps its first, so no link to it ever dangles.
 */
static bool duplicate(const struct place *from, const struct place *to, const char *path, struct error *error)
{
    char draft[PATH_SIZE];
    name_draft(to, draft);
    const bool linked = linkat(from->directory, disk_name(from->path), to->directory, disk_name(draft), 0) == 0;
    const bool ok = (linked || copy_to_draft(from, to, draft, error)) && rename_within(to, draft, path, error);
    /* A rename between two names of one file leaves both. */
    (void)unlinkat(to->directory, disk_name(draft), 0);
    return ok;
}

bool output_publish(struct output *output, enum file_kind kind, const char *draft, struct error *error)
{
    const struct place *place = place_of(output, kind), *previous = &output->places[PLACE_PREVIOUS];
    const bool rotates = kind == FILE_CHECKPOINT && output->has_checkpoint && disk_has(place->path);
    if (!output_check(output, error) || !keep_mode(place, place, draft, error) ||
        (rotates && !duplicate(place, previous, previous->path, error)) ||
        !rename_within(place, draft, place->path, error))
        return false;
    if (kind == FILE_CHECKPOINT) output->has_checkpoint = true;
    return disk_sync(place->directory_path, error);
}

bool output_set_aside(const struct output *output, enum place_name name, char kept[PATH_SIZE], struct error *error)
{
    const struct place *place = &output->places[name];
    const bool is_linked = strcmp(place->path, run_path(&output->paths, name)) != 0;
    for (int number = 1; number < 10000; number++) {
        (void)snprintf(kept, PATH_SIZE, "%.*s.damaged.%d", PATH_SIZE - 64, place->path, number);
        if (disk_has(kept)) continue;
        return is_linked ? duplicate(place, place, kept, error) : rename_within(place, place->path, kept, error);
    }
    return FAIL(error, "cannot find a free name to keep %s under", place->path);
}
