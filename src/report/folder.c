#include "report/folder.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "store/disk.h"

#define LIST ".terrace-files"
#define DRAFT ".terrace-draft"

static bool fail_on(const struct folder *folder, const char *verb, const char *name, struct error *error)
{
    return FAIL(error, "cannot %s %s/%s: %s", verb, folder->path, name, strerror(errno));
}

static bool exists(const struct folder *folder, const char *name)
{
    struct stat facts;
    return fstatat(folder->descriptor, name, &facts, AT_SYMLINK_NOFOLLOW) == 0;
}

static bool is_among(const struct warnings *names, const char *name)
{
    for (int i = 0; i < names->count; i++)
        if (strcmp(names->texts[i], name) == 0) return true;
    return false;
}

static FILE *open_stream(const struct folder *folder, const char *name, int flags, const char *mode)
{
    const int descriptor = openat(folder->descriptor, name, flags | O_CLOEXEC, 0666);
    FILE *stream = descriptor < 0 ? NULL : fdopen(descriptor, mode);
    if (descriptor >= 0 && !stream) (void)close(descriptor);
    return stream;
}

bool folder_read(const struct folder *folder, const char *name, char **text, size_t *size, struct error *error)
{
    FILE *stream = open_stream(folder, name, O_RDONLY, "r");
    struct stat facts;
    *text = stream && fstat(fileno(stream), &facts) == 0 ? calloc((size_t)facts.st_size + 1, 1) : NULL;
    const bool ok = (*text && fread(*text, 1, (size_t)facts.st_size, stream) == (size_t)facts.st_size) ||
                    fail_on(folder, "read", name, error);
    if (stream) (void)fclose(stream);
    if (ok && size) *size = (size_t)facts.st_size;
    if (ok) return true;
    free(*text);
    *text = NULL;
    return false;
}

bool folder_remove(const struct folder *folder, const char *name, struct error *error)
{
    return unlinkat(folder->descriptor, name, 0) == 0 || errno == ENOENT || fail_on(folder, "remove", name, error);
}

bool folder_write(const struct folder *folder, const char *name, const struct buffer *buffer, struct error *error)
{
    if (fflush(buffer->stream) != 0 || ferror(buffer->stream)) return FAIL(error, "out of memory for %s", name);
    if (!folder_remove(folder, DRAFT, error)) return false;
    FILE *stream = open_stream(folder, DRAFT, O_WRONLY | O_CREAT | O_EXCL, "w");
    if (!stream) return fail_on(folder, "write", name, error);
    const bool written = fwrite(buffer->text, 1, buffer->size, stream) == buffer->size;
    if (fclose(stream) == 0 && written && renameat(folder->descriptor, DRAFT, folder->descriptor, name) == 0)
        return true;
    (void)fail_on(folder, "write", name, error);
    (void)unlinkat(folder->descriptor, DRAFT, 0);
    return false;
}

/* The list may have been edited, so it is believed only about names that a report could have made. */
static bool could_be_ours(const char *name)
{
    const char *suffix = strrchr(name, '.');
    return suffix && !strchr(name, '/') &&
           (!strcmp(suffix, ".svg") || !strcmp(suffix, ".pdf") || !strcmp(suffix, ".gp") || !strcmp(suffix, ".dat") ||
            !strcmp(suffix, ".html"));
}

bool folder_open(struct folder *folder, const char *path, struct error *error)
{
    *folder = (struct folder){.path = path, .descriptor = -1};
    if (!disk_make_directory(path, error)) return false;
    folder->descriptor = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder->descriptor < 0) return fail_on(folder, "open", "", error);
    (void)flock(folder->descriptor, LOCK_EX); /* some cluster file systems have no locks; go on without */
    if (!exists(folder, LIST)) return true;
    char *list, *rest;
    if (!folder_read(folder, LIST, &list, NULL, error)) return false;
    for (const char *name = strtok_r(list, "\n", &rest); name; name = strtok_r(NULL, "\n", &rest))
        if (could_be_ours(name)) warnings_add(&folder->old, "%s", name);
    free(list);
    return true;
}

void folder_close(struct folder *folder)
{
    if (folder->descriptor >= 0) (void)close(folder->descriptor);
    warnings_free(&folder->old);
    warnings_free(&folder->claimed);
}

void folder_claim(struct folder *folder, const char *stem, const char *suffix)
{
    warnings_add(&folder->claimed, "%s%s", stem, suffix);
}

static bool write_list(const struct folder *folder, struct error *error)
{
    struct buffer list;
    if (!buffer_open(&list)) return FAIL(error, "out of memory");
    for (int i = 0; i < folder->claimed.count; i++) (void)fprintf(list.stream, "%s\n", folder->claimed.texts[i]);
    for (int i = 0; i < folder->old.count; i++)
        if (!is_among(&folder->claimed, folder->old.texts[i])) (void)fprintf(list.stream, "%s\n", folder->old.texts[i]);
    const bool ok = folder_write(folder, LIST, &list, error);
    buffer_free(&list);
    return ok;
}

bool folder_reserve(struct folder *folder, struct error *error)
{
    if (folder->old.failed || folder->claimed.failed) return FAIL(error, "out of memory");
    for (int i = 0; i < folder->claimed.count; i++) {
        const char *name = folder->claimed.texts[i];
        if (exists(folder, name) && !is_among(&folder->old, name))
            return REFUSE(error, "%s/%s was not made by a report; move it, or choose another directory with --output",
                          folder->path, name);
    }
    return write_list(folder, error);
}

bool folder_sweep(struct folder *folder, struct error *error)
{
    for (int i = 0; i < folder->old.count; i++)
        if (!is_among(&folder->claimed, folder->old.texts[i]) && !folder_remove(folder, folder->old.texts[i], error))
            return false;
    warnings_free(&folder->old);
    return write_list(folder, error);
}
