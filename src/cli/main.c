#include <stdio.h>
#include <string.h>

#include "cli/command.h"
#include "config.h"

static const struct command *const commands[] = {
    &command_run, &command_status, &command_summary, &command_ladder, &command_analyze, &command_report, NULL,
};

/* Writes to standard output are checked once, when main flushes it. */
static void print_overview(void)
{
    (void)puts("Usage: terrace COMMAND [ARGUMENTS]\n\n"
               "Simulates the multistep height model by parallel tempering.\n\nCommands:");
    for (const struct command *const *command = commands; *command; command++)
        (void)printf("  %-9s %s\n", (*command)->name, (*command)->job);
    (void)puts("\nOptions:\n"
               "  --help     this text, or after a command, that command's\n"
               "  --version  the program's version\n\n"
               "Examples:\n"
               "  mpirun -n 8 terrace run config/ladder.cfg\n"
               "  terrace summary runs/ladder\n\n"
               "Exit status: 0 done; 2 bad usage or settings; 75 stopped early with a checkpoint; 1 other failure.");
}

static bool asks_for_help(const char *argument)
{
    return strcmp(argument, "--help") == 0 || strcmp(argument, "-h") == 0;
}

static bool run_command(const struct command *command, int argc, char **argv, struct error *error)
{
    for (int i = 1; i < argc && strcmp(argv[i], "--") != 0; i++)
        if (asks_for_help(argv[i])) {
            (void)fputs(command->help, stdout);
            return true;
        }
    return command->run(argc, argv, error);
}

static bool dispatch(int argc, char **argv, struct error *error)
{
    if (argc < 2) return REFUSE(error, "no command given; see 'terrace --help'");
    if (asks_for_help(argv[1]) || strcmp(argv[1], "help") == 0) {
        print_overview();
        return true;
    }
    if (strcmp(argv[1], "--version") == 0) {
        (void)puts(PACKAGE_STRING);
        return true;
    }
    for (const struct command *const *command = commands; *command; command++)
        if (strcmp(argv[1], (*command)->name) == 0) return run_command(*command, argc - 1, argv + 1, error);
    return REFUSE(error, "unknown command '%s'; see 'terrace --help'", argv[1]);
}

int main(int argc, char **argv)
{
    struct error error = {STATUS_FAILED, ""};
    bool done = dispatch(argc, argv, &error);
    if ((fflush(stdout) != 0 || ferror(stdout)) && done) done = FAIL(&error, "cannot write to standard output");
    if (done) return STATUS_DONE;
    if (error.message[0]) (void)fprintf(stderr, "terrace: %s\n", error.message);
    return (int)error.status;
}
