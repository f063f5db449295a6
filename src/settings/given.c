#include "settings/given.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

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

bool given_eps1(struct value value, double *eps1, struct error *error)
{
    *eps1 = INFINITY;
    if (value_is_word(value, "inf") || value_is_word(value, "infinity") || value_is_word(value, "+inf") ||
        value_is_word(value, "+infinity"))
        return true;
    return value_real(value, (struct range){-SETTINGS_MAX_REAL, SETTINGS_MAX_REAL, "\"inf\""}, eps1, error);
}
