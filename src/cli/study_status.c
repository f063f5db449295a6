#include "cli/study_status.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>

#include "report/escape.h"
#include "report/table/answer.h"
#include "store/lock.h"
#include "study/journal.h"

struct studies {
    struct journal *journal; /* room for one */
    struct inputs *inputs;
    bool any, any_measures;
};

static int is_journal(const struct dirent *entry)
{
    const char *suffix = strrchr(entry->d_name, '.');
    return suffix && suffix > entry->d_name && strcmp(suffix, JOURNAL_SUFFIX) == 0;
}

static bool write_stage(const struct journal *journal, bool is_held, struct error *error)
{
    const int stage = journal->stage_count;
    char *model = escape_plain(journal->model.text);
    char *line = escape_plain(journal->ending[0] ? journal->ending : journal->stages[stage - 1].decision);
    const bool ok = (model && line) || FAIL(error, "out of memory");
    if (ok && journal->ending[0])
        (void)printf("The study of %s has ended after stage %d.\n  %s\n", model, stage, line);
    else if (ok)
        (void)printf("The study of %s is %s in stage %d, which goes from %.0f%% to %.0f%% of %g hours.\n  %s\n", model,
                     is_held ? "running" : "stopped", stage, 100 * journal_work(journal, stage - 1) / journal->budget,
                     100 * journal_work(journal, stage) / journal->budget, journal->budget / 3600, line);
    free(model);
    free(line);
    return ok;
}

static bool write_study(struct studies *studies, const char *directory, const char *name, struct error *error)
{
    char path[PATH_SIZE];
    struct error reason;
    const struct journal *journal = studies->journal;
    if (snprintf(path, sizeof path, "%s/%s", directory, name) >= PATH_SIZE)
        return FAIL(error, "the path %s is too long", directory);
    if (!journal_read(studies->journal, path, &reason)) {
        warnings_add(&studies->inputs->unreadable, "%s", reason.message);
        return true;
    }
    const int done = journal->stage_count - !journal->ending[0];
    studies->any = true;
    studies->any_measures |= done > 0 && !journal->stages[done - 1].searches;
    return write_stage(journal, lock_peek(path, &(struct progress){0}), error);
}

/* A path that is no directory has no studies, and one that cannot be read has been refused already. */
static bool write_directory(struct studies *studies, const char *directory, struct error *error)
{
    struct dirent **entries = NULL;
    const int count = scandir(directory, &entries, is_journal, alphasort);
    bool ok = true;
    for (int i = 0; i < count; i++) {
        ok = ok && write_study(studies, directory, entries[i]->d_name, error);
        free(entries[i]);
    }
    free(entries);
    return ok;
}

bool study_status_write(struct operands paths, struct inputs *inputs, struct error *error)
{
    struct studies studies = {.journal = malloc(sizeof *studies.journal), .inputs = inputs};
    bool ok = studies.journal || FAIL(error, "out of memory");
    for (int i = 0; ok && i < paths.count; i++) ok = write_directory(&studies, paths.items[i], error);
    free(studies.journal);
    if (ok && studies.any) (void)putchar('\n');
    if (!ok || !studies.any_measures) return ok;
    struct analysis analysis = {.inputs = inputs};
    ok = analysis_run(&analysis, error) && answer_write(&analysis, stdout, error);
    analysis_free(&analysis);
    (void)putchar('\n');
    return ok;
}
