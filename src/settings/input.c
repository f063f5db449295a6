#include "settings/input.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "settings/ladder.h"

/* Such as "sweeps, warmup, seed"; empty if there is no such group. */
static struct word members_of(const char *group)
{
    struct word members = {""};
    for (int k = 0; k < KEY_COUNT && *group; k++) {
        const size_t used = strlen(members.text);
        if (strcmp(key_group(KEYS[k].name).text, group) != 0) continue;
        (void)snprintf(members.text + used, sizeof members.text - used, "%s%s", used ? ", " : "",
                       key_member(KEYS[k].name));
    }
    return members;
}

static bool is_group(const char *path)
{
    return members_of(path).text[0];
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
            const int best = MIN(diagonal + (*typed != known[j - 1]), MIN(row[j], row[j - 1]) + 1);
            diagonal = row[j];
            row[j] = best;
        }
    }
    return row[length];
}

/* The member counts most, so that a key in the wrong group is found. The paper's symbols are too short to be near
 * anything by spelling. */
static struct word nearest_name(const char *path, bool of_group)
{
    const char *member = key_member(path);
    if (strcmp(member, "l") == 0) return (struct word){"model.size"};
    if (strcmp(member, "t") == 0 || strncmp(member, "temp", 4) == 0) return (struct word){"ladder.temperatures"};
    if (strncmp(member, "eps", 3) == 0) return (struct word){"model.eps1"};
    struct word nearest = {""};
    for (int k = 0, least = INT_MAX; k < KEY_COUNT; k++) {
        const struct word group = key_group(KEYS[k].name);
        const struct word name = of_group && group.text[0] ? group : characters_plain_word(KEYS[k].name);
        const int distance = 3 * edit_distance(member, key_member(name.text)) + edit_distance(path, name.text);
        if (distance < least) nearest = name;
        least = MIN(least, distance);
    }
    return nearest;
}

static bool refuse_unknown(const char *path, bool has_braces, struct location at, struct error *error)
{
    if (is_group(path))
        return REFUSE_AT(error, at, "%s is a group; write %s = { ... } with any of %s", path, path,
                         members_of(path).text);
    if (has_braces && is_group(key_member(path)))
        return REFUSE_AT(error, at, "unknown key %s; is a '}' missing before %s?", path, key_member(path));
    const struct word nearest = nearest_name(path, has_braces && !strchr(path, '.')), group = key_group(nearest.text);
    if (!group.text[0]) return REFUSE_AT(error, at, "unknown key %s; did you mean %s?", path, nearest.text);
    return REFUSE_AT(error, at, "unknown key %s; did you mean %s? (%s takes %s)", path, nearest.text, group.text,
                     members_of(group.text).text);
}

static bool collect(struct value *values, const struct document *document, const config_setting_t *group,
                    const char *prefix, struct error *error)
{
    for (int i = 0; i < config_setting_length(group); i++) {
        const config_setting_t *setting = config_setting_get_elem(group, (unsigned)i);
        const struct location at = document_token(document, setting)->location;
        char path[2 * sizeof(struct word)];
        (void)snprintf(path, sizeof path, "%.20s%s%.200s", prefix, *prefix ? "." : "", config_setting_name(setting));
        for (char *dot = path; (dot = strchr(dot, DOCUMENT_DOT));) *dot = '.';
        if (is_group(path) && config_setting_is_group(setting)) {
            if (!collect(values, document, setting, path, error)) return false;
            continue;
        }
        int k = 0;
        while (k < KEY_COUNT && strcmp(path, KEYS[k].name) != 0) k++;
        if (k == KEY_COUNT) return refuse_unknown(path, config_setting_is_group(setting), at, error);
        if (values[k].setting)
            return REFUSE_AT(error, at, "%s is given twice, first at %s; keep one", path,
                             location_format(value_location(values[k])).text);
        values[k] = (struct value){&KEYS[k], document, setting};
    }
    return true;
}

static bool read_document(struct value *values, struct document *document, enum text_kind kind, const char *name,
                          const char *text, struct error *error)
{
    if (!document_parse(document, kind, name, text, error)) return false;
    const config_setting_t *root = config_root_setting(&document->config);
    if (config_setting_length(root)) return collect(values, document, root, "", error);
    return REFUSE(error, "%.1000s: %s", name,
                  kind == TEXT_ARGUMENT ? "sets nothing"
                                        : "is empty; settings need model.eps1, and a study or sizes and a ladder");
}

/* After the shell has taken the quotes away, a path is meant letter for letter, spaces and # included. */
static void write_override(const char *argument, FILE *stream)
{
    const int length = (int)strcspn(argument, "=");
    const char *value = argument + length + 1 + strspn(argument + length + 1, " ");
    struct word name;
    (void)snprintf(name.text, sizeof name.text, "%.*s", length, argument);
    name = characters_plain_word(name.text);
    const bool quoted = character_at(value).plain == '"' || character_at(value).plain == '\'';
    for (int k = 0; k < KEY_COUNT && !quoted; k++)
        if (KEYS[k].type == KEY_PATH && strcmp(name.text, KEYS[k].name) == 0) {
            (void)fprintf(stream, "%s=", name.text);
            characters_write_quoted(value, stream);
            return;
        }
    (void)fputs(argument, stream);
}

static bool read_override(struct value *values, struct document *document, const char *argument, struct error *error)
{
    char name[128], *text = NULL;
    if (snprintf(name, sizeof name, "--set %s", argument) >= (int)sizeof name)
        memcpy(name + sizeof name - sizeof "...", "...", sizeof "...");
    if (!strchr(argument, '=')) return REFUSE(error, "%s: expected KEY=VALUE, as in --set model.size=79", name);
    size_t length = 0;
    FILE *stream = open_memstream(&text, &length);
    if (!stream) return OUT_OF_MEMORY(error);
    write_override(argument, stream);
    const bool written = !ferror(stream);
    const bool good = fclose(stream) == 0 && written ? read_document(values, document, TEXT_ARGUMENT, name, text, error)
                                                     : OUT_OF_MEMORY(error);
    free(text);
    return good;
}

bool input_read(struct input *input, enum text_kind kind, const char *name, const char *text,
                const char *const *overrides, int override_count, struct error *error)
{
    *input = (struct input){.documents = calloc((size_t)override_count + 1, sizeof *input->documents)};
    if (!input->documents) return OUT_OF_MEMORY(error);
    input->document_count = override_count + 1;
    for (int k = 0; k < KEY_COUNT; k++) input->in_file[k] = (struct value){&KEYS[k], input->documents, NULL};
    if (!read_document(input->in_file, input->documents, kind, name, text, error)) return false;
    for (int i = 0; i < override_count; i++)
        if (!read_override(input->values, &input->documents[i + 1], overrides[i], error)) return false;
    ladder_drop_other_forms(input->in_file, input->values);
    for (int k = 0; k < KEY_COUNT; k++)
        if (!input->values[k].setting) input->values[k] = input->in_file[k];
    return true;
}

void input_free(struct input *input)
{
    for (int i = 0; i < input->document_count; i++) document_free(&input->documents[i]);
    free(input->documents);
}
