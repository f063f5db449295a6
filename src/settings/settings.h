/* A settings file, checked, as a list of runs. */
#ifndef TERRACE_SETTINGS_SETTINGS_H
#define TERRACE_SETTINGS_SETTINGS_H

#include <stdio.h>

#include "update/update.h"

enum {
    SETTINGS_MAX_TEMPERATURES = 4096,
    SETTINGS_MAX_PATH = 2048,
    SETTINGS_MAX_NAME = 64,
    SETTINGS_MAX_RUNS = 10000,
    SETTINGS_MAX_COPIES = 65536,
    STUDY_MOST_STAGES = 999
};

/* The words of run.start, and then any other text. */
enum start_kind { START_AUTO, START_FLAT, START_MIXED, START_FROM_PATH };

/* One run of a scan, with every default filled in. Holds no pointers, so that it can be broadcast.
 * keys.c has a row for each setting. */
struct run_settings {
    struct model model;
    enum update update;  /* never UPDATE_AUTO */
    bool update_is_auto; /* as the user gave it; files hold only the update itself */
    int temperature_count;
    double temperatures[SETTINGS_MAX_TEMPERATURES]; /* rising; before any tuning */
    bool tune;
    int64_t sweeps, warmup;
    double swap_every; /* sweeps in a round; 0 leaves it to the sampler */
    uint64_t seed;
    int copies;   /* of the whole ladder; 0 for "auto" */
    int surfaces; /* to keep of each temperature */
    bool name_substrate;
    int stage; /* of the study that began the run; 0 for none */
    char start[SETTINGS_MAX_PATH];
    double precision;                     /* the relative error at which the run stops; 0 for never */
    char precision_of[SETTINGS_MAX_NAME]; /* the observable meant, by its column's name */
    double checkpoint_every;              /* seconds; 0 for "auto" */
    char output[SETTINGS_MAX_PATH];
    char name[SETTINGS_MAX_NAME]; /* the stem of the run's files, such as eps0_L199 */
};

/* The keys of the group `study`. */
struct study_goal {
    double hours;                         /* of work at the nominal speed */
    double precision;                     /* the total error at which the study stops; 0 for never */
    char precision_of[SETTINGS_MAX_NAME]; /* a column of `analyze` */
    int max_size;                         /* 0 for "auto" */
};

/* The study of one model. */
struct study_settings {
    struct run_settings common; /* what all its runs share; the rest, which it chooses, is zero or the default */
    struct study_goal goal;
    unsigned boundaries; /* a bit for each one that the user has named */
};

struct settings;

/* Reads and checks every run of the file, with the overrides (KEY=VALUE) applied. */
MUST_CHECK bool settings_read(struct settings **settings, const char *path, const char *const *overrides,
                              int override_count, struct error *error);
/* The same for text in memory, which cannot include files. */
MUST_CHECK bool settings_parse(struct settings **settings, const char *text, const char *const *overrides,
                               int override_count, struct error *error);
void settings_free(struct settings *settings);

/* A scan of runs that the caller has checked, and sets one by one. It must be freed on failure too. */
MUST_CHECK bool settings_create(struct settings **settings, int run_count, struct error *error);
void settings_set_run(struct settings *settings, int index, const struct run_settings *run);

/* A study has a model wherever a scan has a run. */
bool settings_is_study(const struct settings *settings);
void settings_study(const struct settings *settings, int index, struct study_settings *study);

/* Runs count from 0, with sizes varying fastest. */
int settings_run_count(const struct settings *settings);
void settings_run(const struct settings *settings, int index, struct run_settings *run);

/* The end of `run --help`, which the shell's completion reads: each key with the words that it takes. */
void settings_list_keys(FILE *stream);

/* The settings of one run as the text of a settings file, to be freed; NULL if memory runs out.
 * run_settings_parse gives the same struct back from it, but for update_is_auto. */
char *run_settings_text(const struct run_settings *run);
MUST_CHECK bool run_settings_parse(struct run_settings *run, const char *text, struct error *error);

enum start_kind run_start_kind(const struct run_settings *run);

/* The enum observable that run.precision_of names. */
enum observable run_precision_observable(const struct run_settings *run);

/* Such as eps0_L199. False if it is too long for the field. */
bool run_settings_name(const struct run_settings *run, char name[SETTINGS_MAX_NAME]);

/* A hash of the keys that are marked in_id, the same on every machine. */
uint64_t run_settings_id(const struct run_settings *run);

/* Whether a run begun with `before` can go on with `now`. If not, the refusal names the key and both values. */
MUST_CHECK bool run_settings_can_continue(const struct run_settings *before, const struct run_settings *now,
                                          struct error *error);

#endif
