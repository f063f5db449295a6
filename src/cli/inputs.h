/* What the commands that read runs share: their options, and how they warn. */
#ifndef TERRACE_CLI_INPUTS_H
#define TERRACE_CLI_INPUTS_H

#include "analysis/analysis.h"
#include "cli/options.h"

/* As inputs_find, and prints its notes. */
MUST_CHECK bool inputs_read(struct inputs *inputs, struct operands paths, struct error *error);

/* For a command's last step, after it has shown what there is: fails, naming the files, if any was unreadable. */
MUST_CHECK bool inputs_all_read(const struct warnings *unreadable, struct error *error);

/* The same for a command that has analyzed them, after printing the warnings on each model. */
MUST_CHECK bool inputs_warn(const struct analysis *analysis, struct error *error);

/* The rule that sets `discard`, and its line of help. */
/* clang-format off */
#define DISCARD_RULE(inputs) {"discard", option_share, &(inputs).discard}
/* clang-format on */
#define DISCARD_HELP "  --discard SHARE  leave out that share of each run, from its start, as in 0.1\n"

/* The rules that fill a struct analysis_options, and their lines of help. */
/* clang-format off */
#define ANALYSIS_RULES(options) \
    {"tc", option_positive, &(options).tc}, \
    {"min-size", option_whole, &(options).min_size}, \
    {"max-size", option_whole, &(options).max_size}, \
    {"omega", option_positive, &(options).omega}, \
    {"plain-forms", NULL, &(options).plain_forms}, \
    {"paper-forms", NULL, &(options).paper_forms}
/* clang-format on */
#define ANALYSIS_HELP                                                                                                  \
    "  --tc T           take T_c as given, for a single model\n"                                                       \
    "  --min-size L     leave out smaller sizes\n"                                                                     \
    "  --max-size L     leave out larger sizes\n"                                                                      \
    "  --omega W        fit a correction L^-W in every model, in place of the one that theory gives it\n"              \
    "  --plain-forms    fit the plain observables, with an assumed size for the leading correction\n"                  \
    "  --paper-forms    fit with the paper's single correction, not with the fuller forms\n"

/* These print to standard error, after `about` if that is not NULL. */
void print_warning(const char *about, const char *text);
void print_warnings(const char *about, const struct warnings *warnings);

#endif
