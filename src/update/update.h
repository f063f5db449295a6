/* The updates, and which models each can sample. */
#ifndef TERRACE_UPDATE_UPDATE_H
#define TERRACE_UPDATE_UPDATE_H

#include "base/error.h"
#include "model/model.h"

enum update { UPDATE_AUTO, UPDATE_DIRECTED, UPDATE_WORM, UPDATE_WOLFF, UPDATE_LOCAL, UPDATE_SUBSTRATE, UPDATE_COUNT };

/* As settings and files spell it. */
const char *update_name(enum update update);

/* Turns UPDATE_AUTO into the best update for the model, and refuses one that cannot sample it, with the reason. */
MUST_CHECK bool update_choose(const struct model *model, enum update wanted, enum update *chosen, struct error *error);

/* Whether "auto" stands for this update, or did in an earlier release. */
bool update_was_auto(const struct model *model, enum update update);

#endif
