/* The names of a run's files, and plain operations on files. Nothing is collective. */
#ifndef TERRACE_STORE_DISK_H
#define TERRACE_STORE_DISK_H

#include <stddef.h>

#include "settings/settings.h"

enum { PATH_SIZE = SETTINGS_MAX_PATH + SETTINGS_MAX_NAME + 128 };

enum place_name { PLACE_RESULT, PLACE_CHECKPOINT, PLACE_PREVIOUS, PLACE_COUNT };

struct run_paths {
    char directory[PATH_SIZE];
    char result[PATH_SIZE], checkpoint[PATH_SIZE], previous[PATH_SIZE];
    char stop[PATH_SIZE];
};

void run_paths_init(struct run_paths *paths, const struct run_settings *settings);

const char *run_path(const struct run_paths *paths, enum place_name place);

/* The part of a path after its last slash. */
const char *disk_name(const char *path);

/* False only if it is certain that nothing has this name. */
bool disk_has(const char *path);

/* The file that a link leads to, or else the path itself, which need not exist. A dangling link is an error. */
MUST_CHECK bool disk_follow_link(const char *path, char target[PATH_SIZE], struct error *error);

/* Whether it is certain that `path` no longer leads to this open file or directory. */
bool disk_has_moved(int file, const char *path);

/* With its parents. */
MUST_CHECK bool disk_make_directory(const char *path, struct error *error);

/* Claims room for a file, so that no other job can take it, if the disk can do that. */
MUST_CHECK bool disk_hold_room(const char *path, size_t bytes, struct error *error);

/* Tries whether the disk has room for that many bytes in an empty file, and leaves it empty. */
MUST_CHECK bool disk_try_room(int file, size_t bytes, struct error *error);

/* Whether this process may write a file of that size (ulimit -f). */
MUST_CHECK bool disk_check_size_limit(size_t bytes, struct error *error);

/* For a file or a directory. It is no failure if the file system has no way to sync it. */
MUST_CHECK bool disk_sync(const char *path, struct error *error);

/* Reads a whole file. Gives a hash of it, and writes it to `copy` unless that is -1. */
MUST_CHECK bool disk_read_through(const char *path, int copy, uint64_t *digest, struct error *error);

/* Folds bytes into a hash, to compare data without keeping them. */
uint64_t digest_add(uint64_t digest, const void *bytes, size_t size);

/* For a loop that outwaits a passing fault. Sleeps longer after each attempt, from 0, and is false after 3 s in all. */
bool disk_try_again(int attempt);

#endif
