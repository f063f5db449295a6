/* Tasks wait in two queues: for the vector lanes, and for scalar code. Which one a task joins changes only the speed.
 * The lanes get the directed worm's rounds where enough of them wait and each is long enough, and for as long as the
 * counted work at their temperature shows a gain: in the rough phase, long corral walks use it up. */
#include "update/batch.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "update/lanes/lanes.h"
#include "update/worm/walk_cache.h"

/* Steps per cell of the grid that pay for a surface's way into a lane and back. */
static const double shortest_round = 0.25;

/* Where the lanes have lost, this share of the scalar work is credited to them, so that they get another try. */
static const double share_for_retrying = 0.005;

/* While the rungs of a ladder wait for each other, the lanes go on down to this many. */
enum { FEWEST_TO_STAY = 8 };

/* What the surfaces at one temperature share. */
struct shared {
    struct head_rules rules;
    struct shared *next;
    struct lanes_share in_lanes;
    double temperature;
    int64_t used_in; /* the number of a batch_run */
};

/* A task that has begun. `round` comes first, so that one which leaves the lanes leads back here. */
struct active_round {
    struct directed_round round;
    struct batch_task *task;
    struct shared *shared;
    struct active_round *next_spare;
};

/* A ring, first in and first out. */
struct queue {
    struct batch_task **tasks;
    int capacity, first, length;
};

struct batch {
    bool directed, forced;
    struct queue for_scalar, for_lanes;
    int lane_count;
    struct lanes *lanes; /* NULL if lane_count is 0 */
    struct active_round *rounds, *spare_rounds;
    struct shared *shared;
    void *scratch;
    int64_t runs;
};

static void push(struct queue *queue, struct batch_task *task)
{
    queue->tasks[(queue->first + queue->length++) % queue->capacity] = task;
}

static struct batch_task *pop(struct queue *queue)
{
    struct batch_task *task = queue->tasks[queue->first];
    queue->first = (queue->first + 1) % queue->capacity;
    queue->length--;
    return task;
}

static bool lanes_setting_is(const char *word)
{
    const char *setting = getenv("TERRACE_LANES");
    return setting && strcasecmp(setting, word) == 0;
}

bool batch_has_lanes(const struct model *model, enum update update)
{
    return update == UPDATE_DIRECTED && lanes_serve(model);
}

static int lane_count(const struct model *model, enum update update, int capacity)
{
    if (!batch_has_lanes(model, update) || lanes_setting_is("never")) return 0;
    const int count = lanes_capacity(model, simd_choose(), capacity);
    return count >= FEWEST_IN_LANES || lanes_setting_is("always") ? count : 0;
}

size_t batch_memory(const struct model *model, enum update update, int capacity)
{
    const struct grid grid = grid_of(model);
    const int lanes = lane_count(model, update, capacity);
    const size_t queues = sizeof(struct batch) + 2 * (size_t)capacity * sizeof(struct batch_task *);
    if (update != UPDATE_DIRECTED) return queues;
    return queues + walk_cache_bytes(&grid) + (size_t)(lanes + 1) * sizeof(struct active_round) +
           sizeof(struct shared) + (lanes ? lanes_memory(model, lanes) : 0);
}

static void drop_tasks(struct batch *batch)
{
    batch->for_scalar.length = batch->for_lanes.length = 0;
    if (batch->lanes) lanes_clear(batch->lanes);
    batch->spare_rounds = NULL;
    for (int i = 0; i <= batch->lane_count; i++) {
        batch->rounds[i].next_spare = batch->spare_rounds;
        batch->spare_rounds = &batch->rounds[i];
    }
}

bool batch_create(struct batch **batch, const struct model *model, enum update update, int capacity,
                  struct error *error)
{
    const struct grid grid = grid_of(model);
    struct batch *made = *batch = calloc(1, sizeof *made);
    if (made) {
        made->directed = update == UPDATE_DIRECTED;
        made->forced = lanes_setting_is("always");
        made->for_scalar = (struct queue){calloc((size_t)capacity + 1, sizeof(struct batch_task *)), capacity, 0, 0};
        made->for_lanes = (struct queue){calloc((size_t)capacity + 1, sizeof(struct batch_task *)), capacity, 0, 0};
        made->lane_count = lane_count(model, update, capacity);
        made->lanes = made->lane_count ? lanes_create(model, simd_choose(), made->lane_count) : NULL;
        made->rounds = calloc((size_t)made->lane_count + 1, sizeof *made->rounds);
        made->scratch = malloc(made->directed ? walk_cache_bytes(&grid) : 1);
    }
    if (made && made->for_scalar.tasks && made->for_lanes.tasks && (made->lanes || !made->lane_count) && made->rounds &&
        made->scratch) {
        drop_tasks(made);
        return true;
    }
    batch_destroy(made);
    *batch = NULL;
    return FAIL(error, "out of memory for %d surfaces of size %d", capacity, model->size);
}

void batch_destroy(struct batch *batch)
{
    if (!batch) return;
    for (struct shared *shared = batch->shared, *next; shared; shared = next) {
        next = shared->next;
        free(shared);
    }
    free(batch->for_scalar.tasks);
    free(batch->for_lanes.tasks);
    lanes_destroy(batch->lanes);
    free(batch->rounds);
    free(batch->scratch);
    free(batch);
}

/* Finds or makes the sampler's tables. Those of a temperature that the ladder has left are used anew. */
static struct shared *shared_of(struct batch *batch, const struct sampler *sampler)
{
    struct shared *found = batch->shared, *stale = NULL;
    for (; found && found->temperature != sampler->temperature; found = found->next)
        if (found->used_in < batch->runs - 1) stale = found;
    if (!found) {
        found = stale ? stale : aligned_alloc(_Alignof(struct shared), sizeof *found);
        if (!found) return NULL;
        if (!stale) {
            found->next = batch->shared;
            batch->shared = found;
        }
        head_rules_init(&found->rules, &sampler->model, sampler->temperature, BALANCE_GLOBAL);
        found->temperature = sampler->temperature;
        const double credit = batch->forced ? INFINITY : lanes_most_credit(&sampler->grid);
        found->in_lanes.credit = 0;
        if (batch->lanes) lanes_share_init(&found->in_lanes, &found->rules, credit);
    }
    found->used_in = batch->runs;
    return found;
}

static bool suits_lanes(struct batch *batch, const struct batch_task *task)
{
    const struct sampler *sampler = task->sampler;
    if (!batch->lanes || directed_has_distance_bias(sampler)) return false;
    if (batch->forced) return true;
    const struct shared *shared = shared_of(batch, sampler);
    return shared && shared->in_lanes.credit >= 0 &&
           task->sweeps * (double)model_sites(&sampler->model) >= shortest_round * sampler->grid.cells;
}

void batch_submit(struct batch *batch, struct batch_task *task)
{
    push(suits_lanes(batch, task) ? &batch->for_lanes : &batch->for_scalar, task);
}

static struct active_round *begin(struct batch *batch, struct batch_task *task, struct error *error)
{
    struct active_round *active = batch->spare_rounds;
    active->shared = shared_of(batch, task->sampler);
    if (!active->shared) {
        error_set(error, STATUS_FAILED, "out of memory for the worm's tables");
        return NULL;
    }
    const struct round_plan plan = round_plan_begin(task->sampler, task->sweeps, &task->random, task->sink, error);
    directed_begin(&active->round, task->sampler, &plan, &active->shared->rules);
    active->task = task;
    batch->spare_rounds = active->next_spare;
    return active;
}

/* The next round for the scalar loop to finish: one that is not for the lanes, or one that comes back from them. */
static struct active_round *next_round(struct batch *batch, struct error *error)
{
    if (batch->for_scalar.length) return begin(batch, pop(&batch->for_scalar), error);
    const bool few = !batch->forced && batch->for_lanes.length + lanes_busy(batch->lanes) < FEWEST_TO_STAY;
    while (batch->for_lanes.length && lanes_busy(batch->lanes) < batch->lane_count) {
        struct active_round *active = begin(batch, pop(&batch->for_lanes), error);
        if (!active || few || active->shared->in_lanes.credit < 0 ||
            !lanes_enter(batch->lanes, &active->round, &active->shared->in_lanes))
            return active;
    }
    if (few) lanes_evict(batch->lanes);
    struct directed_round *round;
    if (lanes_run(batch->lanes, &round)) return (struct active_round *)round;
    (void)round_plan_failed(round->sampler, error);
    return NULL;
}

/* NULL if the round has failed. */
static struct batch_task *finish_one(struct batch *batch, struct error *error)
{
    if (!batch->directed) {
        struct batch_task *task = pop(&batch->for_scalar);
        return sampler_advance(task->sampler, task->sweeps, &task->random, task->sink, error) ? task : NULL;
    }
    struct active_round *active = next_round(batch, error);
    if (!active) return NULL;
    active->shared->in_lanes.credit +=
        share_for_retrying * LANES_SCALAR_STEP * (double)draws_left(&active->round.draws);
    if (!directed_finish(&active->round, batch->scratch)) {
        (void)round_plan_failed(active->round.sampler, error);
        return NULL;
    }
    active->next_spare = batch->spare_rounds;
    batch->spare_rounds = active;
    return active->task;
}

bool batch_run(struct batch *batch, void (*finished)(void *context, struct batch_task *task), void *context,
               struct error *error)
{
    while (batch->for_scalar.length || batch->for_lanes.length || (batch->lanes && lanes_busy(batch->lanes))) {
        struct batch_task *task = finish_one(batch, error);
        if (!task) {
            drop_tasks(batch);
            return false;
        }
        if (finished) finished(context, task);
    }
    batch->runs++;
    return true;
}
