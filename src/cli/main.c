#include <stdio.h>
#include <string.h>

#include "base/commit.h"
#include "cli/command.h"
#include "config.h"
#include "job/launch.h"
#include "settings/settings.h"
#include "store/h5.h"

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
               "  --version  the program's version and commit, and those of MPI and HDF5\n\n"
               "Examples:\n"
               "  mpirun -n 8 terrace run config/ladder.cfg\n"
               "  terrace summary runs/ladder\n\n"
               "Exit status: 0 done; 2 bad usage or settings; 75 stopped early with a checkpoint; 1 other failure.");
}

/* Of the libraries that are loaded now, which on a cluster need not be those of the build. */
static bool print_version(struct error *error)
{
    char mpi[MPI_MAX_LIBRARY_VERSION_STRING];
    int length;
    unsigned major, minor, release;
    if (MPI_Get_library_version(mpi, &length) != MPI_SUCCESS || H5get_libversion(&major, &minor, &release) < 0)
        return FAIL(error, "cannot learn the versions of MPI and HDF5");
    (void)printf(PACKAGE_STRING "\ncommit %s\n%.*s\nHDF5 %u.%u.%u\n", build_commit, (int)strcspn(mpi, ",\n"), mpi,
                 major, minor, release);
    return true;
}

static bool asks_for_help(const char *argument)
{
    return strcmp(argument, "--help") == 0 || strcmp(argument, "-h") == 0;
}

static bool run_command(const struct command *command, int argc, char **argv, struct error *error)
{
    for (int i = 1; i < argc && strcmp(argv[i], "--") != 0; i++)
        if (asks_for_help(argv[i])) {
            if (launch_place().rank > 0) return true;
            (void)fputs(command->help, stdout);
            if (command == &command_run) settings_list_keys(stdout);
            return true;
        }
    return command->run(argc, argv, error);
}

static bool dispatch(int argc, char **argv, struct error *error)
{
    const char *word = argc < 2 ? "" : argv[1];
    if (asks_for_help(word) || strcmp(word, "help") == 0) {
        if (launch_place().rank == 0) print_overview();
        return true;
    }
    if (strcmp(word, "--version") == 0) return print_version(error);
    for (const struct command *const *command = commands; *command; command++)
        if (strcmp(word, (*command)->name) == 0) return run_command(*command, argc - 1, argv + 1, error);
    if (launch_place().rank > 0) return launch_refuse_after_first(error);
    if (argc < 2) return REFUSE(error, "no command given; see 'terrace --help'");
    return REFUSE(error, "unknown command '%s'; see 'terrace --help'", word);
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
