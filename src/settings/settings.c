/* From the value of each key to the runs of a scan, each of them checked. */
#include "settings/settings.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "model/family.h"
#include "model/parameters.h"
#include "settings/input.h"
#include "settings/ladder.h"
#include "settings/study_settings.h"

#define MAX_MOVES 1e18 /* sweeps times sites, which is counted in 64 bits */

#define MAX_KEPT_BYTES 1e9 /* of one temperature; twice that must fit into an MPI message */

/* What one key is in each run: run r has entry r / stride % count. */
struct column {
    int count, stride;
    char *fields;
    struct value *values; /* where each was typed; valid only while reading */
};

struct settings {
    int run_count;
    bool is_study;
    unsigned boundaries;             /* as in struct study_settings */
    struct column columns[MAX_KEYS]; /* by row */
};

static bool column_allocate(struct column *column, const struct key *key, int count, int stride, struct error *error)
{
    assert(count > 0);
    *column =
        (struct column){count, stride, calloc((size_t)count, key->size), calloc((size_t)count, sizeof *column->values)};
    return (column->fields && column->values) || OUT_OF_MEMORY(error);
}

static bool read_entry(struct column *column, int index, struct value entry, struct error *error)
{
    char *field = column->fields + (size_t)index * entry.key->size;
    column->values[index] = entry;
    if (entry.key->type != KEY_LADDER || !entry.setting) return value_read(entry, field, error);
    return value_check_list(entry, SETTINGS_MAX_TEMPERATURES, error) &&
           value_read_list(entry, field, sizeof(double), error);
}

static bool read_scanned(struct column *column, struct value list, int stride, struct error *error)
{
    if (!value_check_list(list, SETTINGS_MAX_RUNS, error)) return false;
    if (value_length(list) * stride > SETTINGS_MAX_RUNS)
        return REFUSE_VALUE(error, list, "%d values, with %d runs for each, make more than the limit of %d runs",
                            value_length(list), stride, SETTINGS_MAX_RUNS);
    if (!column_allocate(column, list.key, value_length(list), stride, error)) return false;
    for (int i = 0; i < column->count; i++) column->values[i] = value_element(list, i);
    return value_read_list(list, column->fields, list.key->size, error);
}

/* Where a scanned value stands in the file's list for its key; the length of that list if it is not there. */
static bool find_in_file(struct value in_file, const void *field, int *index, struct error *error)
{
    for (*index = 0; *index < value_length(in_file); ++*index) {
        union field candidate = {{0}};
        if (!value_read(value_element(in_file, *index), &candidate, error)) return false;
        if (memcmp(candidate.text, field, in_file.key->size) == 0) break;
    }
    return true;
}

/* A scanned key as a list of entries sees it. The file's lists belong to the file's scan, so `--set model.eps1=0` picks
 * the entries for 0 from them. */
struct list_axis {
    const struct column *scanned;
    struct value in_file;
    bool by_file;
    int length;
};

static struct list_axis list_axis_of(const struct settings *settings, const struct input *input, struct value list,
                                     const char *name)
{
    const int s = key_index(name);
    const struct value in_file = input->in_file[s];
    const bool by_file = (in_file.setting || in_file.key->default_text) && list.document == in_file.document &&
                         input->values[s].document != in_file.document;
    const int length = !by_file ? settings->columns[s].count : in_file.setting ? value_length(in_file) : 1;
    return (struct list_axis){&settings->columns[s], in_file, by_file, length};
}

static bool check_entry_count(struct value list, const struct list_axis *axes, int axis_count, struct error *error)
{
    const struct list_axis *lists[MAX_SCANS_OF_A_LIST] = {axes};
    int count = 0, combinations = 1;
    for (const struct list_axis *axis = axes; axis < axes + axis_count; axis++) {
        if (axis->length > 1) lists[count++] = axis;
        combinations *= axis->length;
    }
    if (value_length(list) == combinations) return true;
    const char *name = lists[0]->in_file.key->name;
    if (count < 2)
        return REFUSE_VALUE(error, list, "has %d entries, but %s has %d; give one, or one for each %s",
                            value_length(list), name, combinations, key_member(name));
    const char *noun = count == 2 ? "pair" : "triple";
    return REFUSE_VALUE(
        error, list,
        "has %d entries, but %s%s%s and %s make %d %ss; give one, or one for each %s, with %s varying fastest",
        value_length(list), name, count == 2 ? "" : ", ", count == 2 ? "" : lists[1]->in_file.key->name,
        lists[count - 1]->in_file.key->name, combinations, noun, noun, key_member(name));
}

/* Where the value that a run has of the scanned key stands along the axis. */
static bool place_on_axis(struct value list, struct list_axis axis, int run, int *place, struct error *error)
{
    const struct key *key = axis.in_file.key;
    *place = axis.length == 1 ? 0 : run / axis.scanned->stride % axis.scanned->count;
    if (!axis.by_file || axis.length == 1) return true;
    const char *field = axis.scanned->fields + (size_t)*place * key->size;
    return find_in_file(axis.in_file, field, place, error) &&
           (*place < axis.length || REFUSE_VALUE(error, list, "has no entry for %s = %s; give one with --set %s=...",
                                                 key_member(key->name), field_text(key, field).text, list.key->name));
}

static bool read_one_for_each(struct settings *settings, const struct input *input, int k, struct error *error)
{
    const struct value list = input->values[k];
    struct list_axis axes[MAX_SCANS_OF_A_LIST];
    axes[0] = list_axis_of(settings, input, list, KEYS[k].one_for_each[0]);
    int axis_count = 1, count = axes->scanned->count;
    for (; axis_count < MAX_SCANS_OF_A_LIST && KEYS[k].one_for_each[axis_count]; axis_count++) {
        axes[axis_count] = list_axis_of(settings, input, list, KEYS[k].one_for_each[axis_count]);
        count *= axes[axis_count].scanned->count;
    }
    if (!value_check_list(list, SETTINGS_MAX_RUNS, error) || !check_entry_count(list, axes, axis_count, error) ||
        !column_allocate(&settings->columns[k], list.key, count, axes->scanned->stride, error))
        return false;
    for (int i = 0; i < count; i++) {
        int index = 0;
        for (int a = axis_count - 1, place; a >= 0; a--) {
            if (!place_on_axis(list, axes[a], i * axes->scanned->stride, &place, error)) return false;
            index = index * axes[a].length + place;
        }
        if (!read_entry(&settings->columns[k], i, value_element(list, index), error)) return false;
    }
    return true;
}

/* Of the model, only the steps are known yet. */
static bool read_column(struct settings *settings, const struct input *input, const struct model *model, int k,
                        struct error *error)
{
    const struct key *key = &KEYS[k];
    struct column *column = &settings->columns[k];
    struct value value = input->values[k];
    if (settings->is_study && (study_chooses(key) || k == key_index("model.boundary"))) value.setting = NULL;
    if (key->scanned && value.setting) {
        if (!read_scanned(column, value, settings->run_count, error)) return false;
        settings->run_count *= column->count;
        return true;
    }
    if (!value.setting && key_is_implied(key, model)) {
        if (!column_allocate(column, key, 1, 1, error)) return false;
        column->values[0] = value;
        return value_read_default(key, model, column->fields, error);
    }
    if (key->scanned && !key->default_text && !(settings->is_study && study_chooses(key)))
        return REFUSE_VALUE(error, value, "is missing; give it as in %s = { %s = %s; }", key_group(key->name).text,
                            key_member(key->name), key->type == KEY_WHOLE ? "49" : "0");
    /* One entry of the temperatures is itself a list. */
    if (key->one_for_each[0] && value_length(value) &&
        (key->type != KEY_LADDER || value_is_list(value_element(value, 0)))) {
        if (value_length(value) > 1) return read_one_for_each(settings, input, k, error);
        value = value_element(value, 0);
    }
    return column_allocate(column, key, 1, 1, error) && read_entry(column, 0, value, error);
}

/* The file's list counts too, so that a run which --set picks from it keeps its name. */
static void label_lists(struct settings *settings, const struct input *input)
{
    for (int k = 0; k < KEY_COUNT; k++)
        if (KEYS[k].labelled_if && (settings->columns[k].count > 1 || value_length(input->in_file[k]) > 1))
            *(bool *)settings->columns[key_index(KEYS[k].labelled_if)].fields = true;
}

/* Also gives the value that each field came from. */
static void draft_run(const struct settings *settings, int index, struct draft *draft, struct value *values)
{
    memset(draft, 0, sizeof *draft);
    for (int k = 0; k < KEY_COUNT; k++) {
        const struct column *column = &settings->columns[k];
        const int entry = index / column->stride % column->count;
        memcpy((char *)draft + KEYS[k].offset, column->fields + (size_t)entry * KEYS[k].size, KEYS[k].size);
        values[k] = column->values[entry];
    }
}

/* The rules that join several keys. */
static bool check_run(struct draft *draft, const struct value *values, enum text_kind kind, struct error *error)
{
    struct run_settings *run = &draft->run;
    const struct model *model = &run->model;
    const struct value eps1 = values[key_index("model.eps1")];
    if (!value_check_model(model, values, error)) return false;
    const double most = MAX_MOVES / model->size / model->size;
    for (int k = 0; k < KEY_COUNT; k++) {
        const double sweeps = KEYS[k].counts_sweeps ? (double)field_whole(&KEYS[k], (char *)draft + KEYS[k].offset) : 0;
        if (sweeps > most)
            return REFUSE_VALUE(error, values[k], "%g is too large; at size %d it must be at most %g", sweeps,
                                model->size, most);
    }
    if (run->precision > 0 && !model_has_observable(model, run_precision_observable(run)))
        return REFUSE_VALUE(error, values[key_index("run.precision_of")],
                            "the model with %s has no \"%s\" with the boundary \"%s\"", model_label(model).text,
                            run->precision_of, boundary_word((int)model->boundary));
    /* A run keeps the copies that it began with, however far its sweeps are lowered. */
    if (run->copies > run->sweeps && kind != TEXT_STORED)
        return REFUSE_VALUE(error, values[key_index("run.copies")],
                            "%d is more than run.sweeps = %d, which counts all copies together", run->copies,
                            (int)run->sweeps);
    const int most_surfaces = (int)(MAX_KEPT_BYTES / sizeof(int16_t) / model->size / model->size);
    if (run->surfaces > most_surfaces)
        return REFUSE_VALUE(error, values[key_index("run.surfaces")],
                            "%d is too large; at size %d it must be at most %d, which is 1 GB for each temperature",
                            run->surfaces, model->size, most_surfaces);
    struct error cause;
    if (!update_choose(model, run->update, &run->update, &cause))
        return REFUSE_VALUE(error, values[key_index("run.update")], "%s", cause.message);
    if (!run_settings_name(run, run->name))
        return REFUSE_VALUE(error, eps1, "the run's name %s... is too long; give fewer digits", run->name);
    return ladder_check(draft, values, error);
}

/* Without a value, the output is runs/ and the stem of the file's name. */
static void default_output(char output[SETTINGS_MAX_PATH], const char *path)
{
    const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
    const char *dot = strrchr(name + strspn(name, "."), '.');
    const int length = (int)(dot ? (size_t)(dot - name) : strlen(name));
    if (!output[0]) (void)snprintf(output, SETTINGS_MAX_PATH, "runs/%.*s", length, name);
}

static bool read_runs(struct settings *settings, const struct input *input, enum text_kind kind, const char *path,
                      struct error *error)
{
    struct model model = {0};
    if (!value_read(input->values[key_index("model.steps")], &model.steps, error)) return false;
    settings->run_count = 1;
    settings->is_study = study_is_given(input);
    if (settings->is_study && !study_read_keys(input, &settings->boundaries, error)) return false;
    for (int k = 0; k < KEY_COUNT; k++) {
        if (KEYS[k].type == KEY_LADDER && !settings->is_study && !ladder_require_form(input->values, error))
            return false;
        if (!read_column(settings, input, &model, k, error)) return false;
        if (k == key_index("output")) default_output(settings->columns[k].fields, path);
    }
    label_lists(settings, input);
    for (int index = 0; index < settings->run_count; index++) {
        struct draft draft;
        struct value values[MAX_KEYS];
        draft_run(settings, index, &draft, values);
        if (settings->is_study ? !study_check_model(&draft, settings->boundaries, input->values, error)
                               : !check_run(&draft, values, kind, error))
            return false;
    }
    return true;
}

static bool read_text(struct settings **settings, enum text_kind kind, const char *name, const char *text,
                      const char *const *overrides, int override_count, struct error *error)
{
    *settings = calloc(1, sizeof **settings);
    if (!*settings) return OUT_OF_MEMORY(error);
    struct input input;
    const bool good = input_read(&input, kind, name, text, overrides, override_count, error) &&
                      read_runs(*settings, &input, kind, name, error);
    input_free(&input);
    if (good) return true;
    settings_free(*settings);
    *settings = NULL;
    return false;
}

bool settings_read(struct settings **settings, const char *path, const char *const *overrides, int override_count,
                   struct error *error)
{
    *settings = NULL;
    char *text;
    if (!source_read(&text, path, error)) return false;
    const bool good = read_text(settings, TEXT_FILE, path, text, overrides, override_count, error);
    free(text);
    return good;
}

bool settings_parse(struct settings **settings, const char *text, const char *const *overrides, int override_count,
                    struct error *error)
{
    return read_text(settings, TEXT_STORED, "settings", text, overrides, override_count, error);
}

bool run_settings_parse(struct run_settings *run, const char *text, struct error *error)
{
    struct settings *settings;
    if (!settings_parse(&settings, text, NULL, 0, error)) return false;
    const int count = settings->is_study ? 0 : settings_run_count(settings);
    if (count == 1) settings_run(settings, 0, run);
    settings_free(settings);
    return count == 1 || REFUSE(error, "settings: they describe %d runs, not one", count);
}

bool settings_create(struct settings **settings, int run_count, struct error *error)
{
    *settings = calloc(1, sizeof **settings);
    if (!*settings) return OUT_OF_MEMORY(error);
    (*settings)->run_count = run_count;
    for (int k = 0; k < KEY_COUNT; k++)
        if (!column_allocate(&(*settings)->columns[k], &KEYS[k], run_count, 1, error)) return false;
    return true;
}

void settings_set_run(struct settings *settings, int index, const struct run_settings *run)
{
    struct draft draft = {.run = *run};
    if (run->update_is_auto) draft.run.update = UPDATE_AUTO;
    for (int k = 0; k < KEY_COUNT; k++)
        memcpy(settings->columns[k].fields + (size_t)index * KEYS[k].size, (char *)&draft + KEYS[k].offset,
               KEYS[k].size);
}

void settings_free(struct settings *settings)
{
    for (int k = 0; settings && k < KEY_COUNT; k++) {
        free(settings->columns[k].fields);
        free(settings->columns[k].values);
    }
    free(settings);
}

int settings_run_count(const struct settings *settings)
{
    return settings->run_count;
}

bool settings_is_study(const struct settings *settings)
{
    return settings->is_study;
}

void settings_study(const struct settings *settings, int index, struct study_settings *study)
{
    struct draft draft;
    struct value values[MAX_KEYS];
    draft_run(settings, index, &draft, values);
    *study = (struct study_settings){draft.run, draft.goal, settings->boundaries};
}

void settings_run(const struct settings *settings, int index, struct run_settings *run)
{
    struct draft draft;
    struct value values[MAX_KEYS];
    struct error unused;
    draft_run(settings, index, &draft, values);
    draft.run.update_is_auto = draft.run.update == UPDATE_AUTO;
    /* Every run passed these two when it was read. */
    if (!update_choose(&draft.run.model, draft.run.update, &draft.run.update, &unused) ||
        !run_settings_name(&draft.run, draft.run.name))
        abort();
    ladder_fill(&draft);
    memcpy(run, &draft.run, sizeof *run); /* the padding too, which is zero */
}
