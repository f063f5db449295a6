/* The settings of a single run: as text, as an id, and against those it began with. */
#include "settings/settings.h"

#include <Random123/threefry.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/number.h"
#include "settings/characters.h"
#include "settings/keys.h"

static struct word spell_word(const char *text, bool quoted)
{
    struct word word;
    (void)snprintf(word.text, sizeof word.text, quoted ? "\"%s\"" : "%s", text);
    return word;
}

/* With a point or an exponent, so that any reader of libconfig files takes it for a real number. */
static struct word spell_real(double value)
{
    const struct number_text number = number_format(value);
    struct word word;
    if (isinf(value)) return spell_word(number.text, true);
    (void)snprintf(word.text, sizeof word.text, "%s%s", number.text, strpbrk(number.text, ".e") ? "" : ".0");
    return word;
}

static struct word spell_whole(uint64_t value)
{
    struct word word;
    (void)snprintf(word.text, sizeof word.text, "%" PRIu64 "%s", value, value > INT32_MAX ? "L" : "");
    return word;
}

static struct word spell_flag(bool flag)
{
    return spell_word(flag ? "true" : "false", false);
}

/* Empty for the temperatures, the output, and the keys that a run does not keep. Different values differ in spelling.
 */
static struct word spell(const struct run_settings *run, enum key key)
{
    switch (key) {
    case KEY_SIZE:
        return spell_whole((uint64_t)run->model.size);
    case KEY_EPS1:
        return spell_real(run->model.eps1);
    case KEY_TAU:
        return spell_real(run->model.tau);
    case KEY_SUBSTRATE:
        return spell_real(run->model.substrate);
    case KEY_STEPS:
        return spell_word(step_law_name(run->model.steps), true);
    case KEY_CORRALS:
        return spell_flag(run->model.corrals);
    case KEY_TUNE:
        return spell_flag(run->tune);
    case KEY_SWEEPS:
        return spell_whole((uint64_t)run->sweeps);
    case KEY_WARMUP:
        return spell_whole((uint64_t)run->warmup);
    case KEY_SEED:
        return spell_whole(run->seed);
    case KEY_UPDATE:
        return spell_word(update_name(run->update), true);
    case KEY_SWAP_EVERY:
        return run->swap_every == 0 ? spell_word("auto", true) : spell_real(run->swap_every);
    case KEY_CHECKPOINT_EVERY:
        return spell_real(run->checkpoint_every);
    default:
        return (struct word){""};
    }
}

/* The keys from `first` to `last`, and the end of their group. */
static void write_members(const struct run_settings *run, enum key first, enum key last, FILE *stream)
{
    for (enum key key = first; key <= last; key++)
        (void)fprintf(stream, "  %s = %s;\n", strchr(key_name(key), '.') + 1, spell(run, key).text);
    (void)fputs("};\n", stream);
}

char *run_settings_text(const struct run_settings *run)
{
    char *text = NULL;
    size_t length = 0;
    FILE *stream = open_memstream(&text, &length);
    if (!stream) return NULL;
    (void)fputs("model = {\n", stream);
    write_members(run, KEY_SIZE, KEY_CORRALS, stream);
    (void)fputs("ladder = {\n  temperatures = [", stream);
    for (int i = 0; i < run->temperature_count; i++)
        (void)fprintf(stream, "%s%s", i ? ", " : "", spell_real(run->temperatures[i]).text);
    (void)fputs("];\n", stream);
    write_members(run, KEY_TUNE, KEY_TUNE, stream);
    (void)fputs("run = {\n", stream);
    write_members(run, KEY_SWEEPS, KEY_SWAP_EVERY, stream);
    (void)fputs("checkpoint = {\n", stream);
    write_members(run, KEY_CHECKPOINT_EVERY, KEY_CHECKPOINT_EVERY, stream);
    (void)fputs("output = ", stream);
    characters_write_quoted(run->output, stream);
    (void)fputs(";\n", stream);
    const bool written = !ferror(stream);
    if (fclose(stream) == 0 && written) return text;
    free(text);
    return NULL;
}

bool run_settings_parse(struct run_settings *run, const char *text, struct error *error)
{
    struct settings *settings;
    if (!settings_parse(&settings, text, NULL, 0, error)) return false;
    const int count = settings_run_count(settings);
    if (count == 1) settings_run(settings, 0, run);
    settings_free(settings);
    return count == 1 || REFUSE(error, "settings: they describe %d runs, not one", count);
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

/* By name, so that ids survive a change to an enum. */
static void hash_name(threefry4x64_key_t *hash, const char *name)
{
    do hash_word(hash, (unsigned char)*name);
    while (*name++);
}

uint64_t run_settings_id(const struct run_settings *run)
{
    threefry4x64_key_t hash = {{0}};
    hash_word(&hash, (uint64_t)run->model.size);
    hash_real(&hash, run->model.eps1);
    hash_real(&hash, run->model.tau);
    hash_real(&hash, run->model.substrate);
    hash_name(&hash, step_law_name(run->model.steps));
    hash_word(&hash, run->model.corrals);
    hash_name(&hash, update_name(run->update));
    hash_word(&hash, (uint64_t)run->temperature_count);
    for (int i = 0; i < run->temperature_count; i++) hash_real(&hash, run->temperatures[i]);
    hash_word(&hash, run->seed);
    return hash.v[0];
}

#define REMEDY "; restore it to continue, or choose another output to start anew"

static bool check_same_ladder(const struct run_settings *before, const struct run_settings *now, struct error *error)
{
    const char *key = key_name(KEY_TEMPERATURES);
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
    for (enum key key = 0; key < KEY_TOTAL; key++) {
        if (key == KEY_SWEEPS || key == KEY_CHECKPOINT_EVERY) continue;
        if (key == KEY_TEMPERATURES && !check_same_ladder(before, now, error)) return false;
        const struct word was = spell(before, key), is = spell(now, key);
        if (strcmp(was.text, is.text) != 0)
            return REFUSE(error, "%s was %s when the run began, but is now %s" REMEDY, key_name(key), was.text,
                          is.text);
    }
    return true;
}
