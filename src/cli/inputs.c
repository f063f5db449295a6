#include "cli/inputs.h"

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "report/escape.h"

/* A checkpoint, a draft or a lock. */
static bool is_companion_name(const char *name)
{
    return !result_is_name(name) && (strstr(name, RESULT_SUFFIX ".") || strstr(name, ".checkpoint."));
}

static bool add_file(struct inputs *inputs, const char *path, struct error *error)
{
    struct result *runs = realloc(inputs->runs, (size_t)(inputs->count + 1) * sizeof *runs);
    if (!runs) return FAIL(error, "out of memory for the list of runs");
    inputs->runs = runs;
    struct error reason;
    if (result_read(&runs[inputs->count], path, RESULT_OUTLINE, &reason))
        runs[inputs->count++].discard = inputs->discard;
    else
        warnings_add(&inputs->unreadable, "%s", reason.message);
    return true;
}

static bool add_entry(struct inputs *inputs, const char *directory, const char *name, struct error *error)
{
    char *path;
    const bool slash = directory[strlen(directory) - 1] == '/';
    if (asprintf(&path, "%s%s%s", directory, slash ? "" : "/", name) < 0) return FAIL(error, "out of memory");
    const bool ok = add_file(inputs, path, error);
    free(path);
    return ok;
}

static bool add_directory(struct inputs *inputs, const char *path, struct error *error)
{
    struct dirent **entries;
    const int count = scandir(path, &entries, NULL, alphasort);
    if (count < 0) return FAIL(error, "cannot read the directory %s: %s", path, strerror(errno));
    bool ok = true, results = false, companions = false, others = false;
    for (int i = 0; i < count; i++) {
        const char *name = entries[i]->d_name;
        if (result_is_name(name)) {
            results = true;
            ok = ok && add_entry(inputs, path, name, error);
        }
        companions |= is_companion_name(name);
        others |= name[0] != '.' && strcmp(name, "stop") != 0 && strcmp(name, "report") != 0;
        free(entries[i]);
    }
    free(entries);
    if (results) return ok;
    if (others && !companions)
        return REFUSE(error, "%s holds no result files; give the directory that a run's `output` names", path);
    print_warning(path, "no run has written a result here yet");
    return true;
}

static bool is_checkpoint_or_draft(const char *path)
{
    const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
    return strstr(name, ".checkpoint.") || (strstr(name, RESULT_SUFFIX ".new") && !result_is_name(name));
}

/* A shell pattern such as runs/demo/eps0_* names checkpoints and drafts too, which are passed over. With nothing else
 * beside them they are `meant`, and are read, so that the mistake is named. */
static bool add_path(struct inputs *inputs, const char *path, bool meant, struct error *error)
{
    struct stat facts;
    if (stat(path, &facts) != 0) return REFUSE(error, "%s: %s", path, strerror(errno));
    if (S_ISDIR(facts.st_mode)) return add_directory(inputs, path, error);
    return (!meant && is_checkpoint_or_draft(path)) || add_file(inputs, path, error);
}

#define COMPARE(a, b) (((a) > (b)) - ((a) < (b)))

/* Of two files with one id, the longer comes first. */
static int compare_runs(const void *left, const void *right)
{
    const struct result *a = left, *b = right;
    const int orders[] = {COMPARE(a->model.corrals, b->model.corrals),
                          COMPARE(a->model.lattice, b->model.lattice),
                          COMPARE(a->model.fugacity, b->model.fugacity),
                          COMPARE(a->model.steps, b->model.steps),
                          COMPARE(a->model.substrate, b->model.substrate),
                          COMPARE(a->model.tau, b->model.tau),
                          COMPARE(a->model.eps1, b->model.eps1),
                          COMPARE(a->model.size, b->model.size),
                          COMPARE(a->seed, b->seed),
                          COMPARE(a->id, b->id),
                          COMPARE((double)b->progress.rounds * b->progress.round_sweeps,
                                  (double)a->progress.rounds * a->progress.round_sweeps),
                          COMPARE(b->progress.warmup_rounds, a->progress.warmup_rounds),
                          COMPARE(b->progress.rounds_wanted, a->progress.rounds_wanted)};
    for (size_t i = 0; i < sizeof orders / sizeof *orders; i++)
        if (orders[i]) return orders[i];
    const int by_settings = strcmp(a->settings_text, b->settings_text);
    return by_settings ? by_settings : strcmp(a->path, b->path);
}

static bool is_same_file(const char *one, const char *other)
{
    struct stat a, b;
    return strcmp(one, other) == 0 ||
           (stat(one, &a) == 0 && stat(other, &b) == 0 && a.st_dev == b.st_dev && a.st_ino == b.st_ino);
}

/* Runs with one id draw the same random numbers, whatever else differs, so together they would fake a small error. */
static void drop_repeats(struct inputs *inputs)
{
    struct warnings repeats = {0};
    int kept = 1;
    for (int i = 1; i < inputs->count; i++) {
        struct result *run = &inputs->runs[i], *longest = &inputs->runs[kept - 1];
        if (run->id != longest->id) {
            inputs->runs[kept++] = *run;
            continue;
        }
        if (!is_same_file(run->path, longest->path))
            warnings_add(&repeats,
                         "%s is left out: it has the model, update, ladder and seed of %s, which is at least as long, "
                         "and so the same random numbers; for independent runs, give each its own run.seed",
                         run->path, longest->path);
        result_free(run);
    }
    inputs->count = kept;
    print_warnings(NULL, &repeats);
    warnings_free(&repeats);
}

bool inputs_read(struct inputs *inputs, struct operands paths, struct error *error)
{
    *inputs = (struct inputs){.discard = inputs->discard};
    if (paths.count == 0) return REFUSE(error, "name a directory of runs, or result files");
    bool meant = true;
    for (int i = 0; i < paths.count; i++) meant &= is_checkpoint_or_draft(paths.items[i]);
    for (int i = 0; i < paths.count; i++)
        if (!add_path(inputs, paths.items[i], meant, error)) return false;
    if (inputs->count == 0) return true;
    qsort(inputs->runs, (size_t)inputs->count, sizeof *inputs->runs, compare_runs);
    drop_repeats(inputs);
    return true;
}

void inputs_free(struct inputs *inputs)
{
    for (int i = 0; i < inputs->count; i++) result_free(&inputs->runs[i]);
    free(inputs->runs);
    warnings_free(&inputs->unreadable);
    *inputs = (struct inputs){0};
}

bool inputs_all_read(const struct warnings *unreadable, struct error *error)
{
    print_warnings(NULL, unreadable);
    if (unreadable->failed) return FAIL(error, "out of memory");
    if (unreadable->count == 0) return true;
    return FAIL(error, "%d %s left out", unreadable->count, unreadable->count == 1 ? "file was" : "files were");
}

void print_warning(const char *about, const char *text)
{
    char *subject = escape_plain(about ? about : ""), *line = escape_plain(text);
    (void)fflush(stdout); /* so that a log has the warnings after the table, not inside it */
    (void)fprintf(stderr, "terrace: warning: %s%s%s\n", subject ? subject : "", about ? ": " : "",
                  line ? line : "out of memory");
    free(subject);
    free(line);
}

void print_warnings(const char *about, const struct warnings *warnings)
{
    for (int i = 0; i < warnings->count; i++) print_warning(about, warnings->texts[i]);
    if (warnings->failed) print_warning(about, "out of memory for further warnings");
}

bool inputs_warn(struct inputs *inputs, const struct analysis *analysis, struct error *error)
{
    for (int i = 0; i < analysis->model_count; i++)
        print_warnings(model_label(&analysis->models[i].model).text, &analysis->models[i].warnings);
    for (int i = 0; i < analysis->unreadable.count; i++)
        warnings_add(&inputs->unreadable, "%s", analysis->unreadable.texts[i]);
    inputs->unreadable.failed |= analysis->unreadable.failed;
    return inputs_all_read(&inputs->unreadable, error);
}
