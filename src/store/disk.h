/* The names of a run's files, and putting a file in place so that no crash leaves half of it. Nothing is collective. */
#ifndef TERRACE_STORE_DISK_H
#define TERRACE_STORE_DISK_H

#include <stddef.h>

#include "settings/settings.h"

enum { PATH_SIZE = SETTINGS_MAX_PATH + SETTINGS_MAX_NAME + 64 };

struct run_paths {
    char directory[PATH_SIZE];
    char result[PATH_SIZE], result_draft[PATH_SIZE];
    char checkpoint[PATH_SIZE], checkpoint_draft[PATH_SIZE], previous[PATH_SIZE];
    char stop[PATH_SIZE];
};

void run_paths_init(struct run_paths *paths, const struct run_settings *settings);

/* False only if it is certain that nothing has this name. */
bool disk_has(const char *path);

/* With its parents. */
MUST_CHECK bool disk_make_directory(const char *path, struct error *error);

/* Removes what a killed job left at `draft`, and tries whether the disk has room for that many bytes there. */
MUST_CHECK bool disk_prepare_draft(const char *draft, size_t bytes, struct error *error);
void disk_discard_draft(const char *draft);

/* Claims the room for a draft that has just been created, so that no other job can take it, if the disk can do that. */
MUST_CHECK bool disk_hold_room(const char *draft, size_t bytes, struct error *error);

/* Whether this process may write a file of that size (ulimit -f). */
MUST_CHECK bool disk_check_size_limit(size_t bytes, struct error *error);

/* For a file or a directory. */
MUST_CHECK bool disk_sync(const char *path, struct error *error);

MUST_CHECK bool disk_rename(const char *from, const char *to, struct error *error);

/* Renames a file to the first free one of PATH.damaged.1, PATH.damaged.2 and so on. */
MUST_CHECK bool disk_set_aside(const char *path, char new_path[PATH_SIZE], struct error *error);

#endif
