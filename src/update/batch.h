/* Many surfaces handed to the update together, so that it can work on them side by side.
 *
 * Each task leaves its sampler exactly as sampler_advance would, and gives its sink the same samples in the same order.
 * Only the order in which tasks finish depends on the processor and on the other tasks, so nothing may depend on it. */
#ifndef TERRACE_UPDATE_BATCH_H
#define TERRACE_UPDATE_BATCH_H

#include "update/sampler.h"

/* One round of one surface. The caller owns it. From batch_submit until it has finished, the task is pending, and the
 * caller must leave it and its sampler alone. */
struct batch_task {
    struct sampler *sampler;
    double sweeps;
    struct random random;
    struct sample_sink sink;
};

struct batch;

/* For samplers of this model and update, with at most `capacity` pending tasks at a time. */
MUST_CHECK bool batch_create(struct batch **batch, const struct model *model, enum update update, int capacity,
                             struct error *error);
void batch_destroy(struct batch *batch);

/* Fewer surfaces than this are faster one after another. */
enum { FEWEST_IN_LANES = 14 };

/* Whether a surface costs less beside many others, on a processor with vector units. */
bool batch_has_lanes(const struct model *model, enum update update);

/* Bytes that a batch takes, besides its samplers. */
size_t batch_memory(const struct model *model, enum update update, int capacity);

void batch_submit(struct batch *batch, struct batch_task *task);

/* Works until no task is left, and calls `finished`, unless it is NULL, for each as it ends. That may use any sampler
 * whose task is not pending, and submit more tasks. Fails as sampler_advance does; all pending tasks are then dropped,
 * and their samplers are spent. */
MUST_CHECK bool batch_run(struct batch *batch, void (*finished)(void *context, struct batch_task *task), void *context,
                          struct error *error);

#endif
