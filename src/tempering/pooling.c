#include "tempering/pooling.h"

#include <stdlib.h>
#include <sys/param.h>

enum { TAG_BLOCK = 3, TAG_KEPT };

/* The first stretches of a run are short, so a rank that is ahead has several under way. */
enum { MOST_POOLS = 16, BYTES_OF_POOLS = 16 << 20 };

/* The blocks of one stretch, on their way. */
struct pool {
    struct block *slots;
    MPI_Request *requests; /* of each slot: its receive, or its send */
    int next_step;
    int64_t rounds; /* of each copy at the end of the stretch; 0 if that is still being played */
};

static size_t pool_bytes(struct pooling_plan plan)
{
    return (size_t)plan.slots * (sizeof(struct block) + sizeof(MPI_Request));
}

/* Only ranks with whole copies run ahead of each other. */
static int count_pools(struct pooling_plan plan, int copies, int temperatures, int ranks)
{
    if (ranks == 1 || plan.slots == 0 || partition_of(copies, temperatures, ranks).unit != temperatures) return 1;
    return (int)MAX(MIN(BYTES_OF_POOLS / pool_bytes(plan), MOST_POOLS), 1);
}

size_t pooling_memory(int copies, int temperatures, int rank, int ranks)
{
    const struct pooling_plan plan = pooling_plan_of(copies, temperatures, rank, ranks, NULL);
    return (size_t)plan.count * sizeof *plan.steps +
           (size_t)count_pools(plan, copies, temperatures, ranks) * pool_bytes(plan);
}

bool pooling_create(struct pooling *pooling, struct local_replicas *replicas, struct error *error)
{
    const int copies = replicas->copies, rungs = replicas->temperature_count;
    const struct comm *comm = replicas->comm;
    const struct pooling_plan size = pooling_plan_of(copies, rungs, comm->rank, comm->size, NULL);
    const int capacity = count_pools(size, copies, rungs, comm->size);
    *pooling = (struct pooling){.replicas = replicas, .pools = calloc((size_t)capacity, sizeof *pooling->pools)};
    pooling->plan.steps = calloc((size_t)size.count + 1, sizeof *size.steps);
    if (!pooling->pools || !pooling->plan.steps) return FAIL(error, "out of memory");
    pooling->plan = pooling_plan_of(copies, rungs, comm->rank, comm->size, pooling->plan.steps);
    pooling->capacity = capacity;
    for (struct pool *pool = pooling->pools; size.slots > 0 && pool < pooling->pools + capacity; pool++) {
        pool->slots = malloc((size_t)size.slots * sizeof *pool->slots);
        pool->requests = malloc((size_t)size.slots * sizeof(MPI_Request));
        if (!pool->slots || !pool->requests) return FAIL(error, "out of memory");
        for (int slot = 0; slot < size.slots; slot++) pool->requests[slot] = MPI_REQUEST_NULL;
    }
    return true;
}

void pooling_destroy(struct pooling *pooling)
{
    for (int i = 0; i < pooling->capacity; i++) {
        free(pooling->pools[i].slots);
        free(pooling->pools[i].requests);
    }
    free(pooling->pools);
    free(pooling->plan.steps);
    *pooling = (struct pooling){0};
}

/* False if it needs a block that has not arrived. */
/* NOLINTBEGIN(*MPI-Checker): it wants each request waited for in the function that makes it */
static bool take_step(const struct local_replicas *replicas, struct pool *pool, const struct pooling_step *step)
{
    struct block *block = &pool->slots[step->slot];
    MPI_Request *request = &pool->requests[step->slot];
    const int rungs = replicas->temperature_count;
    switch (step->action) {
    case POOL_TAKE:
        *block = *local_replicas_find(replicas, step->other)->block;
        break;
    case POOL_RECEIVE:
        MPI_Irecv(block, sizeof *block, MPI_BYTE, step->other, TAG_BLOCK, replicas->comm->mpi, request);
        break;
    case POOL_MERGE:
        if (!comm_is_complete(&pool->requests[step->other])) return false;
        block_merge(block, &pool->slots[step->other]);
        break;
    case POOL_SEND:
        MPI_Isend(block, sizeof *block, MPI_BYTE, step->other, TAG_BLOCK, replicas->comm->mpi, request);
        break;
    case POOL_KEEP:
        if (!comm_is_complete(request)) return false;
        local_replicas_find(replicas, step->other % rungs)->pooled[step->other / rungs] = *block;
        break;
    }
    return true;
}
/* NOLINTEND(*MPI-Checker) */

static void begin_pool(struct pooling *pooling, int64_t rounds)
{
    if (pooling->under_way == 0) pooling->oldest = 0; /* so that the other pools' memory may stay untouched */
    struct pool *pool = &pooling->pools[(pooling->oldest + pooling->under_way++) % pooling->capacity];
    pool->next_step = 0;
    pool->rounds = rounds;
    for (const struct pooling_step *step = pooling->plan.steps; step < pooling->plan.steps + pooling->plan.count;
         step++)
        if (!step->is_deferred) (void)take_step(pooling->replicas, pool, step);
}

static bool finish_pool(const struct pooling *pooling, struct pool *pool)
{
    for (; pool->next_step < pooling->plan.count; pool->next_step++) {
        const struct pooling_step *step = &pooling->plan.steps[pool->next_step];
        if (step->is_deferred && !take_step(pooling->replicas, pool, step)) return false;
    }
    for (int slot = 0; slot < pooling->plan.slots; slot++)
        if (!comm_is_complete(&pool->requests[slot])) return false;
    return true;
}

static void count_rounds(const struct local_replicas *replicas, int64_t rounds)
{
    for (int i = 0; i < local_replicas_records(replicas); i++)
        while (replicas->rungs[i].record->rounds < rounds) record_end_round(replicas->rungs[i].record);
}

static void end_stretch(const struct local_replicas *replicas, int64_t rounds)
{
    for (int i = 0; i < local_replicas_records(replicas); i++)
        for (int group = 0; group < record_groups(replicas->copies); group++)
            record_add_block(replicas->rungs[i].record, group, &replicas->rungs[i].pooled[group]);
    count_rounds(replicas, rounds);
}

void pooling_advance(struct pooling *pooling)
{
    while (pooling->under_way > 0 && finish_pool(pooling, &pooling->pools[pooling->oldest])) {
        const int64_t rounds = pooling->pools[pooling->oldest].rounds;
        if (rounds > 0) end_stretch(pooling->replicas, rounds);
        pooling->oldest = (pooling->oldest + 1) % pooling->capacity;
        pooling->under_way--;
    }
}

/* Whole numbers, which add up alike in any order. */
static void gather_traffic(struct local_replicas *replicas)
{
    struct traffic totals[SETTINGS_MAX_TEMPERATURES] = {0};
    for (int i = 0; i < replicas->count; i++) {
        struct rung *rung = &replicas->rungs[i];
        struct traffic *total = &totals[rung->place], *own = &rung->state.traffic;
        total->swaps_tried += own->swaps_tried;
        total->swaps_accepted += own->swaps_accepted;
        total->rising += own->rising;
        total->falling += own->falling;
        total->round_trips += own->round_trips;
        *own = (struct traffic){0};
    }
    const int numbers = replicas->temperature_count * (int)(sizeof *totals / sizeof(int64_t));
    MPI_Allreduce(MPI_IN_PLACE, totals, numbers, MPI_INT64_T, MPI_SUM, replicas->comm->mpi);
    for (int i = 0; i < local_replicas_records(replicas); i++)
        replicas->rungs[i].state.traffic = totals[replicas->first + i];
}

/* A lone copy writes straight into its records, and a lone ancestor has measured nothing. */
void pooling_gather(struct pooling *pooling)
{
    if (pooling->replicas->copies == 1) return;
    count_rounds(pooling->replicas, pooling->rounds);
    begin_pool(pooling, 0);
    while (pooling->under_way > 0) pooling_advance(pooling);
    gather_traffic(pooling->replicas);
}

static void gather_surface(const struct local_replicas *replicas, int place, int count, int j)
{
    const struct kept_plan plan = replicas->kept_plan;
    const int surface = j % plan.holders * replicas->temperature_count + place;
    const struct rung *keeper = local_replicas_find(replicas, place), *holder = local_replicas_find(replicas, surface);
    const struct kept_surfaces none = {0}, to = keeper ? kept_from(plan, keeper->kept, j) : none;
    const struct kept_surfaces from =
        holder ? kept_from(plan, holder->candidates, kept_choice(plan, count, j, holder->samples)) : none;
    MPI_Comm mpi = replicas->comm->mpi;
    if (holder && keeper) {
        kept_copy(plan, to, from, 1);
    } else if (holder) {
        const int other = partition_owner(replicas->partition, place);
        MPI_Send(from.heights, (int)plan.sites, MPI_INT16_T, other, TAG_KEPT, mpi);
        MPI_Send(*from.windings, 2, MPI_INT32_T, other, TAG_KEPT, mpi);
    } else if (keeper) {
        const int other = partition_owner(replicas->partition, surface);
        MPI_Recv(to.heights, (int)plan.sites, MPI_INT16_T, other, TAG_KEPT, mpi, MPI_STATUS_IGNORE);
        MPI_Recv(*to.windings, 2, MPI_INT32_T, other, TAG_KEPT, mpi, MPI_STATUS_IGNORE);
    }
}

int pooling_gather_kept(const struct local_replicas *replicas)
{
    if (replicas->kept_plan.wanted == 0) return 0;
    int64_t fewest = INT64_MAX;
    for (int i = 0; i < local_replicas_holders(replicas); i++)
        if (replicas->rungs[i].samples < fewest) fewest = replicas->rungs[i].samples;
    MPI_Allreduce(MPI_IN_PLACE, &fewest, 1, MPI_INT64_T, MPI_MIN, replicas->comm->mpi);
    const int count = kept_count(replicas->kept_plan, fewest);
    for (int place = 0; place < replicas->temperature_count; place++)
        for (int j = 0; j < count; j++) gather_surface(replicas, place, count, j);
    return count;
}

int64_t pooling_rounds_left(const struct progress *progress)
{
    const int64_t done = progress_rounds_of_copy(progress), stretch = record_stretch_after(progress->copies, done);
    return progress->copies == 1 ? INT64_MAX : stretch - done % stretch;
}

bool pooling_end_rounds(struct pooling *pooling, const struct progress *progress, int64_t rounds)
{
    const struct local_replicas *replicas = pooling->replicas;
    if (progress->copies == 1) return true;
    const int64_t done = pooling->rounds = progress_rounds_of_copy(progress);
    if (done % record_stretch_after(progress->copies, done - rounds) != 0) return true;
    if (pooling->under_way == pooling->capacity) return false;
    begin_pool(pooling, done);
    for (int i = 0; i < replicas->count; i++) block_clear(replicas->rungs[i].block);
    pooling_advance(pooling);
    return true;
}
