#include "settings/settings.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/number.h"
#include "settings/ladders.h"
#include "settings/limits.h"
#include "settings/source.h"

struct settings {
    struct run_settings shared; /* all but the size, eps1, the sweeps, the update, the temperatures and the name */
    int size_count, eps1_count;
    int sizes[SETTINGS_MAX_RUNS];
    int64_t sweeps[SETTINGS_MAX_RUNS]; /* for each size */
    double eps1[SETTINGS_MAX_RUNS];
    enum update updates[SETTINGS_MAX_RUNS]; /* for each eps1 */
    struct ladders ladders;
};

static bool check_scanned(struct value value, const char *example, struct error *error)
{
    if (!value.setting) return REFUSE_VALUE(error, value, "is missing; give it as in model = { %s; }", example);
    return value_check_length(value, SETTINGS_MAX_RUNS, error);
}

static bool read_sizes(struct settings *settings, struct value list, struct error *error)
{
    if (!check_scanned(list, "size = 49", error)) return false;
    settings->size_count = value_length(list);
    for (int i = 0; i < settings->size_count; i++) {
        const struct value element = value_element(list, i);
        if (!given_size(element, &settings->sizes[i], error)) return false;
        for (int j = 0; j < i; j++)
            if (settings->sizes[j] == settings->sizes[i])
                return REFUSE_VALUE(error, element, "%d is repeated; list each size once", settings->sizes[i]);
    }
    return true;
}

static bool check_stable(const struct model *model, double eps1, struct value value, struct error *error)
{
    if (model->steps == STEPS_QUADRATIC && eps1 < 0)
        return REFUSE_VALUE(error, value,
                            "%s is unstable with quadratic steps, since tall steps would lower the energy without "
                            "end; it must be 0 or more",
                            number_format(eps1).text);
    if (eps1 > -model->tau) return true;
    return REFUSE_VALUE(error, value,
                        "%s is unstable, since a step could grow at no cost in energy; it must be above -tau = %s",
                        number_format(eps1).text, number_format(-model->tau).text);
}

static bool read_eps1(struct settings *settings, struct value list, struct error *error)
{
    if (!check_scanned(list, "eps1 = 0", error) || !value_check_commas(list, error)) return false;
    settings->eps1_count = value_length(list);
    if (settings_run_count(settings) > SETTINGS_MAX_RUNS)
        return REFUSE_VALUE(error, list, "%d values at %d sizes make more than the limit of %d runs",
                            settings->eps1_count, settings->size_count, SETTINGS_MAX_RUNS);
    for (int i = 0; i < settings->eps1_count; i++) {
        const struct value element = value_element(list, i);
        double *eps1 = &settings->eps1[i];
        if (!given_eps1(element, eps1, error) || !check_stable(&settings->shared.model, *eps1, element, error))
            return false;
        for (int j = 0; j < i; j++)
            if (settings->eps1[j] == *eps1)
                return REFUSE_VALUE(error, element, "%s is repeated; list each value once", number_format(*eps1).text);
    }
    return true;
}

static bool read_model(struct settings *settings, const struct value *values, struct error *error)
{
    const char *const laws[STEP_LAW_COUNT] = {step_law_name(STEPS_LINEAR), step_law_name(STEPS_QUADRATIC)};
    struct model *model = &settings->shared.model;
    int steps = STEPS_LINEAR;
    model->tau = 2;
    if (!value_real(values[KEY_TAU], (struct range){SETTINGS_MIN_REAL, SETTINGS_MAX_REAL, NULL}, &model->tau, error) ||
        !value_real(values[KEY_SUBSTRATE], (struct range){-SETTINGS_MAX_REAL, SETTINGS_MAX_REAL, NULL},
                    &model->substrate, error) ||
        !value_choice(values[KEY_STEPS], laws, STEP_LAW_COUNT, &steps, error) ||
        !value_flag(values[KEY_CORRALS], &model->corrals, error))
        return false;
    model->steps = (enum step_law)steps;
    return read_sizes(settings, values[KEY_SIZE], error) && read_eps1(settings, values[KEY_EPS1], error);
}

static struct scan_extent scan_extent(const struct settings *settings)
{
    struct scan_extent scan = {settings->eps1, settings->eps1_count, MODEL_MAX_SIZE, 1, settings->shared.model.tau};
    for (int i = 0; i < settings->size_count; i++) {
        if (settings->sizes[i] < scan.least_size) scan.least_size = settings->sizes[i];
        if (settings->sizes[i] > scan.most_size) scan.most_size = settings->sizes[i];
    }
    return scan;
}

static bool read_updates(struct settings *settings, struct value value, struct error *error)
{
    const char *names[UPDATE_COUNT];
    for (enum update update = 0; update < UPDATE_COUNT; update++) names[update] = update_name(update);
    int wanted = UPDATE_AUTO;
    if (!value_choice(value, names, UPDATE_COUNT, &wanted, error)) return false;
    struct model model = settings->shared.model;
    model.size = settings->sizes[0];
    for (int i = 0; i < settings->eps1_count; i++) {
        model.eps1 = settings->eps1[i];
        struct error cause;
        if (!update_choose(&model, (enum update)wanted, &settings->updates[i], &cause))
            return REFUSE_VALUE(error, value, "%s", cause.message);
    }
    return true;
}

/* `sweeps` comes in as the default. */
static bool read_sweeps(struct value value, uint64_t least, int size, int64_t *sweeps, struct error *error)
{
    uint64_t whole = (uint64_t)*sweeps;
    if (!value_whole(value, least, SETTINGS_MAX_SWEEPS, &whole, error)) return false;
    *sweeps = (int64_t)whole;
    const double most = SETTINGS_MAX_MOVES / size / size;
    return (double)whole <= most ||
           REFUSE_VALUE(error, value, "%g is too large; at size %d it must be at most %g", (double)whole, size, most);
}

static bool read_sweeps_by_size(struct settings *settings, const struct given *given, int most_size,
                                struct error *error)
{
    const struct value value = given->values[KEY_SWEEPS];
    const bool by_size = value_length(value) > 1;
    if (by_size && !value_check_commas(value, error)) return false;
    for (int i = 0; i < settings->size_count; i++) {
        const struct scan_place place = {KEY_SIZE, i, settings->size_count, settings->sizes[i]};
        struct value entry = value_length(value) == 1 ? value_element(value, 0) : value;
        settings->sweeps[i] = 100000;
        if ((by_size && !given_entry(given, KEY_SWEEPS, place, &entry, error)) ||
            !read_sweeps(entry, 1, by_size ? settings->sizes[i] : most_size, &settings->sweeps[i], error))
            return false;
    }
    return true;
}

static bool read_schedule(struct run_settings *run, const struct value *values, int most_size, struct error *error)
{
    const struct range round = {SETTINGS_MIN_REAL, SETTINGS_MAX_REAL, "\"auto\""};
    const struct range seconds = {SETTINGS_MIN_REAL, SETTINGS_MAX_SECONDS, NULL};
    run->warmup = 1000;
    run->seed = 1;
    run->checkpoint_every = 600;
    return value_flag(values[KEY_TUNE], &run->tune, error) &&
           read_sweeps(values[KEY_WARMUP], 0, most_size, &run->warmup, error) &&
           value_whole(values[KEY_SEED], 0, UINT64_MAX, &run->seed, error) &&
           (value_is_word(values[KEY_SWAP_EVERY], "auto") ||
            value_real(values[KEY_SWAP_EVERY], round, &run->swap_every, error)) &&
           value_real(values[KEY_CHECKPOINT_EVERY], seconds, &run->checkpoint_every, error);
}

/* runs/ and the stem of the file's name; to be freed. */
static char *default_output(const char *path)
{
    const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
    const char *dot = strrchr(name + strspn(name, "."), '.');
    char *output;
    return asprintf(&output, "runs/%.*s", (int)(dot ? (size_t)(dot - name) : strlen(name)), name) < 0 ? NULL : output;
}

/* As in "/scratch/$USER" or "~name/runs". Taken as it stands, it would put a week's results where nobody looks. */
static bool is_meant_for_a_shell(const char *path)
{
    for (const char *at = strchr(path, '$'); at; at = strchr(at + 1, '$'))
        if (at[1] == '{' || (at[1] >= 'A' && at[1] <= 'Z')) return true;
    return path[0] == '~' && path[1] != '/';
}

static bool read_output(struct run_settings *run, struct value value, bool from_file, const char *path,
                        struct error *error)
{
    const char *typed = NULL;
    if (!value_text(value, &typed, error)) return false;
    if (typed && from_file && is_meant_for_a_shell(typed))
        return REFUSE_VALUE(error, value,
                            "$NAME and ~name are not expanded in a file; write the path out, or let the shell do it, "
                            "as in --set output=\"$SCRATCH/runs\"");
    char *output = typed ? source_resolve(typed, NULL) : default_output(path);
    if (!output) return OUT_OF_MEMORY(error);
    const size_t length = strlen(output);
    if (length < sizeof run->output) memcpy(run->output, output, length + 1);
    free(output);
    return length < sizeof run->output ||
           REFUSE_VALUE(error, value, "the path is longer than the limit of %d bytes", SETTINGS_MAX_PATH - 1);
}

static bool read_given(struct settings *settings, const struct given *given, enum document_kind kind, const char *path,
                       struct error *error)
{
    if (!read_model(settings, given->values, error)) return false;
    const struct scan_extent scan = scan_extent(settings);
    const bool output_from_file = kind == DOCUMENT_FILE && !given_by_override(given, KEY_OUTPUT);
    return ladders_read(&settings->ladders, given, &scan, error) &&
           read_sweeps_by_size(settings, given, scan.most_size, error) &&
           read_schedule(&settings->shared, given->values, scan.most_size, error) &&
           read_updates(settings, given->values[KEY_UPDATE], error) &&
           read_output(&settings->shared, given->values[KEY_OUTPUT], output_from_file, path, error);
}

static bool read_text(struct settings **result, enum document_kind kind, const char *name, const char *text,
                      const char *const *overrides, int override_count, struct error *error)
{
    *result = NULL;
    struct settings *settings = calloc(1, sizeof *settings);
    if (!settings) return OUT_OF_MEMORY(error);
    struct given given;
    const bool good = given_read(&given, kind, name, text, overrides, override_count, error) &&
                      read_given(settings, &given, kind, name, error);
    given_free(&given);
    if (good)
        *result = settings;
    else
        settings_free(settings);
    return good;
}

bool settings_read(struct settings **settings, const char *path, const char *const *overrides, int override_count,
                   struct error *error)
{
    *settings = NULL;
    char *text;
    if (!source_read(&text, path, error)) return false;
    const bool good = read_text(settings, DOCUMENT_FILE, path, text, overrides, override_count, error);
    free(text);
    return good;
}

bool settings_parse(struct settings **settings, const char *text, const char *const *overrides, int override_count,
                    struct error *error)
{
    return read_text(settings, DOCUMENT_STORED, "settings", text, overrides, override_count, error);
}

void settings_free(struct settings *settings)
{
    if (settings) ladders_free(&settings->ladders);
    free(settings);
}

int settings_run_count(const struct settings *settings)
{
    return settings->size_count * settings->eps1_count;
}

void settings_run(const struct settings *settings, int index, struct run_settings *run)
{
    const int eps1_index = index / settings->size_count;
    memcpy(run, &settings->shared, sizeof *run); /* the padding too, which is zero */
    run->model.size = settings->sizes[index % settings->size_count];
    run->model.eps1 = settings->eps1[eps1_index];
    run->sweeps = settings->sweeps[index % settings->size_count];
    run->update = settings->updates[eps1_index];
    run->temperature_count = ladders_fill(&settings->ladders, eps1_index, &run->model, run->temperatures);
    (void)snprintf(run->name, sizeof run->name, "eps%s_L%d", number_format(run->model.eps1).text, run->model.size);
}
