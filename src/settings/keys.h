/* The table of settings. Reading, checking, the stored text, the id, the name and the comparison of runs all loop over
 * its rows, so a new setting is a field in settings.h and a row in keys.c. */
#ifndef TERRACE_SETTINGS_KEYS_H
#define TERRACE_SETTINGS_KEYS_H

#include <stddef.h>

#include "settings/settings.h"
#include "settings/text/characters.h"

/* What the rows fill in: a run, the keys that serve only to space its temperatures, and those of a study. */
struct draft {
    struct run_settings run;
    double min, max, around, width;
    int count;
    struct study_goal goal;
};

/* Each with the type of its field. */
enum key_type {
    KEY_WHOLE,  /* int, int64_t or uint64_t; never negative */
    KEY_REAL,   /* double */
    KEY_FLAG,   /* bool */
    KEY_CHOICE, /* an enum that numbers the words */
    KEY_WORD,   /* char[], holding one of the words */
    KEY_PATH,   /* char[SETTINGS_MAX_PATH], holding a path, or one of the words if there are any */
    KEY_LADDER  /* the temperatures */
};

/* Room for a field of any type but the last. */
union field {
    char text[SETTINGS_MAX_PATH];
    uint64_t whole;
    double real;
};

enum { MAX_SCANS_OF_A_LIST = 3 };

struct key {
    const char *name; /* with its group; the rows of a group stand together */
    enum key_type type;
    unsigned size; /* of the field in struct draft */
    size_t offset;
    const char *default_text; /* as one would type it; may be NULL. Stored runs rely on it, so it never changes. */
    double least, most;       /* of a number, both included */
    const char *(*word)(int); /* the words that it takes, from 0 on, and then NULL */
    /* Takes one entry, or one for each combination of these keys: earlier rows, scanned one after the other. */
    const char *one_for_each[MAX_SCANS_OF_A_LIST];
    const char *bcsos_text; /* the default with steps = "bcsos", if that is another */
    const char *label;      /* the run's name shows this and the value, after those of the model */
    /* A flag that decides this in place of the default, since released names lack the label. Several values set it. */
    const char *labelled_if;
    bool below_most;      /* `most` itself is refused */
    bool or_auto, or_inf; /* also takes "auto", which is held as 0, or "inf" */
    bool counts_sweeps;   /* is limited by the size, and may have been typed with marks between thousands */
    bool scanned;         /* takes a list, and each value makes runs of its own */
    bool in_id;           /* enters the run's id, and so its random streams */
    bool may_change;      /* when a run is continued */
    bool format1;         /* is in the text, the name and the id even at its default; never set for a new key */
};

enum { MAX_KEYS = 64 };
extern const struct key KEYS[];
extern const int KEY_COUNT;

/* The row of a key that exists. */
int key_index(const char *name);

/* Whether the model's steps give the key a default of their own. */
bool key_is_implied(const struct key *key, const struct model *model);

/* A path in run.start has done its work once the run has begun. So `now` takes over the one of `before`, if it has any
 * path, or none. */
void run_keep_start(struct run_settings *now, const struct run_settings *before);

/* Of "model.size", the group is "model" and the member "size". A key outside the groups has the group "". */
struct word key_group(const char *name);
const char *key_member(const char *name);

/* A field of the key's type, as a number: for KEY_WHOLE, KEY_FLAG and KEY_CHOICE. */
uint64_t field_whole(const struct key *key, const void *field);

/* The same as a name or a message shows it, such as 19, inf or linear. A path is cut short. */
struct word field_text(const struct key *key, const void *field);

#endif
