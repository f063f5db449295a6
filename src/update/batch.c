#include "update/batch.h"

#include <assert.h>
#include <stdlib.h>

/* A ring of tasks, first in and first out. */
struct batch {
    int capacity, first, waiting;
    struct batch_task *tasks[];
};

size_t batch_memory(const struct model *model, enum update update, int capacity)
{
    (void)model;
    (void)update;
    return sizeof(struct batch) + (size_t)capacity * sizeof(struct batch_task *);
}

bool batch_create(struct batch **batch, const struct model *model, enum update update, int capacity,
                  struct error *error)
{
    *batch = calloc(1, batch_memory(model, update, capacity));
    if (!*batch) return FAIL(error, "out of memory for %d surfaces of size %d", capacity, model->size);
    (*batch)->capacity = capacity;
    return true;
}

void batch_destroy(struct batch *batch)
{
    free(batch);
}

void batch_submit(struct batch *batch, struct batch_task *task)
{
    assert(batch->waiting < batch->capacity);
    batch->tasks[(batch->first + batch->waiting++) % batch->capacity] = task;
}

bool batch_run(struct batch *batch, void (*finished)(void *context, struct batch_task *task), void *context,
               struct error *error)
{
    while (batch->waiting > 0) {
        struct batch_task *task = batch->tasks[batch->first];
        batch->first = (batch->first + 1) % batch->capacity;
        batch->waiting--;
        if (!sampler_advance(task->sampler, task->sweeps, &task->random, task->sink, error)) {
            batch->waiting = 0;
            return false;
        }
        if (finished) finished(context, task);
    }
    return true;
}
