/* Sums of real numbers depend on their order, so the copies of a group are added up in a binary tree that follows from
 * their numbers alone: the n-th takes in the sums of n + 1, n + 2, n + 4 and so on, up to its lowest set bit. Sums flow
 * towards lower ranks and all ranks go through the trees in one order, so none waits for ever. */
#include "tempering/pooling.h"

#include <string.h>

enum { TAG_BLOCK = 3, TAG_KEPT, MOST_DEPTH = 16 };

_Static_assert(SETTINGS_MAX_COPIES / RECORD_MOST_GROUPS < 1 << (MOST_DEPTH - 1), "raise MOST_DEPTH");

/* The copies of one group at one temperature. */
struct tree {
    const struct local_replicas *replicas;
    int root, stride; /* the surface of member 0, and the step to that of the next */
    int members;
};

static int owner_of(const struct tree *tree, int member)
{
    return partition_owner(tree->replicas->partition, tree->root + member * tree->stride);
}

static void receive(const struct tree *tree, int member, struct block *sum)
{
    MPI_Recv(sum, sizeof *sum, MPI_BYTE, owner_of(tree, member), TAG_BLOCK, tree->replicas->comm->mpi,
             MPI_STATUS_IGNORE);
}

static void send(const struct tree *tree, const struct block *sum, int rank)
{
    MPI_Send(sum, sizeof *sum, MPI_BYTE, rank, TAG_BLOCK, tree->replicas->comm->mpi);
}

static int lowest_bit(int member)
{
    return member & -member;
}

/* Leaves in sums[0] the sum of the subtree of `top`, a member that this rank holds, and returns the member after it.
 * A stack holds the members whose subtrees are still open. */
static int add_subtree(const struct tree *tree, int top, struct block sums[MOST_DEPTH])
{
    const int span = top ? top + lowest_bit(top) : tree->members, end = span < tree->members ? span : tree->members;
    int open[MOST_DEPTH], depth = 0;
    for (int member = top; member < end; depth++) {
        for (; depth > 1 && open[depth - 1] != member - lowest_bit(member); depth--)
            block_merge(&sums[depth - 2], &sums[depth - 1]);
        const struct rung *rung = local_replicas_find(tree->replicas, tree->root + member * tree->stride);
        if (rung)
            sums[depth] = *rung->block;
        else
            receive(tree, member, &sums[depth]);
        open[depth] = member;
        member += rung ? 1 : lowest_bit(member);
    }
    for (; depth > 1; depth--) block_merge(&sums[depth - 2], &sums[depth - 1]);
    return end;
}

static void gather_group(const struct local_replicas *replicas, int place, int group, int groups)
{
    const int rungs = replicas->temperature_count;
    const struct tree tree = {replicas, group * rungs + place, groups * rungs,
                              (replicas->copies - group + groups - 1) / groups};
    struct block sums[MOST_DEPTH];
    struct rung *keeper = local_replicas_find(replicas, place);
    int member = replicas->first > tree.root ? (replicas->first - tree.root + tree.stride - 1) / tree.stride : 0;
    while (member < tree.members && local_replicas_find(replicas, tree.root + member * tree.stride)) {
        const int top = member;
        member = add_subtree(&tree, top, sums);
        if (top > 0)
            send(&tree, sums, owner_of(&tree, top - lowest_bit(top)));
        else if (keeper)
            keeper->pooled[group] = sums[0];
        else
            send(&tree, sums, partition_owner(replicas->partition, place));
    }
    if (keeper && !local_replicas_find(replicas, tree.root)) receive(&tree, 0, &keeper->pooled[group]);
}

static void gather_blocks(const struct local_replicas *replicas)
{
    const int groups = record_groups(replicas->copies);
    for (int place = 0; place < replicas->temperature_count; place++)
        for (int group = 0; group < groups; group++) gather_group(replicas, place, group, groups);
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
void pooling_gather(struct local_replicas *replicas)
{
    if (replicas->copies == 1) return;
    gather_blocks(replicas);
    gather_traffic(replicas);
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

void pooling_end_rounds(struct local_replicas *replicas, const struct progress *progress, int64_t rounds)
{
    if (progress->copies == 1) return;
    const int64_t done = progress_rounds_of_copy(progress);
    const bool ends_stretch = done % record_stretch_after(progress->copies, done - rounds) == 0;
    if (ends_stretch) gather_blocks(replicas);
    for (int i = 0; i < local_replicas_records(replicas); i++) {
        struct rung *rung = &replicas->rungs[i];
        for (int group = 0; ends_stretch && group < record_groups(progress->copies); group++)
            record_add_block(rung->record, group, &rung->pooled[group]);
        for (int64_t round = 0; round < rounds; round++) record_end_round(rung->record);
    }
    for (int i = 0; ends_stretch && i < replicas->count; i++) block_clear(replicas->rungs[i].block);
}
