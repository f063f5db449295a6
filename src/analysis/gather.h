/* Reading runs one record at a time, with warnings on the weak ones. The warnings give a run's size, seed and file. */
#ifndef TERRACE_ANALYSIS_GATHER_H
#define TERRACE_ANALYSIS_GATHER_H

#include "analysis/warnings.h"
#include "stats/dataset.h"
#include "store/result.h"

struct run_data {
    struct result result;        /* without histograms; its texts are the outline's */
    struct estimates *estimates; /* one for each temperature */
    struct dataset *dataset;     /* the caller's, which takes the records; or NULL */
    double discarded;            /* the share of the run that is left out */
    unsigned cures;              /* a bit for each larger share that would leave no sign of the start */
    double (*blocks)[RECORD_BLOCKS][ENERGY_BIN_SUMS]; /* for each temperature, if they were asked for */
};

/* False, with the reason added to `unreadable`, if the outline's file cannot be read in full. */
MUST_CHECK bool run_data_read(struct run_data *data, const struct result *outline, struct dataset *dataset,
                              struct warnings *warnings, struct warnings *unreadable);
MUST_CHECK bool run_data_read_blocks(struct run_data *data, const struct result *outline, struct warnings *warnings,
                                     struct warnings *unreadable);
void run_data_free(struct run_data *data);

/* The share that the outline's `discard` comes to in whole stretches; and a refusal if that is all of the run. */
double run_discarded(const struct result *outline);
MUST_CHECK bool run_check_discard(const struct result *outline, struct error *error);

/* How many of the sorted runs, from the first on, share its model; and its size too. */
int runs_of_first_model(const struct result *runs, int count);
int runs_of_first_size(const struct result *runs, int count);

/* Pools runs of one model and size, leaving out the unreadable ones. The dataset borrows their paths. Free it whether
 * this fails or not. */
MUST_CHECK bool gather_dataset(struct dataset *dataset, const struct result *runs, int count, struct warnings *warnings,
                               struct warnings *unreadable, struct error *error);

#endif
