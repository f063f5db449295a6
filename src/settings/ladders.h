/* The three forms of ladder, for each eps1 of a scan. */
#ifndef TERRACE_SETTINGS_LADDERS_H
#define TERRACE_SETTINGS_LADDERS_H

#include "model/model.h"
#include "settings/given.h"

enum ladder_form { LADDER_LISTED, LADDER_SPANNED, LADDER_CENTRED };

/* A ladder as asked for. Its temperatures may still depend on the size. */
struct ladder_plan {
    enum ladder_form form;
    int count;
    double *listed; /* rising */
    double min, max, around, width;
};

struct ladders {
    struct ladder_plan *plans; /* one for each eps1, or one for all */
    int plan_count;
};

/* What a ladder has to suit. */
struct scan_extent {
    const double *eps1;
    int eps1_count, least_size, most_size;
    double tau;
};

/* Must be freed even after a failure. */
MUST_CHECK bool ladders_read(struct ladders *ladders, const struct given *given, const struct scan_extent *scan,
                             struct error *error);
void ladders_free(struct ladders *ladders);

/* Writes the rising temperatures of a run, and returns how many there are. */
int ladders_fill(const struct ladders *ladders, int eps1_index, const struct model *model, double *temperatures);

#endif
