#include "study/journal.h"

#include <errno.h>
#include <inttypes.h>
#include <libconfig.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "model/family.h"
#include "settings/text/characters.h"
#include "store/watchdog.h"

enum { JOURNAL_VERSION = 1, TYPICAL_SURFACES = 128 };

void journal_path(const struct study_settings *study, char path[PATH_SIZE])
{
    (void)snprintf(path, PATH_SIZE, "%s/%.*s" JOURNAL_SUFFIX, study->common.output, SETTINGS_MAX_NAME,
                   model_run_name(&study->common.model).text);
}

/* "auto" has an update for every model that exists. */
static enum update best_update(const struct model *model)
{
    enum update update;
    struct error unused;
    if (!update_choose(model, UPDATE_AUTO, &update, &unused)) abort();
    return update;
}

void study_run_settings(const struct study_run *run, const struct study_settings *study, struct run_settings *settings)
{
    *settings = study->common;
    settings->model.size = run->size;
    settings->model.boundary = run->boundary;
    settings->update = best_update(&settings->model);
    settings->update_is_auto = true;
    settings->temperature_count = 1;
    settings->temperatures[0] = run->temperature;
    settings->stage = run->stage;
    settings->copies = run->copies;
    settings->warmup = run->warmup;
    settings->swap_every = (double)run->round;
    settings->sweeps = run->sweeps;
    if (!run_settings_name(settings, settings->name)) abort(); /* The longest name was tried with the settings. */
}

struct run_paths study_run_paths(const struct study_run *run, const struct study_settings *study)
{
    struct run_settings settings;
    struct run_paths paths;
    study_run_settings(run, study, &settings);
    run_paths_init(&paths, &settings);
    return paths;
}

/* ---- Reading ---- */

static bool read_real(const config_setting_t *group, const char *name, double least, double most, double *value)
{
    return config_setting_lookup_float(group, name, value) && *value >= least && *value <= most;
}

static bool read_long(const config_setting_t *group, const char *name, int64_t least, int64_t most, int64_t *value)
{
    long long found = 0;
    const bool ok = config_setting_lookup_int64(group, name, &found) && found >= least && found <= most;
    *value = found;
    return ok;
}

static bool read_int(const config_setting_t *group, const char *name, int least, int most, int *value)
{
    return config_setting_lookup_int(group, name, value) && *value >= least && *value <= most;
}

static bool read_flag(const config_setting_t *group, const char *name, bool *value)
{
    int found = 0;
    const bool ok = config_setting_lookup_bool(group, name, &found);
    *value = found;
    return ok;
}

static bool read_text(const config_setting_t *group, const char *name, char *text, size_t size)
{
    const char *found;
    return config_setting_lookup_string(group, name, &found) && (size_t)snprintf(text, size, "%s", found) < size;
}

static bool read_speed(const config_setting_t *group, struct speed *speed)
{
    return group && read_real(group, "per_move", 1e-15, 1, &speed->per_move) &&
           read_real(group, "per_sweep", 0, 1, &speed->per_sweep) &&
           read_real(group, "per_start", 0, 1e3, &speed->per_start) &&
           read_real(group, "per_copy", 0, 1, &speed->per_copy);
}

static bool read_stage(const config_setting_t *group, struct stage *stage)
{
    return read_real(group, "work", 0, 1e15, &stage->work) && read_flag(group, "searches", &stage->searches) &&
           read_flag(group, "had_tc", &stage->had_tc) && read_text(group, "decision", stage->decision, DECISION_SIZE);
}

static bool read_run(const config_setting_t *group, int stages, struct study_run *run)
{
    char word[16];
    if (!read_text(group, "boundary", word, sizeof word)) return false;
    while (run->boundary < BOUNDARY_COUNT && strcmp(word, boundary_word((int)run->boundary)) != 0) run->boundary++;
    return run->boundary < BOUNDARY_COUNT && read_int(group, "stage", 1, stages, &run->stage) &&
           read_int(group, "last_stage", run->stage, stages, &run->last_stage) &&
           read_int(group, "size", 3, MODEL_MAX_SIZE, &run->size) &&
           read_int(group, "copies", 1, SETTINGS_MAX_COPIES, &run->copies) &&
           read_real(group, "T", 1e-6, 1e6, &run->temperature) &&
           read_long(group, "warmup", 0, INT64_MAX, &run->warmup) &&
           read_long(group, "swap_every", 1, INT64_MAX, &run->round) &&
           read_long(group, "sweeps", 1, INT64_MAX, &run->sweeps);
}

/* The runs come last, so a file that is cut short lacks them or does not parse. */
static bool read_root(const config_setting_t *root, struct journal *journal)
{
    const config_setting_t *stages = config_setting_get_member(root, "stages"),
                           *runs = config_setting_get_member(root, "runs");
    char seed[32];
    if (!stages || !runs || !read_text(root, "model", journal->model.text, sizeof journal->model.text) ||
        !read_text(root, "seed", seed, sizeof seed) || !read_real(root, "budget", 1e-3, 1e15, &journal->budget) ||
        !read_flag(root, "shuns_tori", &journal->shuns_tori) ||
        !read_text(root, "ending", journal->ending, DECISION_SIZE))
        return false;
    journal->seed = strtoull(seed, NULL, 10);
    journal->stage_count = config_setting_length(stages);
    journal->run_count = config_setting_length(runs);
    bool ok = journal->stage_count > 0 && journal->stage_count <= STUDY_MOST_STAGES && journal->run_count > 0 &&
              journal->run_count <= JOURNAL_MOST_RUNS;
    for (int b = 0; ok && b < BOUNDARY_COUNT; b++)
        ok = read_speed(config_setting_get_member(root, boundary_word(b)), &journal->speeds[b]);
    for (int i = 0; ok && i < journal->stage_count; i++)
        ok = read_stage(config_setting_get_elem(stages, (unsigned)i), &journal->stages[i]);
    for (int i = 0; ok && i < journal->run_count; i++)
        ok = read_run(config_setting_get_elem(runs, (unsigned)i), journal->stage_count, &journal->runs[i]);
    return ok;
}

/* libconfig's own reader of files exits on a failed read. */
static bool read_file(const char *path, char **text, struct error *error)
{
    size_t size = 0;
    watchdog_start(path, 0);
    FILE *file = fopen(path, "re");
    bool ok = file && (getdelim(text, &size, '\0', file) >= 0 || feof(file)) && !ferror(file);
    if (!ok) ok = FAIL(error, "cannot read %s: %s", path, strerror(errno));
    if (ok && ftell(file) == 0) **text = '\0';
    if (file) (void)fclose(file);
    watchdog_stop();
    return ok;
}

bool journal_read(struct journal *journal, const char *path, struct error *error)
{
    char *text = NULL;
    config_t config;
    config_init(&config);
    config_set_auto_convert(&config, true);
    memset(journal, 0, sizeof *journal);
    int version = 0;
    bool ok = read_file(path, &text, error);
    const bool parsed = ok && config_read_string(&config, text) && config_lookup_int(&config, "version", &version);
    if (parsed && version > JOURNAL_VERSION)
        ok = FAIL(error, "%s was written by a newer terrace", path);
    else if (ok && !(parsed && read_root(config_root_setting(&config), journal)))
        ok = FAIL(error, "%s is damaged, so the study cannot go on; `terrace analyze` still reads its runs", path);
    config_destroy(&config);
    free(text);
    return ok;
}

bool journal_open(struct journal *journal, const struct study_settings *study, struct error *error)
{
    char path[PATH_SIZE];
    struct model model = study->common.model;
    const struct model_text label = model_label(&model);
    journal_path(study, path);
    if (!disk_has(path)) {
        memset(journal, 0, sizeof *journal);
        journal->model = label;
        journal->seed = study->common.seed;
        for (model.boundary = 0; model.boundary < BOUNDARY_COUNT; model.boundary++)
            journal->speeds[model.boundary] = nominal_speed(&model, best_update(&model), TYPICAL_SURFACES);
        return true;
    }
    if (!journal_read(journal, path, error)) return false;
    return (strcmp(journal->model.text, label.text) == 0 && journal->seed == study->common.seed) ||
           REFUSE(error,
                  "%s: the study began with %s and seed %" PRIu64 ", but now has %s and seed %" PRIu64
                  "; restore them to continue, or choose another output to start anew",
                  path, journal->model.text, journal->seed, label.text, study->common.seed);
}

/* ---- Writing ---- */

static void write_text(const char *name, const char *text, const char *end, FILE *file)
{
    (void)fprintf(file, "%s = ", name);
    characters_write_quoted(text, file);
    (void)fputs(end, file);
}

/* libconfig's own writer would round the reals. */
static void write_journal(const struct journal *journal, FILE *file)
{
    (void)fprintf(file, "# What a study has decided. terrace writes this file, and goes on from it.\nversion = %d;\n",
                  JOURNAL_VERSION);
    write_text("model", journal->model.text, ";\n", file);
    (void)fprintf(file, "seed = \"%" PRIu64 "\";\nbudget = %.16e;\n", journal->seed, journal->budget);
    for (int b = 0; b < BOUNDARY_COUNT; b++)
        (void)fprintf(file, "%s = { per_move = %.16e; per_sweep = %.16e; per_start = %.16e; per_copy = %.16e; };\n",
                      boundary_word(b), journal->speeds[b].per_move, journal->speeds[b].per_sweep,
                      journal->speeds[b].per_start, journal->speeds[b].per_copy);
    (void)fprintf(file, "shuns_tori = %s;\n", journal->shuns_tori ? "true" : "false");
    write_text("ending", journal->ending, ";\nstages = (", file);
    for (const struct stage *stage = journal->stages; stage < journal->stages + journal->stage_count; stage++) {
        (void)fprintf(file, "%s\n  { work = %.16e; searches = %s; had_tc = %s;\n    ",
                      stage > journal->stages ? "," : "", stage->work, stage->searches ? "true" : "false",
                      stage->had_tc ? "true" : "false");
        write_text("decision", stage->decision, "; }", file);
    }
    (void)fputs("\n);\nruns = (", file);
    for (const struct study_run *run = journal->runs; run < journal->runs + journal->run_count; run++)
        (void)fprintf(file,
                      "%s\n  { stage = %d; last_stage = %d; boundary = \"%s\"; size = %d; T = %s; copies = %d; "
                      "warmup = %" PRId64 "L; swap_every = %" PRId64 "L; sweeps = %" PRId64 "L; }",
                      run > journal->runs ? "," : "", run->stage, run->last_stage, boundary_word((int)run->boundary),
                      run->size, number_format(run->temperature).text, run->copies, run->warmup, run->round,
                      run->sweeps);
    (void)fputs("\n);\n", file);
}

static bool write_draft(const char *text, const char *draft, struct error *error)
{
    watchdog_start(draft, 0);
    FILE *file = fopen(draft, "we");
    bool ok = file && fputs(text, file) >= 0;
    if (file && fclose(file) != 0) ok = false;
    ok = (ok || FAIL(error, "cannot write %s: %s", draft, strerror(errno))) && disk_sync(draft, error);
    char *found = NULL;
    ok = ok && read_file(draft, &found, error) &&
         (strcmp(found, text) == 0 || FAIL(error, "%s does not read back as it was written", draft));
    free(found);
    return ok;
}

bool journal_write(const struct journal *journal, const char *path, struct error *error)
{
    char *text = NULL, draft[PATH_SIZE + 8], directory[PATH_SIZE];
    size_t length = 0;
    FILE *stream = open_memstream(&text, &length);
    if (!stream) return FAIL(error, "out of memory");
    write_journal(journal, stream);
    const bool written = !ferror(stream);
    bool ok = (fclose(stream) == 0 && written) || FAIL(error, "out of memory");
    (void)snprintf(draft, sizeof draft, "%s.new", path);
    (void)snprintf(directory, sizeof directory, "%.*s", (int)(disk_name(path) - path), path);
    ok = ok && write_draft(text, draft, error);
    watchdog_start(path, 0);
    ok = ok && (rename(draft, path) == 0 || FAIL(error, "cannot replace %s: %s", path, strerror(errno))) &&
         disk_sync(directory, error);
    if (!ok) (void)unlink(draft); /* If it stays, the next one replaces it. */
    watchdog_stop();
    free(text);
    return ok;
}
