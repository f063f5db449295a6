/* Settings written to real files in a scratch directory, and read back. */
#ifndef TERRACE_TESTS_SETTINGS_FIXTURE_H
#define TERRACE_TESTS_SETTINGS_FIXTURE_H

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "settings/settings.h"
#include "support/unit.h"

#define MODEL "model = { size = 19; eps1 = 0; };\n"
#define LADDER "ladder = { temperatures = [2.0, 2.1]; };\n"

/* Arguments of --set. */
#define SET(...) ((const char *const[]){__VA_ARGS__, NULL})

static inline int enter_scratch(void **state)
{
    char *path;
    const char *parent = getenv("TMPDIR");
    if (asprintf(&path, "%s/terrace-settings-XXXXXX", parent && *parent == '/' ? parent : "/tmp") < 0) return -1;
    *state = path;
    return mkdtemp(path) ? chdir(path) : -1;
}

static inline int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

static inline int leave_scratch(void **state)
{
    const int result = chdir("/") || nftw(*state, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    free(*state);
    return result;
}

static inline void write_bytes(const char *path, const void *bytes, size_t length)
{
    FILE *file = fopen(path, "wb");
    assert_non_null(file);
    assert_int_equal(fwrite(bytes, 1, length, file), length);
    assert_int_equal(fclose(file), 0);
}

static inline const char *write_file(const char *path, const char *text)
{
    write_bytes(path, text, strlen(text));
    return path;
}

/* Writes a.cfg and returns that name. */
static inline const char *file_of(const char *text)
{
    return write_file("a.cfg", text);
}

static inline int count_overrides(const char *const *overrides)
{
    int count = 0;
    while (overrides && overrides[count]) count++;
    return count;
}

static inline struct settings *accepted(const char *path, const char *const *overrides)
{
    struct settings *settings;
    struct error error;
    if (!settings_read(&settings, path, overrides, count_overrides(overrides), &error)) fail_msg("%s", error.message);
    return settings;
}

static inline struct run_settings run_of(const char *path, const char *const *overrides, int index)
{
    struct settings *settings = accepted(path, overrides);
    struct run_settings run;
    assert_in_range(index, 0, settings_run_count(settings) - 1);
    settings_run(settings, index, &run);
    settings_free(settings);
    return run;
}

static inline void assert_same_run(const struct run_settings *actual, const struct run_settings *expected)
{
    char *actual_text = run_settings_text(actual), *expected_text = run_settings_text(expected);
    assert_string_equal(actual_text, expected_text);
    assert_string_equal(actual->name, expected->name);
    assert_int_equal(run_settings_id(actual), run_settings_id(expected));
    free(actual_text);
    free(expected_text);
}

static inline void assert_temperatures(struct run_settings run, const double *expected, int count)
{
    assert_int_equal(run.temperature_count, count);
    for (int i = 0; i < count; i++) assert_near(run.temperatures[i], expected[i], 0);
}

#define assert_ladder(run, ...)                                                                                        \
    assert_temperatures(run, (const double[]){__VA_ARGS__},                                                            \
                        (int)(sizeof((const double[]){__VA_ARGS__}) / sizeof(double)))

static inline void assert_says(const struct error *error, const char *start, const char *cause)
{
    assert_int_equal(error->status, STATUS_USAGE);
    if (strncmp(error->message, start, strlen(start)) != 0 || !strstr(error->message, cause))
        fail_msg("expected \"%s ... %s\", not \"%s\"", start, cause, error->message);
}

static inline void assert_refused(const char *path, const char *const *overrides, const char *start, const char *cause)
{
    struct settings *settings;
    struct error error = {STATUS_DONE, "(accepted)"};
    const bool read = settings_read(&settings, path, overrides, count_overrides(overrides), &error);
    settings_free(settings);
    if (read) fail_msg("accepted, where \"%s ... %s\" was expected", start, cause);
    assert_says(&error, start, cause);
}

#endif
