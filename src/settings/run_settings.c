/* The settings of a single run: as text, as a name, as an id, and against those it began with. */
#include "settings/settings.h"

#include <Random123/threefry.h>
#include <stdlib.h>
#include <string.h>

#include "base/number.h"
#include "model/parameters.h"
#include "settings/keys.h"
#include "settings/value.h"

static const void *field_of(const struct run_settings *run, const struct key *key)
{
    return (const char *)run + key->offset;
}

static bool is_kept(const struct key *key)
{
    return key->offset < sizeof(struct run_settings);
}

static bool same_fields(const struct key *key, const void *a, const void *b)
{
    if (key->type == KEY_PATH) return strcmp(a, b) == 0;
    return strcmp(field_text(key, a).text, field_text(key, b).text) == 0;
}

/* A key that came after format 1 leaves no trace while it has its default, so older runs stay what they were.
 * Nor does one that the steps imply. */
static bool shows(const struct run_settings *run, const struct key *key)
{
    if (!is_kept(key)) return false;
    if (key->format1 && !key_is_implied(key, &run->model)) return true;
    union field standard = {{0}};
    struct error unused;
    return !value_read_default(key, &run->model, &standard, &unused) ||
           !same_fields(key, &standard, field_of(run, key));
}

/* So that any reader of libconfig files gets the type right: words in quotes, a point in a real number, and an L after
 * a whole one of more than 32 bits. */
static struct word spell(const struct key *key, const void *field)
{
    const struct word plain = field_text(key, field);
    const bool real = key->type == KEY_REAL || key->type == KEY_LADDER;
    const bool number = (real || key->type == KEY_WHOLE) && strpbrk(plain.text, "0123456789");
    const char *quote = number || key->type == KEY_FLAG ? "" : "\"", *suffix = quote;
    if (number && real && !strpbrk(plain.text, ".e")) suffix = ".0";
    if (number && !real && field_whole(key, field) > INT32_MAX) suffix = "L";
    struct word word;
    (void)snprintf(word.text, sizeof word.text, "%s%.120s%s", quote, plain.text, suffix);
    return word;
}

static void write_value(const struct run_settings *run, const struct key *key, FILE *stream)
{
    if (key->type == KEY_PATH) {
        characters_write_quoted(field_of(run, key), stream);
    } else if (key->type == KEY_LADDER) {
        for (int i = 0; i < run->temperature_count; i++)
            (void)fprintf(stream, "%s%s", i ? ", " : "[", spell(key, &run->temperatures[i]).text);
        (void)fputc(']', stream);
    } else {
        (void)fputs(spell(key, field_of(run, key)).text, stream);
    }
}

char *run_settings_text(const struct run_settings *run)
{
    char *text = NULL;
    size_t length = 0;
    FILE *stream = open_memstream(&text, &length);
    if (!stream) return NULL;
    struct word open = {""};
    for (const struct key *key = KEYS; key < KEYS + KEY_COUNT; key++) {
        if (!shows(run, key)) continue;
        const struct word group = key_group(key->name);
        if (strcmp(group.text, open.text) != 0 && open.text[0]) (void)fputs("};\n", stream);
        if (strcmp(group.text, open.text) != 0 && group.text[0]) (void)fprintf(stream, "%s = {\n", group.text);
        open = group;
        (void)fprintf(stream, "%s%s = ", open.text[0] ? "  " : "", key_member(key->name));
        write_value(run, key, stream);
        (void)fputs(";\n", stream);
    }
    if (open.text[0]) (void)fputs("};\n", stream);
    const bool written = !ferror(stream);
    if (fclose(stream) == 0 && written) return text;
    free(text);
    return NULL;
}

static bool is_in_name(const struct run_settings *run, const struct key *key)
{
    if (key->labelled_if) return *(const bool *)field_of(run, &KEYS[key_index(key->labelled_if)]);
    return key->label && shows(run, key);
}

bool run_settings_name(const struct run_settings *run, char name[SETTINGS_MAX_NAME])
{
    size_t used = (size_t)snprintf(name, SETTINGS_MAX_NAME, "%s_", model_run_name(&run->model).text);
    for (const struct key *key = KEYS; key < KEYS + KEY_COUNT && used < SETTINGS_MAX_NAME; key++)
        if (is_in_name(run, key))
            used += (size_t)snprintf(name + used, SETTINGS_MAX_NAME - used, "%s%s_", key->label,
                                     field_text(key, field_of(run, key)).text);
    if (used < SETTINGS_MAX_NAME)
        used += (size_t)snprintf(name + used, SETTINGS_MAX_NAME - used, "L%d", run->model.size);
    return used < SETTINGS_MAX_NAME;
}

/* Threefry as a compression function: the hash so far is the key under which the next word is enciphered. */
static void hash_word(threefry4x64_key_t *hash, uint64_t word)
{
    const threefry4x64_ctr_t mixed = threefry4x64((threefry4x64_ctr_t){{word}}, *hash);
    for (int i = 0; i < 4; i++) hash->v[i] ^= mixed.v[i];
}

static void hash_real(threefry4x64_key_t *hash, double value)
{
    uint64_t bits = 0;
    if (value != 0) memcpy(&bits, &value, sizeof bits);
    hash_word(hash, bits);
}

static void hash_name(threefry4x64_key_t *hash, const char *name)
{
    do hash_word(hash, (unsigned char)*name);
    while (*name++);
}

/* A choice goes in by its word, so that ids survive a change to an enum. */
static void hash_field(threefry4x64_key_t *hash, const struct run_settings *run, const struct key *key)
{
    const void *field = field_of(run, key);
    if (key->type == KEY_LADDER) {
        hash_word(hash, (uint64_t)run->temperature_count);
        for (int i = 0; i < run->temperature_count; i++) hash_real(hash, run->temperatures[i]);
    } else if (key->type == KEY_REAL) {
        hash_real(hash, *(const double *)field);
    } else if (key->type == KEY_WHOLE || key->type == KEY_FLAG) {
        hash_word(hash, field_whole(key, field));
    } else {
        hash_name(hash, key->type == KEY_CHOICE ? key->word((int)field_whole(key, field)) : field);
    }
}

/* Ids key the random streams and are stored in files, so they must never change. The keys of format 1 go in in their
 * fixed order. Each later key adds a hash of its own, so the order of the rows has no effect. */
uint64_t run_settings_id(const struct run_settings *run)
{
    static const char *const order[] = {"model.size",      "model.eps1",          "model.tau",
                                        "model.substrate", "model.steps",         "model.corrals",
                                        "run.update",      "ladder.temperatures", "run.seed"};
    threefry4x64_key_t hash = {{0}};
    for (size_t i = 0; i < sizeof order / sizeof *order; i++) hash_field(&hash, run, &KEYS[key_index(order[i])]);
    uint64_t id = hash.v[0];
    for (const struct key *key = KEYS; key < KEYS + KEY_COUNT; key++) {
        if (!key->in_id || key->format1 || !shows(run, key)) continue;
        threefry4x64_key_t own = hash;
        hash_name(&own, key->name);
        hash_field(&own, run, key);
        id += own.v[0];
    }
    return id;
}

#define REMEDY "; restore it to continue, or choose another output to start anew"

static bool check_same_ladder(const struct run_settings *before, const struct run_settings *now, struct error *error)
{
    const char *key = "ladder.temperatures";
    if (before->temperature_count != now->temperature_count)
        return REFUSE(error, "%s: the run began with %d temperatures, but there are now %d" REMEDY, key,
                      before->temperature_count, now->temperature_count);
    for (int i = 0; i < now->temperature_count; i++)
        if (before->temperatures[i] != now->temperatures[i])
            return REFUSE(error, "%s: temperature %d of %d was %s when the run began, but is now %s" REMEDY, key, i + 1,
                          now->temperature_count, number_format(before->temperatures[i]).text,
                          number_format(now->temperatures[i]).text);
    return true;
}

bool run_settings_can_continue(const struct run_settings *before, const struct run_settings *now, struct error *error)
{
    for (const struct key *key = KEYS; key < KEYS + KEY_COUNT; key++) {
        const bool counts_copies = key == &KEYS[key_index("run.copies")] && before->copies && now->copies;
        if ((key->may_change && !counts_copies) || !is_kept(key)) continue;
        /* In a run that is continued, "auto" stands for the update that it began with. */
        if (key == &KEYS[key_index("run.update")] && now->update_is_auto &&
            update_was_auto(&now->model, before->update))
            continue;
        if (key->type == KEY_LADDER && !check_same_ladder(before, now, error)) return false;
        const void *was = field_of(before, key), *is = field_of(now, key);
        if (!same_fields(key, was, is))
            return REFUSE(error, "%s was %s when the run began, but is now %s" REMEDY, key->name, spell(key, was).text,
                          spell(key, is).text);
    }
    return true;
}
