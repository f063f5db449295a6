#include "tempering/pooling_plan.h"

#include <sys/param.h>

#include "stats/record.h"

struct planner {
    struct pooling_plan plan;
    struct partition partition;
    int first, end; /* this rank's surfaces */
    int slots_in_use;
    /* The tree under way, of the copies of one group at one temperature: */
    int root, stride; /* the surface of member 0, and the step to that of the next */
    int members;
};

static int surface_of(const struct planner *planner, int member)
{
    return planner->root + member * planner->stride;
}

static bool holds(const struct planner *planner, int surface)
{
    return surface >= planner->first && surface < planner->end;
}

static int owner_of(const struct planner *planner, int member)
{
    return partition_owner(planner->partition, surface_of(planner, member));
}

static void add_step(struct planner *planner, enum pooling_action action, int slot, int other, bool is_deferred)
{
    struct pooling_plan *plan = &planner->plan;
    if (plan->steps) plan->steps[plan->count] = (struct pooling_step){action, slot, other, is_deferred};
    plan->count++;
}

static int fill_slot(struct planner *planner, enum pooling_action action, int other)
{
    add_step(planner, action, planner->slots_in_use++, other, false);
    planner->plan.slots = MAX(planner->plan.slots, planner->slots_in_use);
    return planner->slots_in_use - 1;
}

static int lowest_bit(int member)
{
    return member & -member;
}

/* The member after the subtree of `top`. */
static int subtree_end(const struct planner *planner, int top)
{
    return top ? MIN(top + lowest_bit(top), planner->members) : planner->members;
}

/* Returns the slot of the sum. A subtree that is all here is merged at once, and its slot is free again. */
static int plan_subtree(struct planner *planner, int top)
{
    if (!holds(planner, surface_of(planner, top))) return fill_slot(planner, POOL_RECEIVE, owner_of(planner, top));
    const int sum = fill_slot(planner, POOL_TAKE, surface_of(planner, top));
    for (int child = top + 1; child < subtree_end(planner, top); child = subtree_end(planner, child)) {
        const bool is_here = holds(planner, surface_of(planner, subtree_end(planner, child) - 1));
        add_step(planner, POOL_MERGE, sum, plan_subtree(planner, child), !is_here);
        planner->slots_in_use -= is_here;
    }
    return sum;
}

/* The whole sum goes to the rank that holds that temperature of copy 0, the surface `place`. */
static void plan_tree(struct planner *planner, int place)
{
    int top = MAX(planner->first - planner->root + planner->stride - 1, 0) / planner->stride;
    for (; top < planner->members && holds(planner, surface_of(planner, top)); top = subtree_end(planner, top)) {
        const int sum = plan_subtree(planner, top);
        if (top > 0)
            add_step(planner, POOL_SEND, sum, owner_of(planner, top - lowest_bit(top)), true);
        else if (holds(planner, place))
            add_step(planner, POOL_KEEP, sum, planner->root, true);
        else
            add_step(planner, POOL_SEND, sum, partition_owner(planner->partition, place), true);
    }
    if (holds(planner, place) && !holds(planner, planner->root))
        add_step(planner, POOL_KEEP, fill_slot(planner, POOL_RECEIVE, owner_of(planner, 0)), planner->root, true);
}

struct pooling_plan pooling_plan_of(int copies, int temperatures, int rank, int ranks, struct pooling_step *steps)
{
    const struct partition partition = partition_of(copies, temperatures, ranks);
    const int groups = record_groups(copies);
    struct planner planner = {.plan.steps = steps,
                              .partition = partition,
                              .first = partition_first(partition, rank),
                              .end = partition_first(partition, rank + 1),
                              .stride = groups * temperatures};
    for (int place = 0; copies > 1 && place < temperatures; place++) {
        const int ahead = (place - planner.first % temperatures + temperatures) % temperatures;
        for (int group = 0; holds(&planner, planner.first + ahead) && group < groups; group++) {
            planner.root = group * temperatures + place;
            planner.members = (copies - group + groups - 1) / groups;
            plan_tree(&planner, place);
        }
    }
    return planner.plan;
}
