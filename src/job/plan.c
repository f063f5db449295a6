#include "job/plan.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Full vector lanes, which take about this many surfaces, are that much faster than scalar code. */
static const double FULL_LANES = 32, LANE_SPEEDUP = 2;

/* Ranks that share a copy send each other replicas, and wait for them. */
static const double COST_OF_SHARED_COPIES = 1.1;

/* A run while it is being planned. */
struct entry {
    int run, width;
    double time;    /* at that width */
    bool is_widest; /* more ranks would not end the job sooner */
    int next;       /* the entry after it in its queue */
    bool is_first, waits;
    /* Of the queue that it is the first of: */
    double queue_time;
    int last;
};

struct planner {
    struct plan *plan;
    const struct plan_run *runs;
    const struct machine *machine;
    struct entry *entries; /* costliest first */
    int count;
    double *room; /* by node: bytes not yet given away */
    int first_free_rank;
};

int plan_usable_ranks(const struct plan_run *run)
{
    return run->copies * run->temperatures;
}

double plan_round_time(const struct plan_run *run, int width)
{
    const double most = ceil((double)plan_usable_ranks(run) / width);
    /* Lanes cost nearly the same whether they are full or not. */
    const double time = run->in_lanes ? fmin(most, fmax(most, FULL_LANES) / LANE_SPEEDUP) : most;
    return run->temperatures > 1 && run->copies % width != 0 ? COST_OF_SHARED_COPIES * time : time;
}

double plan_speedup(const struct plan_run *run, int width)
{
    return plan_round_time(run, 1) / plan_round_time(run, width);
}

/* ---- Widths and queues ---- */

/* The fewest ranks, up to `most`, that are faster than `width`; 0 if there are none. */
static int next_width(const struct plan_run *run, int width, int most)
{
    for (int wider = width + 1; wider <= most && wider <= plan_usable_ranks(run); wider++)
        if (plan_round_time(run, wider) < plan_round_time(run, width)) return wider;
    return 0;
}

static struct entry *longest_that_may_widen(const struct planner *planner)
{
    struct entry *longest = NULL;
    for (struct entry *entry = planner->entries; entry < planner->entries + planner->count; entry++) {
        if (entry->is_widest) continue;
        if (!longest || entry->time > longest->time) longest = entry;
        if (entry->width == 1) break; /* All that follow are shorter. */
    }
    return longest;
}

/* Widens the longest run again and again, as long as the runs on single ranks, with the ranks left to them, would not
 * take longer than it does. Returns how many ranks they have. */
static int choose_widths(struct planner *planner)
{
    int ranks_left = planner->machine->ranks, narrow = planner->count;
    double narrow_work = 0;
    for (struct entry *entry = planner->entries; entry < planner->entries + planner->count; entry++) {
        *entry = (struct entry){.run = entry->run, .width = 1, .time = planner->runs[entry->run].work};
        narrow_work += entry->time;
    }
    for (struct entry *entry; (entry = longest_that_may_widen(planner));) {
        const struct plan_run *run = &planner->runs[entry->run];
        const bool was_narrow = entry->width == 1;
        const int others = narrow - was_narrow, available = ranks_left + (was_narrow ? 0 : entry->width);
        const double others_work = narrow_work - (was_narrow ? run->work : 0);
        const int others_need = others == 0 ? 0 : (int)fmin(others, floor(fmax(others_work, 0) / entry->time) + 1);
        const int width = next_width(run, entry->width, available - others_need);
        entry->is_widest = width == 0;
        if (entry->is_widest) continue;
        entry->width = width;
        entry->time = run->work / plan_speedup(run, width);
        ranks_left = available - width;
        narrow = others;
        narrow_work = others_work;
    }
    return ranks_left;
}

static struct entry *shortest_narrow_queue(const struct planner *planner, const struct entry *end)
{
    struct entry *shortest = NULL;
    for (struct entry *entry = planner->entries; entry < end; entry++)
        if (entry->is_first && entry->width == 1 && (!shortest || entry->queue_time < shortest->queue_time))
            shortest = entry;
    return shortest;
}

/* Graham's rule: each narrow run, costliest first, joins the shortest queue. */
static void form_queues(struct planner *planner, int single_ranks)
{
    const struct entry *end_of_firsts = planner->entries;
    for (int i = 0; i < planner->count; i++) {
        struct entry *entry = &planner->entries[i];
        struct entry *first =
            entry->width > 1 || single_ranks-- > 0 ? NULL : shortest_narrow_queue(planner, end_of_firsts);
        entry->next = PLAN_NONE;
        if (first) {
            planner->entries[first->last].next = i;
        } else {
            first = entry;
            entry->is_first = true;
            end_of_firsts = entry + 1;
        }
        first->last = i;
        first->queue_time += entry->time;
    }
}

/* ---- Assignments and memory ---- */

static void clear_assignments(struct planner *planner)
{
    const int ranks = planner->machine->ranks;
    for (int rank = 0; rank < ranks; rank++) planner->plan->assignments[rank] = (struct assignment){PLAN_NONE, 0};
    memcpy(planner->room, planner->machine->memory, (size_t)ranks * sizeof *planner->room);
    planner->first_free_rank = planner->plan->groups = planner->plan->working_ranks = 0;
}

static double bytes_of(const struct planner *planner, int run, int member, int width)
{
    return planner->machine->bytes(planner->machine->context, run, member, width);
}

static void unassign(struct planner *planner, int run, int width)
{
    for (int rank = planner->first_free_rank; rank < planner->machine->ranks; rank++) {
        struct assignment *assignment = &planner->plan->assignments[rank];
        if (assignment->first_run != run) continue;
        planner->room[planner->machine->node_of[rank]] += bytes_of(planner, run, assignment->member, width);
        *assignment = (struct assignment){PLAN_NONE, 0};
    }
}

/* Gives each member the next free rank whose node has room. Returns the last one's, or PLAN_NONE if one finds none. */
static int assign_group(struct planner *planner, int run, int width)
{
    const struct machine *machine = planner->machine;
    struct assignment *assignments = planner->plan->assignments;
    while (planner->first_free_rank < machine->ranks && assignments[planner->first_free_rank].first_run != PLAN_NONE)
        planner->first_free_rank++;
    int rank = planner->first_free_rank;
    for (int member = 0; member < width; member++) {
        const double bytes = bytes_of(planner, run, member, width);
        while (rank < machine->ranks &&
               (assignments[rank].first_run != PLAN_NONE || planner->room[machine->node_of[rank]] < bytes))
            rank++;
        if (rank == machine->ranks) {
            unassign(planner, run, width);
            return PLAN_NONE;
        }
        planner->room[machine->node_of[rank]] -= bytes;
        assignments[rank] = (struct assignment){run, member};
    }
    planner->plan->groups++;
    planner->plan->working_ranks += width;
    return rank;
}

/* A rank holds one run at a time, so it takes the memory of the largest in its queue. Marks those that do not fit. */
static void assign_queue(struct planner *planner, int first)
{
    int rank = PLAN_NONE;
    double taken = 0;
    for (int i = first; i != PLAN_NONE; i = planner->entries[i].next) {
        struct entry *entry = &planner->entries[i];
        const double bytes = bytes_of(planner, entry->run, 0, entry->width);
        if (rank == PLAN_NONE) {
            rank = assign_group(planner, entry->run, entry->width);
            entry->waits = rank == PLAN_NONE;
        } else if (bytes > taken) {
            double *room = &planner->room[planner->machine->node_of[rank]];
            entry->waits = bytes - taken > *room;
            if (!entry->waits) *room -= bytes - taken;
        }
        if (!entry->waits) taken = fmax(taken, bytes);
    }
}

/* Takes out the runs that find no memory, and then returns false. If the costliest is one, it alone stays. */
static bool assign_all(struct planner *planner)
{
    clear_assignments(planner);
    for (int i = 0; i < planner->count; i++)
        if (planner->entries[i].is_first) assign_queue(planner, i);
    const int before = planner->count;
    planner->count = 1;
    for (int i = 1; i < before && !planner->entries[0].waits; i++)
        if (!planner->entries[i].waits) planner->entries[planner->count++] = planner->entries[i];
    return planner->count == before;
}

/* Each rank has buffers of its own, so fewer may fit where more do not. */
static void assign_alone(struct planner *planner)
{
    const int run = planner->entries[0].run, usable = plan_usable_ranks(&planner->runs[run]);
    int width = usable < planner->machine->ranks ? usable : planner->machine->ranks;
    clear_assignments(planner);
    while (width > 0 && assign_group(planner, run, width) == PLAN_NONE) width /= 2;
    planner->plan->width[run] = width;
}

/* ---- The plan ---- */

static void write_queues(const struct planner *planner, int run_count)
{
    struct plan *plan = planner->plan;
    for (const struct entry *entry = planner->entries; entry < planner->entries + planner->count; entry++) {
        plan->width[entry->run] = entry->width;
        if (entry->next != PLAN_NONE) plan->next[entry->run] = planner->entries[entry->next].run;
    }
    if (plan->groups > 1) return;
    /* The order changes nothing but which results come first. */
    struct assignment *assignment = plan->assignments;
    while (assignment->first_run == PLAN_NONE) assignment++;
    int *link = &assignment->first_run;
    for (int run = 0; run < run_count; run++)
        if (plan->width[run] > 0) {
            *link = run;
            link = &plan->next[run];
        }
    *link = PLAN_NONE;
}

static int by_falling_time(const void *left, const void *right)
{
    const struct entry *a = left, *b = right;
    return a->time != b->time ? (a->time < b->time) - (a->time > b->time) : a->run - b->run;
}

void plan_make(struct plan *plan, const struct plan_run *runs, int run_count, const struct machine *machine)
{
    struct planner *planner = &(struct planner){plan, runs, machine, .entries = plan->entries, .room = plan->room};
    for (int run = 0; run < run_count; run++) {
        planner->plan->next[run] = PLAN_NONE;
        planner->plan->width[run] = 0;
        if (planner->runs[run].work > 0)
            planner->entries[planner->count++] = (struct entry){.run = run, .time = planner->runs[run].work};
    }
    qsort(planner->entries, (size_t)planner->count, sizeof *planner->entries, by_falling_time);
    clear_assignments(planner);
    while (planner->count > 1) {
        form_queues(planner, choose_widths(planner));
        if (!assign_all(planner)) continue;
        write_queues(planner, run_count);
        return;
    }
    if (planner->count == 1) assign_alone(planner);
}

bool plan_create(struct plan *plan, int runs, int ranks, struct error *error)
{
    *plan = (struct plan){.assignments = calloc((size_t)ranks, sizeof *plan->assignments),
                          .next = calloc((size_t)runs, sizeof *plan->next),
                          .width = calloc((size_t)runs, sizeof *plan->width),
                          .entries = calloc((size_t)runs, sizeof *plan->entries),
                          .room = calloc((size_t)ranks, sizeof *plan->room)};
    return (plan->assignments && plan->next && plan->width && plan->entries && plan->room) ||
           FAIL(error, "out of memory for the plan of the job");
}

void plan_free(struct plan *plan)
{
    free(plan->assignments);
    free(plan->next);
    free(plan->width);
    free(plan->entries);
    free(plan->room);
}
