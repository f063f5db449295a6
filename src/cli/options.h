/* A command's options: --name, --name VALUE or --name=VALUE, before or after its other arguments.
 *
 *     enum format format = FORMAT_TABLE;
 *     const struct option_rule rules[] = {{"format", option_format, &format}, {0}};
 *     struct operands paths;
 *     if (!options_parse(argc, argv, rules, &paths, error)) return false;
 */
#ifndef TERRACE_CLI_OPTIONS_H
#define TERRACE_CLI_OPTIONS_H

#include "base/error.h"

struct option_rule {
    const char *name;
    /* Called each time the option is given. Its refusal gets the option's name put in front. NULL makes the option a
     * flag, which sets the bool at `target`. */
    bool (*take)(const char *text, void *target, struct error *error);
    void *target;
};

/* The arguments that are not options. They point into argv. */
struct operands {
    int count;
    char **items;
};

/* argv[0] is the command's name, and `rules` ends with {0}. Reorders argv, and prints nothing. */
MUST_CHECK bool options_parse(int argc, char **argv, const struct option_rule *rules, struct operands *operands,
                              struct error *error);

/* Every value of a repeated option. They point into argv, and `items` is to be freed. */
struct option_list {
    int count;
    const char **items;
};

/* Values, by the type of their target. */
bool option_text(const char *text, void *target, struct error *error);     /* const char * */
bool option_append(const char *text, void *target, struct error *error);   /* struct option_list */
bool option_format(const char *text, void *target, struct error *error);   /* enum format */
bool option_positive(const char *text, void *target, struct error *error); /* double: finite and above 0 */
bool option_share(const char *text, void *target, struct error *error);    /* double: from 0 to below 1 */
bool option_whole(const char *text, void *target, struct error *error);    /* int: 0 or more */

/* For writing other values: the place of `text` among `count` words. */
MUST_CHECK bool option_choose(const char *text, const char *const *words, int count, int *choice, struct error *error);

#endif
