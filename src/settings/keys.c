#include "settings/keys.h"

#include <assert.h>
#include <inttypes.h>
#include <string.h>

#include "base/number.h"
#include "stats/moments.h"

static const char *update_word(int index)
{
    return index < UPDATE_COUNT ? UPDATES[index].name : NULL;
}

static const char *start_word(int index)
{
    static const char *const words[] = {[START_AUTO] = "auto", [START_FLAT] = "flat", [START_MIXED] = "mixed", NULL};
    return words[index];
}

enum start_kind run_start_kind(const struct run_settings *run)
{
    int kind = 0;
    while (start_word(kind) && strcmp(start_word(kind), run->start) != 0) kind++;
    return (enum start_kind)kind;
}

void run_keep_start(struct run_settings *now, const struct run_settings *before)
{
    const enum start_kind kind = run_start_kind(now);
    if (run_start_kind(before) == START_FROM_PATH && (kind == START_FROM_PATH || kind == START_AUTO))
        memcpy(now->start, before->start, sizeof now->start);
}

static const char *observable_word(int index)
{
    for (const struct observable_row *row = OBSERVABLES; row < OBSERVABLES + OBS_COUNT; row++)
        if (row->visibility != HIDDEN && index-- == 0) return row->name;
    return NULL;
}

enum observable run_precision_observable(const struct run_settings *run)
{
    int found = 0;
    while (found < OBS_COUNT && strcmp(OBSERVABLES[found].name, run->precision_of) != 0) found++;
    assert(found < OBS_COUNT);
    return (enum observable)found;
}

/* The columns of `analyze` that a study can aim at: see study/target.c. */
static const char *result_word(int index)
{
    static const char *const words[] = {"n",        "g",        "g_wind",   "omega",  "Tc", "Tc_power", "beta_nu",
                                        "gamma_nu", "alpha_nu", "betap_nu", "inv_nu", "B",  "B_h0",     NULL};
    return words[index];
}

#define FIELD(member) .size = sizeof((struct draft *)0)->member, .offset = offsetof(struct draft, member)
#define EACH_MODEL .one_for_each = {"model.eps1", "model.substrate", "model.fugacity"}

/* Name, type, field, default, least, most, and the rest by name. Runs vary fastest with the first scanned key. */
const struct key KEYS[] = {
    {"model.size", KEY_WHOLE, FIELD(run.model.size), NULL, 1, MODEL_MAX_SIZE, .scanned = true, .in_id = true,
     .format1 = true},
    {"model.eps1", KEY_REAL, FIELD(run.model.eps1), NULL, -1e6, 1e6, .or_inf = true, .scanned = true, .in_id = true,
     .bcsos_text = "0", .format1 = true},
    {"model.tau", KEY_REAL, FIELD(run.model.tau), "2", 1e-6, 1e6, .in_id = true, .format1 = true},
    {"model.substrate", KEY_REAL, FIELD(run.model.substrate), "0", -1e6, 1e6, .label = "sub",
     .labelled_if = "run.name_substrate", .scanned = true, .in_id = true, .format1 = true},
    {"model.steps", KEY_CHOICE, FIELD(run.model.steps), "linear", .word = step_law_word, .in_id = true,
     .format1 = true},
    {"model.corrals", KEY_FLAG, FIELD(run.model.corrals), "false", .bcsos_text = "true", .in_id = true,
     .format1 = true},
    {"model.fugacity", KEY_REAL, FIELD(run.model.fugacity), "1", 1e-6, 1e6, .scanned = true, .in_id = true},
    {"model.lattice", KEY_CHOICE, FIELD(run.model.lattice), "square", .word = lattice_word, .in_id = true},
    {"model.boundary", KEY_CHOICE, FIELD(run.model.boundary), "frame", .bcsos_text = "periodic", .word = boundary_word,
     .label = "", .scanned = true, .in_id = true},

    {"ladder.temperatures", KEY_LADDER, FIELD(run.temperatures), NULL, 1e-6, 1e6, EACH_MODEL, .in_id = true,
     .format1 = true},
    {"ladder.min", KEY_REAL, FIELD(min), NULL, 1e-6, 1e6, EACH_MODEL},
    {"ladder.max", KEY_REAL, FIELD(max), NULL, 1e-6, 1e6, EACH_MODEL},
    {"ladder.around", KEY_REAL, FIELD(around), NULL, 1e-6, 1e6, EACH_MODEL},
    {"ladder.width", KEY_REAL, FIELD(width), "1", 1e-6, 1e6},
    {"ladder.count", KEY_WHOLE, FIELD(count), "8", 1, SETTINGS_MAX_TEMPERATURES},
    {"ladder.tune", KEY_FLAG, FIELD(run.tune), "false", .format1 = true},

    {"run.sweeps", KEY_WHOLE, FIELD(run.sweeps), "1e5", 1, 1e15, .counts_sweeps = true, .one_for_each = {"model.size"},
     .may_change = true, .format1 = true},
    {"run.warmup", KEY_WHOLE, FIELD(run.warmup), "1000", 0, 1e15, .counts_sweeps = true, .format1 = true},
    {"run.seed", KEY_WHOLE, FIELD(run.seed), "1", 0, (double)UINT64_MAX, .in_id = true, .format1 = true},
    {"run.update", KEY_CHOICE, FIELD(run.update), "auto", .word = update_word, .in_id = true, .format1 = true},
    {"run.swap_every", KEY_REAL, FIELD(run.swap_every), "auto", 1e-6, 1e6, .or_auto = true, .format1 = true},
    /* In a run that is continued, "auto" stands for the count that it began with. */
    {"run.copies", KEY_WHOLE, FIELD(run.copies), "auto", 1, SETTINGS_MAX_COPIES, .or_auto = true, .may_change = true},
    {"run.start", KEY_PATH, FIELD(run.start), "auto", .word = start_word},
    {"run.precision", KEY_REAL, FIELD(run.precision), "0", 0, 1, .below_most = true, .may_change = true},
    {"run.precision_of", KEY_WORD, FIELD(run.precision_of), "m", .bcsos_text = "width2", .word = observable_word,
     .may_change = true},
    {"run.surfaces", KEY_WHOLE, FIELD(run.surfaces), "0", 0, 1e7, .may_change = false},
    {"run.name_substrate", KEY_FLAG, FIELD(run.name_substrate), "false", .may_change = true},
    {"run.stage", KEY_WHOLE, FIELD(run.stage), "0", 0, STUDY_MOST_STAGES, .label = "stage", .in_id = true},

    {"study.hours", KEY_REAL, FIELD(goal.hours), "0.5", 1e-3, 1e7, .may_change = true},
    {"study.precision", KEY_REAL, FIELD(goal.precision), "0", 0, 1e6, .may_change = true},
    {"study.precision_of", KEY_WORD, FIELD(goal.precision_of), "n", .word = result_word, .may_change = true},
    {"study.max_size", KEY_WHOLE, FIELD(goal.max_size), "auto", 32, MODEL_MAX_SIZE, .or_auto = true,
     .may_change = true},

    /* Released versions know no "auto" here, so it must leave no trace. They always stored a number. */
    {"checkpoint.every", KEY_REAL, FIELD(run.checkpoint_every), "auto", 1e-6, 1e9, .or_auto = true, .may_change = true},
    {"output", KEY_PATH, FIELD(run.output), NULL, .may_change = true, .format1 = true},
};

const int KEY_COUNT = sizeof KEYS / sizeof *KEYS;
static_assert(sizeof KEYS / sizeof *KEYS <= MAX_KEYS, "raise MAX_KEYS");

int key_index(const char *name)
{
    int index = 0;
    while (index < KEY_COUNT && strcmp(KEYS[index].name, name) != 0) index++;
    assert(index < KEY_COUNT);
    return index;
}

bool key_is_implied(const struct key *key, const struct model *model)
{
    return key->bcsos_text && model->steps == STEPS_BCSOS;
}

struct word key_group(const char *name)
{
    struct word group = {""};
    if (strchr(name, '.')) memcpy(group.text, name, strcspn(name, "."));
    return group;
}

const char *key_member(const char *name)
{
    return strchr(name, '.') ? strrchr(name, '.') + 1 : name;
}

uint64_t field_whole(const struct key *key, const void *field)
{
    if (key->type == KEY_FLAG) return *(const bool *)field;
    return key->size == sizeof(uint64_t) ? *(const uint64_t *)field : *(const unsigned *)field;
}

struct word field_text(const struct key *key, const void *field)
{
    struct word word;
    if (key->type == KEY_WHOLE)
        (void)snprintf(word.text, sizeof word.text, "%" PRIu64, field_whole(key, field));
    else if (key->type == KEY_REAL || key->type == KEY_LADDER)
        (void)snprintf(word.text, sizeof word.text, "%s", number_format(*(const double *)field).text);
    else if (key->type == KEY_FLAG)
        (void)snprintf(word.text, sizeof word.text, "%s", field_whole(key, field) ? "true" : "false");
    else
        (void)snprintf(word.text, sizeof word.text, "%.127s",
                       key->type == KEY_CHOICE ? key->word((int)field_whole(key, field)) : (const char *)field);
    return key->or_auto && strcmp(word.text, "0") == 0 ? (struct word){"auto"} : word;
}

void settings_list_keys(FILE *stream)
{
    (void)fputs("\nKeys:\n", stream);
    for (const struct key *key = KEYS; key < KEYS + KEY_COUNT; key++) {
        (void)fprintf(stream, "  %s%s", key->name, key->type == KEY_FLAG ? "  true false" : "");
        for (int i = 0; key->word && key->word(i); i++) (void)fprintf(stream, "%s%s", i ? " " : "  ", key->word(i));
        (void)fputc('\n', stream);
    }
}
