#include "settings/value.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "settings/characters.h"

#define DIGITS "0123456789"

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

bool value_check_length(struct value value, int most, struct error *error)
{
    const int length = value_length(value);
    if (!length) return REFUSE_VALUE(error, value, "the list is empty");
    return length <= most || REFUSE_VALUE(error, value, "%d values are more than the limit of %d", length, most);
}

/* As typed; NULL for a list or a group. */
static const char *scalar(struct value value)
{
    return value.setting ? config_setting_get_string(value.setting) : NULL;
}

static struct word plain_word(struct value value)
{
    return characters_plain_word(scalar(value) ? scalar(value) : "");
}

bool value_is_word(struct value value, const char *word)
{
    return strcmp(plain_word(value).text, word) == 0;
}

static bool refuse(struct value value, const char *cause, const char *allowed, struct error *error)
{
    if (scalar(value)) return REFUSE_VALUE(error, value, "'%.60s' %s; it must be %s", scalar(value), cause, allowed);
    return REFUSE_VALUE(error, value, "must be %s, not a %s", allowed, value_is_list(value) ? "list" : "group");
}

static bool is_bare_integer(struct value value)
{
    const struct word word = plain_word(value);
    const char *digits = word.text + (word.text[0] == '-' || word.text[0] == '+');
    return *digits && !digits[strspn(digits, DIGITS)];
}

/* Whether the comma before this element could be a decimal comma. */
static bool follows_doubtful_comma(struct value list, int index)
{
    const struct value element = value_element(list, index);
    return document_origin(list.document, element.setting).after_tight_comma && is_bare_integer(element) &&
           is_bare_integer(value_element(list, index - 1));
}

/* A comma between bare digits is taken for a decimal one if the list's other commas are spaced, or if a zero leads the
 * digits after it. So is every other comma of [2,15,2,17], except for eps1, where whole numbers are the rule.
 * In sweeps the doubt is of a comma between thousands. */
bool value_check_commas(struct value value, struct error *error)
{
    const int length = value_length(value);
    int doubtful = 0;
    bool spaced = false, padded = false, paired = value.key != KEY_EPS1 && length % 2 == 0;
    for (int i = 1; i < length; i++) {
        const struct value element = value_element(value, i);
        const struct word word = plain_word(element);
        const bool doubt = follows_doubtful_comma(value, i) && (value.key != KEY_SWEEPS || strlen(word.text) == 3);
        if (doubt && !doubtful) doubtful = i;
        if (!doubt && i % 2) paired = false;
        if (doubt && word.text[0] == '0' && word.text[1]) padded = true;
        if (!document_origin(value.document, element.setting).after_tight_comma) spaced = true;
    }
    if (!doubtful || !(spaced || padded || paired)) return true;
    const struct value element = value_element(value, doubtful);
    const struct word before = plain_word(value_element(value, doubtful - 1)), after = plain_word(element);
    if (value.key == KEY_SWEEPS)
        return REFUSE_VALUE(error, element,
                            "%s,%s could be one number; write %s%s, or for two values put a space after the comma",
                            before.text, after.text, before.text, after.text);
    return REFUSE_VALUE(error, element,
                        "%s,%s looks like a decimal comma; write %s.%s, or for two values put a space after the comma",
                        before.text, after.text, before.text, after.text);
}

/* A decimal number, as sign * digits * 10^exponent. */
struct decimal {
    bool negative;
    struct word digits;
    long exponent;
};

/* Takes libconfig's suffix L and Fortran's exponent d as well. */
static bool parse_decimal(const char *text, struct decimal *decimal)
{
    *decimal = (struct decimal){.negative = *text == '-'};
    text += *text == '-' || *text == '+';
    const size_t whole = strspn(text, DIGITS);
    memcpy(decimal->digits.text, text, whole);
    text += whole + (text[whole] == '.');
    const size_t fraction = strspn(text, DIGITS);
    memcpy(decimal->digits.text + whole, text, fraction);
    text += fraction;
    if (whole + fraction == 0) return false;
    if (*text == 'e' || *text == 'd') {
        char *end;
        if (!strspn(text + 1, "+-" DIGITS)) return false;
        const long exponent = strtol(text + 1, &end, 10), far = 100000; /* beyond any double */
        if (end == text + 1) return false;
        decimal->exponent = exponent > far ? far : exponent < -far ? -far : exponent;
        text = end;
    }
    decimal->exponent -= (long)fraction;
    return !*text || strcmp(text, "l") == 0 || strcmp(text, "ll") == 0;
}

static const char *why_not_a_number(const char *text)
{
    return strchr(text, ',') ? "is not a number (write a point for a decimal comma)" : "is not a number";
}

/* Returns what is wrong, or NULL. */
static const char *parse_real(const char *text, double *real)
{
    const char *magnitude = text + (*text == '-' || *text == '+');
    if (strcmp(magnitude, "inf") == 0 || strcmp(magnitude, "infinity") == 0) {
        *real = *text == '-' ? -INFINITY : INFINITY;
        return NULL;
    }
    struct decimal decimal;
    if (!parse_decimal(text, &decimal)) return why_not_a_number(text);
    char plain[sizeof decimal.digits + 32];
    (void)snprintf(plain, sizeof plain, "%se%ld", decimal.digits.text, decimal.exponent);
    errno = 0;
    *real = strtod(plain, NULL);
    if (errno == ERANGE) return isinf(*real) ? "is too large" : "is too close to zero";
    if (decimal.negative && *real != 0) *real = -*real;
    return NULL;
}

bool value_real(struct value value, struct range range, double *real, struct error *error)
{
    if (!value.setting) return true;
    const char *cause = parse_real(plain_word(value).text, real);
    if (!cause && *real < range.least) cause = *real <= 0 && range.least > 0 ? "is not positive" : "is too small";
    if (!cause && *real > range.most) cause = "is too large";
    if (!cause) return true;
    char allowed[256];
    (void)snprintf(allowed, sizeof allowed, "a number from %g to %g%s%s", range.least, range.most,
                   range.also ? ", or " : "", range.also ? range.also : "");
    return refuse(value, cause, allowed, error);
}

static const char *parse_hexadecimal(const char *text, uint64_t *whole)
{
    const size_t length = strspn(text + 2, DIGITS "abcdef");
    const char *suffix = text + 2 + length;
    if (!length || (*suffix && strcmp(suffix, "l") != 0 && strcmp(suffix, "ll") != 0)) return why_not_a_number(text);
    errno = 0;
    *whole = strtoull(text, NULL, 16);
    return errno == ERANGE ? "is too large" : NULL;
}

/* Works on the digits, since a double would round a large seed, or 19.000000000000000001. */
static const char *parse_whole(const char *text, uint64_t *whole)
{
    if (strncmp(text, "0x", 2) == 0) return parse_hexadecimal(text, whole);
    struct decimal decimal;
    if (!parse_decimal(text, &decimal)) return why_not_a_number(text);
    const long length = (long)strlen(decimal.digits.text), point = length + decimal.exponent;
    for (long i = point > 0 ? point : 0; i < length; i++)
        if (decimal.digits.text[i] != '0') return "is not a whole number";
    *whole = 0;
    for (long i = 0; i < point && (i < length || *whole); i++) {
        const unsigned digit = i < length ? (unsigned)(decimal.digits.text[i] - '0') : 0;
        if (*whole > (UINT64_MAX - digit) / 10) return decimal.negative ? "is negative" : "is too large";
        *whole = *whole * 10 + digit;
    }
    return decimal.negative && *whole ? "is negative" : NULL;
}

/* In much of Europe 100.000 is a hundred thousand. */
static bool has_point_between_thousands(const char *text)
{
    const size_t digits = strspn(text, DIGITS);
    return digits <= 3 && text[0] != '0' && strcmp(text + digits, ".000") == 0;
}

bool value_whole(struct value value, uint64_t least, uint64_t most, uint64_t *whole, struct error *error)
{
    if (!value.setting) return true;
    const struct word word = plain_word(value);
    const char *cause = parse_whole(word.text, whole);
    if (!cause && (value.key == KEY_SWEEPS || value.key == KEY_WARMUP) && has_point_between_thousands(word.text))
        cause = "is ambiguous (write nothing between thousands)";
    if (!cause && *whole < least) cause = "is too small";
    if (!cause && *whole > most) cause = "is too large";
    if (!cause) return true;
    char allowed[96];
    (void)snprintf(allowed, sizeof allowed, "a whole number from %" PRIu64 " to %" PRIu64, least, most);
    return refuse(value, cause, allowed, error);
}

bool value_flag(struct value value, bool *flag, struct error *error)
{
    static const char *const words[] = {"false", "true", "no", "yes", "off", "on", "0", "1"};
    if (!value.setting) return true;
    for (size_t i = 0; i < sizeof words / sizeof *words; i++)
        if (value_is_word(value, words[i])) {
            *flag = i % 2;
            return true;
        }
    return refuse(value, "is not known", "true or false", error);
}

bool value_choice(struct value value, const char *const *words, int count, int *choice, struct error *error)
{
    if (!value.setting) return true;
    char allowed[256] = "";
    for (int i = 0; i < count; i++) {
        if (value_is_word(value, words[i])) {
            *choice = i;
            return true;
        }
        const size_t used = strlen(allowed);
        (void)snprintf(allowed + used, sizeof allowed - used, "%s\"%s\"",
                       !i              ? ""
                       : i < count - 1 ? ", "
                                       : " or ",
                       words[i]);
    }
    return refuse(value, "is not known", allowed, error);
}

bool value_text(struct value value, const char **text, struct error *error)
{
    if (!value.setting) return true;
    if (!scalar(value) || !scalar(value)[0]) return refuse(value, "is empty", "a path in quotes", error);
    *text = scalar(value);
    return true;
}
