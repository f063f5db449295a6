/* What `terrace run` shows on standard error: notes, and progress as a bar on a terminal or as sparse lines in a log.
 */
#ifndef TERRACE_CLI_RUN_DISPLAY_H
#define TERRACE_CLI_RUN_DISPLAY_H

#include "base/observer.h"
#include "parallel/comm.h"

struct display {
    int columns;    /* of the terminal; 0 for a log */
    bool bar_shown; /* the cursor stands at the end of it */
    bool is_root;   /* Rank 0 draws the bar, which the notes of other ranks must clear too. */
    double began, next_line;
};

/* Collective. */
struct observer display_start(struct display *display, const struct comm *world);

/* Leaves the cursor at the start of an empty line. */
void display_clear(struct display *display);

#endif
