#include "cli/options.h"

#include <ctype.h>
#include <errno.h>
#include <getopt.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "report/table/table.h"

/* getopt_long returns FIRST_RULE + i for rule i, which no character equals. */
enum { MAX_RULES = 32, FIRST_RULE = 256 };

static bool refuse_option(char **argv, const struct option_rule *rules, int code, struct error *error)
{
    if (optopt >= FIRST_RULE)
        return REFUSE(error, "--%s %s", rules[optopt - FIRST_RULE].name,
                      code == ':' ? "needs a value" : "takes no value");
    if (optopt) return REFUSE(error, "unknown option '-%c'; see 'terrace %s --help'", optopt, argv[0]);
    return REFUSE(error, "unknown option '%s'; see 'terrace %s --help'", argv[optind - 1], argv[0]);
}

bool options_parse(int argc, char **argv, const struct option_rule *rules, struct operands *operands,
                   struct error *error)
{
    struct option known[MAX_RULES + 1] = {{0}};
    for (int i = 0; i < MAX_RULES && rules[i].name; i++)
        known[i] =
            (struct option){rules[i].name, rules[i].take ? required_argument : no_argument, NULL, FIRST_RULE + i};
    optind = 0; /* starts getopt afresh */
    for (int code; (code = getopt_long(argc, argv, ":", known, NULL)) != -1;) {
        if (code < FIRST_RULE) return refuse_option(argv, rules, code, error);
        const struct option_rule *rule = &rules[code - FIRST_RULE];
        if (!rule->take) {
            *(bool *)rule->target = true;
        } else if (!rule->take(optarg, rule->target, error)) {
            error_prefix(error, "--%s", rule->name);
            return false;
        }
    }
    *operands = (struct operands){argc - optind, argv + optind};
    return true;
}

bool option_text(const char *text, void *target, struct error *error)
{
    if (!*text) return REFUSE(error, "the value is empty");
    *(const char **)target = text;
    return true;
}

bool option_append(const char *text, void *target, struct error *error)
{
    struct option_list *list = target;
    const char **items = realloc(list->items, (size_t)(list->count + 1) * sizeof *items);
    if (!items) return FAIL(error, "out of memory");
    list->items = items;
    return option_text(text, &items[list->count++], error);
}

bool option_choose(const char *text, const char *const *words, int count, int *choice, struct error *error)
{
    char allowed[256] = "";
    for (int i = 0; i < count; i++) {
        if (strcasecmp(text, words[i]) == 0) {
            *choice = i;
            return true;
        }
        const size_t used = strlen(allowed);
        (void)snprintf(allowed + used, sizeof allowed - used, "%s%s", i ? ", " : "", words[i]);
    }
    return REFUSE(error, "'%s' is not one of %s", text, allowed);
}

bool option_format(const char *text, void *target, struct error *error)
{
    static const char *const names[FORMAT_COUNT] = {"table", "tsv", "json"};
    return option_choose(text, names, FORMAT_COUNT, target, error);
}

bool option_positive(const char *text, void *target, struct error *error)
{
    char *end;
    const double value = strtod(text, &end);
    if (*end || text[strspn(text, "0123456789.eE+-")] || !isnormal(value) || value < 0)
        return REFUSE(error, "'%s' is not a positive number, such as 2.17", text);
    *(double *)target = value;
    return true;
}

bool option_share(const char *text, void *target, struct error *error)
{
    double *share = target;
    *share = 0;
    const bool is_zero = *text == '0' && !text[strspn(text, "0.")];
    return is_zero || (option_positive(text, share, error) && *share < 1) ||
           REFUSE(error, "'%s' is not a share from 0 to below 1, such as 0.1", text);
}

bool option_whole(const char *text, void *target, struct error *error)
{
    char *end;
    errno = 0;
    const long value = strtol(text, &end, 10);
    if (!isdigit((unsigned char)*text) || *end || errno || value > INT_MAX)
        return REFUSE(error, "'%s' is not a whole number from 0 to %d", text, INT_MAX);
    *(int *)target = (int)value;
    return true;
}
