/* The updates, and which models each can sample. */
#ifndef TERRACE_UPDATE_UPDATE_H
#define TERRACE_UPDATE_UPDATE_H

#include "base/error.h"
#include "model/model.h"

enum update {
    UPDATE_AUTO,
    UPDATE_DIRECTED,
    UPDATE_WORM,
    UPDATE_WOLFF,
    UPDATE_LOCAL,
    UPDATE_SUBSTRATE,
    UPDATE_BCSOS,
    UPDATE_COUNT
};

struct kernel;

/* All that the rest of the program knows of an update. */
struct update_row {
    const char *name; /* as settings and files spell it */
    const struct kernel *kernel;
    /* Raise it when the same stream gives another chain, or a snapshot's worm ends or counts change their meaning. */
    int version;
    int moves_layers_since; /* the first version that adds and removes whole layers; 0 for none */
    const char *(*obstacle)(const struct model *model); /* why it cannot sample the model, or NULL if it can */
    double warmup_per_size, warmup_per_site;            /* sweeps that it takes to forget a start: a L + b L^2 */
    double seconds_per_move;                            /* on a typical core near T_c, for planning only */
};

extern const struct update_row UPDATES[UPDATE_COUNT];

bool update_moves_layers(enum update update, int64_t version);

/* Turns UPDATE_AUTO into the best update for the model, and refuses one that cannot sample it, with the reason. */
MUST_CHECK bool update_choose(const struct model *model, enum update wanted, enum update *chosen, struct error *error);

/* Whether "auto" stands for this update, or did in an earlier release. */
bool update_was_auto(const struct model *model, enum update update);

#endif
