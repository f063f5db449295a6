/* The program's commands, one to a file. */
#ifndef TERRACE_CLI_COMMAND_H
#define TERRACE_CLI_COMMAND_H

#include "base/error.h"

struct command {
    const char *name;
    const char *job;  /* one line for the list of commands */
    const char *help; /* usage, options and examples */
    /* argv[0] is the command's name. On false, main prints the message, if there is one, and exits with its status. */
    bool (*run)(int argc, char **argv, struct error *error);
};

extern const struct command command_run;
extern const struct command command_status;
extern const struct command command_summary;
extern const struct command command_ladder;
extern const struct command command_analyze;
extern const struct command command_report;

#endif
