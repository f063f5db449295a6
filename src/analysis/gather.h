/* Reading runs one record at a time, with warnings on the weak ones. The warnings give a run's size, seed and file. */
#ifndef TERRACE_ANALYSIS_GATHER_H
#define TERRACE_ANALYSIS_GATHER_H

#include "analysis/warnings.h"
#include "stats/dataset.h"
#include "store/result.h"

/* Starts as {0}, but for the first two if they are wanted. */
struct run_data {
    struct dataset *dataset; /* the caller's, which takes the records */
    bool wants_blocks;
    struct result result;                             /* without histograms; its texts are the outline's */
    struct estimates *estimates;                      /* one for each temperature */
    double (*blocks)[RECORD_BLOCKS][ENERGY_BIN_SUMS]; /* likewise */
    double discarded;                                 /* the share of the run that is left out */
    unsigned cures; /* a bit for each larger share that would leave no sign of the start */
};

/* False, with the reason added to `unreadable`, if the outline's file cannot be read in full. */
MUST_CHECK bool run_data_read(struct run_data *data, const struct result *outline, struct warnings *warnings,
                              struct warnings *unreadable);
void run_data_free(struct run_data *data);

/* Pools runs of one model and size, leaving out the unreadable ones. The dataset borrows their paths. Free it whether
 * this fails or not. */
MUST_CHECK bool gather_dataset(struct dataset *dataset, const struct result *runs, int count, struct warnings *warnings,
                               struct warnings *unreadable, struct error *error);

#endif
