#include "analysis/inputs.h"

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "model/parameters.h"
#include "store/state.h"

/* A checkpoint, a draft, a lock or a study's journal. */
static bool is_companion_name(const char *name)
{
    return !result_is_name(name) &&
           (strstr(name, RESULT_SUFFIX ".") || strstr(name, ".checkpoint.") || strstr(name, JOURNAL_SUFFIX));
}

static bool add_file(struct inputs *inputs, const char *path, struct error *error)
{
    struct result *runs = realloc(inputs->runs, (size_t)(inputs->count + 1) * sizeof *runs);
    if (!runs) return FAIL(error, "out of memory for the list of runs");
    inputs->runs = runs;
    struct error reason;
    if (result_read(&runs[inputs->count], path, &reason))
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
    warnings_add(&inputs->notes, "%s: no run has written a result here yet", path);
    return true;
}

static bool is_checkpoint_or_draft(const char *path)
{
    const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
    return strstr(name, ".checkpoint.") ||
           ((strstr(name, JOURNAL_SUFFIX) || strstr(name, RESULT_SUFFIX ".new")) && !result_is_name(name));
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
    const int orders[] = {model_compare(&a->model, &b->model),
                          COMPARE(a->model.boundary, b->model.boundary),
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
    int kept = 1;
    for (int i = 1; i < inputs->count; i++) {
        struct result *run = &inputs->runs[i], *longest = &inputs->runs[kept - 1];
        if (run->id != longest->id) {
            inputs->runs[kept++] = *run;
            continue;
        }
        if (!is_same_file(run->path, longest->path))
            warnings_add(&inputs->notes,
                         "%s is left out: it has the model, update, ladder and seed of %s, which is at least as long, "
                         "and so the same random numbers; for independent runs, give each its own run.seed",
                         run->path, longest->path);
        result_free(run);
    }
    inputs->count = kept;
}

bool inputs_find(struct inputs *inputs, char *const *paths, int count, struct error *error)
{
    *inputs = (struct inputs){.discard = inputs->discard};
    if (count == 0) return REFUSE(error, "name a directory of runs, or result files");
    bool meant = true;
    for (int i = 0; i < count; i++) meant &= is_checkpoint_or_draft(paths[i]);
    for (int i = 0; i < count; i++)
        if (!add_path(inputs, paths[i], meant, error)) return false;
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
    warnings_free(&inputs->notes);
    *inputs = (struct inputs){0};
}

int runs_of_first_model(const struct result *runs, int count)
{
    int same = 1;
    while (same < count && model_same_physics(&runs[same].model, &runs->model)) same++;
    return same;
}

int runs_of_first_size(const struct result *runs, int count)
{
    int same = 1;
    while (same < count && runs[same].model.size == runs->model.size &&
           runs[same].model.boundary == runs->model.boundary)
        same++;
    return runs_of_first_model(runs, same);
}

struct size_text size_label(const struct model *model)
{
    struct size_text label;
    (void)snprintf(label.text, sizeof label.text, "size %d%s", model->size,
                   model->boundary == BOUNDARY_PERIODIC ? " on the torus" : "");
    return label;
}

int runs_unfinished(const struct result *runs, int count)
{
    int unfinished = 0;
    for (int i = 0; i < count; i++) unfinished += !runs[i].progress.complete;
    return unfinished;
}

double run_discarded(const struct result *outline)
{
    const struct progress *progress = &outline->progress;
    return record_discarded_share(progress->copies, progress_rounds_of_copy(progress), outline->discard);
}

bool run_check_discard(const struct result *outline, struct error *error)
{
    return run_discarded(outline) < 1 ||
           REFUSE(error,
                  "--discard %g leaves nothing of %s, since only whole stretches can be left out; give a "
                  "smaller share",
                  outline->discard, outline->path);
}
