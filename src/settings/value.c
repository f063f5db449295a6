#include "settings/value.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "model/family.h"
#include "settings/text/numeral.h"

struct location value_location(struct value value)
{
    return document_token(value.document, value.setting)->location;
}

bool value_is_list(struct value value)
{
    return value.setting && config_setting_is_list(value.setting);
}

int value_length(struct value value)
{
    return value_is_list(value) ? config_setting_length(value.setting) : value.setting != NULL;
}

struct value value_element(struct value value, int index)
{
    if (value_is_list(value)) value.setting = config_setting_get_elem(value.setting, (unsigned)index);
    return value;
}

/* As typed, or else the default. NULL for a list or a group. */
static const char *typed(struct value value)
{
    return value.setting ? document_text(value.document, value.setting) : value.key->default_text;
}

static struct word plain_word(struct value value)
{
    return characters_plain_word(typed(value) ? typed(value) : "");
}

static bool is_bare_integer(const char *text)
{
    text += *text == '-' || *text == '+';
    return *text && !text[strspn(text, DIGITS)];
}

/* A comma between bare digits is taken for a decimal one if the list's other commas are spaced, or if a zero leads the
 * digits after it. So is every other comma of [2,15,2,17], except in a scanned key, where whole numbers are the rule.
 * In sweeps the doubt is of a comma between thousands. */
static bool check_commas(struct value list, struct error *error)
{
    const bool thousands = list.key->counts_sweeps;
    int doubtful = 0;
    bool spaced = false, padded = false, paired = !list.key->scanned && value_length(list) % 2 == 0;
    for (int i = 1; i < value_length(list); i++) {
        const struct word before = plain_word(value_element(list, i - 1)), after = plain_word(value_element(list, i));
        const bool tight = document_token(list.document, value_element(list, i).setting)->after_tight_comma;
        const bool doubt = tight && is_bare_integer(before.text) && is_bare_integer(after.text) &&
                           (!thousands || strlen(after.text) == 3);
        if (doubt && !doubtful) doubtful = i;
        if (!doubt && i % 2) paired = false;
        if (doubt && after.text[0] == '0' && after.text[1]) padded = true;
        if (!tight) spaced = true;
    }
    if (!doubtful || !(spaced || padded || paired)) return true;
    const struct value element = value_element(list, doubtful);
    const struct word before = plain_word(value_element(list, doubtful - 1)), after = plain_word(element);
    return REFUSE_VALUE(error, element, "%s,%s %s; write %s%s%s, or for two values put a space after the comma",
                        before.text, after.text, thousands ? "could be one number" : "looks like a decimal comma",
                        before.text, thousands ? "" : ".", after.text);
}

bool value_check_list(struct value list, int most, struct error *error)
{
    const int length = value_length(list);
    if (!length) return REFUSE_VALUE(error, list, "the list is empty");
    if (length > most) return REFUSE_VALUE(error, list, "%d values are more than the limit of %d", length, most);
    return (list.key->type == KEY_WHOLE && !list.key->counts_sweeps) || check_commas(list, error);
}

static bool refuse(struct value value, const char *cause, const char *allowed, struct error *error)
{
    if (!typed(value))
        return REFUSE_VALUE(error, value, "must be %s, not a %s", allowed, value_is_list(value) ? "list" : "group");
    return REFUSE_VALUE(error, value, "'%.60s' %s; it must be %s", typed(value), cause, allowed);
}

static bool read_real(struct value value, double *field, struct error *error)
{
    const struct key *key = value.key;
    const char *cause = numeral_real(plain_word(value), field);
    if (!cause && key->or_inf && *field == INFINITY) return true;
    if (!cause && *field < key->least) cause = *field <= 0 && key->least > 0 ? "is not positive" : "is too small";
    if (!cause && (key->below_most ? *field >= key->most : *field > key->most)) cause = "is too large";
    if (!cause) return true;
    char allowed[128];
    (void)snprintf(allowed, sizeof allowed, "a number from %g to %s%g%s%s", key->least, key->below_most ? "below " : "",
                   key->most, key->or_inf ? ", or \"inf\"" : "", key->or_auto ? ", or \"auto\"" : "");
    return refuse(value, cause, allowed, error);
}

/* In much of Europe 100.000 is a hundred thousand. */
static bool has_point_between_thousands(const char *text)
{
    const size_t digits = strspn(text, DIGITS);
    return digits <= 3 && text[0] != '0' && strcmp(text + digits, ".000") == 0;
}

static bool read_whole(struct value value, void *field, struct error *error)
{
    const struct key *key = value.key;
    const uint64_t least = (uint64_t)key->least, most = key->most < 0x1p64 ? (uint64_t)key->most : UINT64_MAX;
    uint64_t whole;
    const char *cause = numeral_whole(plain_word(value), &whole);
    if (!cause && key->counts_sweeps && has_point_between_thousands(plain_word(value).text))
        cause = "is ambiguous (write nothing between thousands)";
    if (!cause && (whole < least || whole > most)) cause = whole < least ? "is too small" : "is too large";
    if (!cause) {
        memcpy(field, key->size == sizeof whole ? (void *)&whole : &(int){(int)whole}, key->size);
        return true;
    }
    char allowed[128];
    (void)snprintf(allowed, sizeof allowed, "a whole number from %" PRIu64 " to %" PRIu64 "%s", least, most,
                   key->or_auto ? ", or \"auto\"" : "");
    return refuse(value, cause, allowed, error);
}

static bool read_flag(struct value value, bool *field, struct error *error)
{
    static const char *const words[] = {"false", "true", "no", "yes", "off", "on", "0", "1"};
    for (size_t i = 0; i < sizeof words / sizeof *words; i++) {
        *field = i % 2;
        if (strcmp(plain_word(value).text, words[i]) == 0) return true;
    }
    return refuse(value, "is not known", "true or false", error);
}

/* As in "/scratch/$USER" or "~name/runs". Taken as it stands, it would put a week's results where nobody looks. */
static bool is_meant_for_a_shell(const char *path)
{
    for (const char *at = strchr(path, '$'); at; at = strchr(at + 1, '$'))
        if (at[1] == '{' || (at[1] >= 'A' && at[1] <= 'Z')) return true;
    return path[0] == '~' && path[1] != '/';
}

static bool read_path(struct value value, char *field, struct error *error)
{
    const char *text = typed(value);
    if (!text || !text[0]) return refuse(value, "is empty", "a path in quotes", error);
    if (value.setting && value.document->tokens.kind == TEXT_FILE && is_meant_for_a_shell(text))
        return REFUSE_VALUE(error, value,
                            "$NAME and ~name are not expanded in a file; write the path out, or let the shell do it, "
                            "as in --set %s=\"$SCRATCH/runs\"",
                            value.key->name);
    char *path = source_resolve(text, NULL);
    if (!path) return OUT_OF_MEMORY(error);
    const bool fits = (size_t)snprintf(field, value.key->size, "%s", path) < value.key->size;
    free(path);
    return fits || REFUSE_VALUE(error, value, "the path is longer than the limit of %u bytes", value.key->size - 1);
}

static bool read_word(struct value value, void *field, struct error *error)
{
    const struct key *key = value.key;
    char allowed[1024] = "";
    for (int i = 0; key->word && key->word(i); i++) {
        if (strcasecmp(plain_word(value).text, key->word(i)) == 0) {
            if (key->type != KEY_CHOICE) return snprintf(field, key->size, "%s", key->word(i)) > 0;
            memcpy(field, &i, sizeof i);
            return true;
        }
        const size_t used = strlen(allowed);
        const char *separator = key->word(i + 1) ? ", " : " or ";
        (void)snprintf(allowed + used, sizeof allowed - used, "%s\"%s\"", i ? separator : "", key->word(i));
    }
    return key->type == KEY_PATH ? read_path(value, field, error) : refuse(value, "is not known", allowed, error);
}

bool value_read(struct value value, void *field, struct error *error)
{
    const struct key *key = value.key;
    if (!value.setting && !key->default_text) return true;
    if (key->or_auto && strcmp(plain_word(value).text, "auto") == 0) return true;
    if (key->type == KEY_WHOLE) return read_whole(value, field, error);
    if (key->type == KEY_REAL || key->type == KEY_LADDER) return read_real(value, field, error);
    return key->type == KEY_FLAG ? read_flag(value, field, error) : read_word(value, field, error);
}

bool value_read_list(struct value list, void *fields, size_t size, struct error *error)
{
    for (int i = 0; i < value_length(list); i++) {
        const struct value element = value_element(list, i);
        char *field = (char *)fields + (size_t)i * size;
        if (!value_read(element, field, error)) return false;
        for (const char *earlier = fields; earlier < field; earlier += size)
            if (memcmp(earlier, field, size) == 0)
                return REFUSE_VALUE(error, element, "%s is repeated; list each value once",
                                    field_text(list.key, field).text);
    }
    return true;
}

bool value_check_model(const struct model *model, const struct value *values, struct error *error)
{
    const struct model_fault fault = model_find_fault(model);
    if (!fault.key) return true;
    const struct value value = values[key_index(fault.key)];
    const char *field = (const char *)model + (value.key->offset - offsetof(struct draft, run.model));
    return REFUSE_VALUE(error, value, "%s %s", field_text(value.key, field).text, fault.reason);
}

bool value_read_default(const struct key *key, const struct model *model, void *field, struct error *error)
{
    struct key for_model = *key;
    if (key_is_implied(key, model)) for_model.default_text = key->bcsos_text;
    return value_read((struct value){.key = &for_model}, field, error);
}
