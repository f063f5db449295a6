#include "settings/given.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/number.h"
#include "model/model.h"
#include "settings/characters.h"
#include "settings/limits.h"

static const char *value_after(const char *equals)
{
    return equals + 1 + strspn(equals + 1, " ");
}

/* After the shell has taken the quotes away, a path is meant letter for letter, spaces and # included. */
static bool is_bare_path(const char *argument, const char *equals)
{
    struct word key = {""};
    if ((size_t)(equals - argument) >= sizeof key.text) return false;
    memcpy(key.text, argument, (size_t)(equals - argument));
    const uint32_t first = character_at(value_after(equals)).plain;
    return strcmp(characters_plain_word(key.text).text, key_name(KEY_OUTPUT)) == 0 && first != '"' && first != '\'';
}

/* To be freed; NULL if memory runs out. */
static char *override_text(const char *argument, const char *equals)
{
    if (!is_bare_path(argument, equals)) return strdup(argument);
    char *text = NULL;
    size_t length = 0;
    FILE *stream = open_memstream(&text, &length);
    if (!stream) return NULL;
    (void)fprintf(stream, "%s=", key_name(KEY_OUTPUT));
    characters_write_quoted(value_after(equals), stream);
    const bool written = !ferror(stream);
    if (fclose(stream) == 0 && written) return text;
    free(text);
    return NULL;
}

static bool parse_override(struct document *document, const char *argument, struct error *error)
{
    char name[128];
    if (snprintf(name, sizeof name, "--set %s", argument) >= (int)sizeof name)
        memcpy(name + sizeof name - sizeof "...", "...", sizeof "...");
    const char *equals = strchr(argument, '=');
    if (!equals) return REFUSE(error, "%s: expected KEY=VALUE, as in --set model.size=79", name);
    char *text = override_text(argument, equals);
    if (!text) return OUT_OF_MEMORY(error);
    const bool good = document_parse(document, DOCUMENT_ARGUMENT, name, text, error);
    free(text);
    if (good && !config_setting_length(config_root_setting(&document->config)))
        return REFUSE(error, "%s: sets nothing", name);
    return good;
}

/* An override that starts a form of ladder takes the place of the file's other forms. */
static void drop_other_ladders(struct value *file, const struct value *overrides)
{
    const bool listed = overrides[KEY_TEMPERATURES].setting, centred = overrides[KEY_AROUND].setting;
    const bool spanned = overrides[KEY_MIN].setting || overrides[KEY_MAX].setting;
    if (listed) file[KEY_COUNT].setting = NULL;
    if (listed || centred) file[KEY_MIN].setting = file[KEY_MAX].setting = NULL;
    if (listed || spanned) file[KEY_AROUND].setting = file[KEY_WIDTH].setting = NULL;
    if (centred || spanned) file[KEY_TEMPERATURES].setting = NULL;
}

bool given_read(struct given *given, enum document_kind kind, const char *name, const char *text,
                const char *const *overrides, int override_count, struct error *error)
{
    *given = (struct given){.documents = calloc((size_t)override_count + 1, sizeof *given->documents)};
    if (!given->documents) return OUT_OF_MEMORY(error);
    given->document_count = override_count + 1;
    struct document *file = &given->documents[0];
    for (enum key key = 0; key < KEY_TOTAL; key++) given->values[key] = (struct value){key, file, NULL};
    if (!document_parse(file, kind, name, text, error) || !keys_collect(given->values, file, error)) return false;
    if (!file->origin_count)
        return REFUSE_AT(error, ((struct place){name, 0}),
                         "is empty; settings need at least model.size, model.eps1 and a ladder");
    given->file_size = given->values[KEY_SIZE];
    given->file_eps1 = given->values[KEY_EPS1];

    struct value overriding[KEY_TOTAL] = {{0}};
    for (int i = 0; i < override_count; i++) {
        struct document *argument = &given->documents[i + 1];
        if (!parse_override(argument, overrides[i], error) || !keys_collect(overriding, argument, error)) return false;
    }
    drop_other_ladders(given->values, overriding);
    for (enum key key = 0; key < KEY_TOTAL; key++)
        if (overriding[key].setting) given->values[key] = overriding[key];
    return true;
}

void given_free(struct given *given)
{
    for (int i = 0; i < given->document_count; i++) document_free(&given->documents[i]);
    free(given->documents);
    *given = (struct given){0};
}

bool given_by_override(const struct given *given, enum key key)
{
    return given->values[key].document != &given->documents[0];
}

bool given_size(struct value value, int *size, struct error *error)
{
    uint64_t whole = 0;
    const bool good = value_whole(value, 1, MODEL_MAX_SIZE, &whole, error);
    *size = (int)whole;
    return good;
}

bool given_eps1(struct value value, double *eps1, struct error *error)
{
    *eps1 = INFINITY;
    if (value_is_word(value, "inf") || value_is_word(value, "infinity") || value_is_word(value, "+inf") ||
        value_is_word(value, "+infinity"))
        return true;
    return value_real(value, (struct range){-SETTINGS_MAX_REAL, SETTINGS_MAX_REAL, "\"inf\""}, eps1, error);
}

static const char *short_name(enum key key)
{
    return strchr(key_name(key), '.') + 1;
}

static bool read_scanned(struct value element, double *scanned, struct error *error)
{
    if (element.key == KEY_EPS1) return given_eps1(element, scanned, error);
    int size;
    const bool good = given_size(element, &size, error);
    *scanned = size;
    return good;
}

static bool find_in_file(struct value in_file, struct value list, struct scan_place *place, struct error *error)
{
    for (place->index = 0; place->index < value_length(in_file); place->index++) {
        double candidate;
        if (!read_scanned(value_element(in_file, place->index), &candidate, error)) return false;
        if (candidate == place->value) return true;
    }
    return REFUSE_VALUE(error, list, "has no entry for %s = %s; give one with --set %s=...", short_name(place->key),
                        number_format(place->value).text, key_name(list.key));
}

/* The file's lists belong to the file's scan, so `--set model.eps1=0` picks the entries for 0 from them. */
bool given_entry(const struct given *given, enum key key, struct scan_place place, struct value *entry,
                 struct error *error)
{
    const struct value list = given->values[key], in_file = place.key == KEY_SIZE ? given->file_size : given->file_eps1;
    const bool by_file = given_by_override(given, place.key) && !given_by_override(given, key) && in_file.setting;
    const int wanted = by_file ? value_length(in_file) : place.count;
    if (value_length(list) != wanted)
        return REFUSE_VALUE(error, list, "has %d entries, but %s has %d; give one, or one for each %s",
                            value_length(list), key_name(place.key), wanted, short_name(place.key));
    if (by_file && !find_in_file(in_file, list, &place, error)) return false;
    *entry = value_element(list, place.index);
    return true;
}
