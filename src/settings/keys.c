#include "settings/keys.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>

#include "settings/characters.h"

static const char *const names[KEY_TOTAL] = {
    [KEY_SIZE] = "model.size",
    [KEY_EPS1] = "model.eps1",
    [KEY_TAU] = "model.tau",
    [KEY_SUBSTRATE] = "model.substrate",
    [KEY_STEPS] = "model.steps",
    [KEY_CORRALS] = "model.corrals",
    [KEY_TEMPERATURES] = "ladder.temperatures",
    [KEY_MIN] = "ladder.min",
    [KEY_MAX] = "ladder.max",
    [KEY_AROUND] = "ladder.around",
    [KEY_WIDTH] = "ladder.width",
    [KEY_COUNT] = "ladder.count",
    [KEY_TUNE] = "ladder.tune",
    [KEY_SWEEPS] = "run.sweeps",
    [KEY_WARMUP] = "run.warmup",
    [KEY_SEED] = "run.seed",
    [KEY_UPDATE] = "run.update",
    [KEY_SWAP_EVERY] = "run.swap_every",
    [KEY_CHECKPOINT_EVERY] = "checkpoint.every",
    [KEY_OUTPUT] = "output",
};

const char *key_name(enum key key)
{
    return names[key];
}

struct place value_place(struct value value)
{
    if (!value.setting) return (struct place){value.document->sources[0], 0};
    return document_origin(value.document, value.setting).place;
}

static const char *last_part(const char *path)
{
    const char *dot = strrchr(path, '.');
    return dot ? dot + 1 : path;
}

static struct word group_of(enum key key)
{
    struct word group = {""};
    memcpy(group.text, names[key], strcspn(names[key], "."));
    return group;
}

static bool is_group(const char *path)
{
    for (enum key key = 0; key < KEY_TOTAL; key++)
        if (strchr(names[key], '.') && strcmp(group_of(key).text, path) == 0) return true;
    return false;
}

static int smaller(int a, int b)
{
    return a < b ? a : b;
}

/* Levenshtein's distance. `known` is shorter than a word. */
static int edit_distance(const char *typed, const char *known)
{
    const int length = (int)strlen(known);
    int row[sizeof(struct word)] = {0};
    for (int j = 0; j <= length; j++) row[j] = j;
    for (; *typed; typed++) {
        int diagonal = row[0]++;
        for (int j = 1; j <= length; j++) {
            const int best = smaller(diagonal + (*typed != known[j - 1]), smaller(row[j], row[j - 1]) + 1);
            diagonal = row[j];
            row[j] = best;
        }
    }
    return row[length];
}

/* The last part counts most, so that a key in the wrong group is found. The paper's symbols are too short to be near
 * anything by spelling. */
static enum key nearest_key(const char *path)
{
    const char *typed = last_part(path);
    if (strcmp(typed, "l") == 0) return KEY_SIZE;
    if (strcmp(typed, "t") == 0 || strncmp(typed, "temp", 4) == 0) return KEY_TEMPERATURES;
    if (strncmp(typed, "eps", 3) == 0) return KEY_EPS1;
    enum key nearest = KEY_SIZE;
    int least = INT_MAX;
    for (enum key key = 0; key < KEY_TOTAL; key++) {
        const int distance = 3 * edit_distance(typed, last_part(names[key])) + edit_distance(path, names[key]);
        if (distance >= least) continue;
        least = distance;
        nearest = key;
    }
    return nearest;
}

static struct word nearest_group(const char *path)
{
    struct word nearest = group_of(0);
    for (enum key key = 1; key < KEY_TOTAL; key++)
        if (edit_distance(path, group_of(key).text) < edit_distance(path, nearest.text)) nearest = group_of(key);
    return nearest;
}

/* Such as "sweeps, warmup, seed". */
static struct word members_of(const char *group)
{
    struct word members = {""};
    for (enum key key = 0; key < KEY_TOTAL; key++) {
        const size_t used = strlen(members.text);
        if (strcmp(group_of(key).text, group) != 0) continue;
        (void)snprintf(members.text + used, sizeof members.text - used, "%s%s", used ? ", " : "",
                       last_part(names[key]));
    }
    return members;
}

static bool refuse_unknown(const char *path, const config_setting_t *setting, struct place place, struct error *error)
{
    if (is_group(path))
        return REFUSE_AT(error, place, "%s is a group; write %s = { ... } with any of %s", path, path,
                         members_of(path).text);
    if (config_setting_is_group(setting) && is_group(last_part(path)))
        return REFUSE_AT(error, place, "unknown key %s; is a '}' missing before %s?", path, last_part(path));
    if (config_setting_is_group(setting) && !strchr(path, '.'))
        return REFUSE_AT(error, place, "unknown key %s; did you mean %s?", path, nearest_group(path).text);
    const enum key nearest = nearest_key(path);
    const struct word group = group_of(nearest);
    if (!is_group(group.text)) return REFUSE_AT(error, place, "unknown key %s; did you mean %s?", path, names[nearest]);
    return REFUSE_AT(error, place, "unknown key %s; did you mean %s? (%s takes %s)", path, names[nearest], group.text,
                     members_of(group.text).text);
}

static bool collect_group(struct value *values, const struct document *document, const config_setting_t *group,
                          const char *prefix, struct error *error);

static bool collect_setting(struct value *values, const struct document *document, const config_setting_t *setting,
                            const char *path, struct error *error)
{
    const struct place place = document_origin(document, setting).place;
    if (is_group(path) && config_setting_is_group(setting))
        return collect_group(values, document, setting, path, error);
    for (enum key key = 0; key < KEY_TOTAL; key++) {
        if (strcmp(path, names[key]) != 0) continue;
        if (values[key].setting)
            return REFUSE_AT(error, place, "%s is given twice, first at %s; keep one", path,
                             place_format(value_place(values[key])).text);
        values[key] = (struct value){key, document, setting};
        return true;
    }
    return refuse_unknown(path, setting, place, error);
}

static bool collect_group(struct value *values, const struct document *document, const config_setting_t *group,
                          const char *prefix, struct error *error)
{
    for (int i = 0; i < config_setting_length(group); i++) {
        const config_setting_t *setting = config_setting_get_elem(group, (unsigned)i);
        char path[2 * sizeof(struct word)];
        (void)snprintf(path, sizeof path, "%.20s%s%.200s", prefix, *prefix ? "." : "", config_setting_name(setting));
        for (char *dot = strchr(path, DOCUMENT_DOT); dot; dot = strchr(dot, DOCUMENT_DOT)) *dot = '.';
        if (!collect_setting(values, document, setting, path, error)) return false;
    }
    return true;
}

bool keys_collect(struct value values[KEY_TOTAL], const struct document *document, struct error *error)
{
    return collect_group(values, document, config_root_setting(&document->config), "", error);
}
