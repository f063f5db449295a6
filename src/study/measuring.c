#include "study/measuring.h"

#include <string.h>
#include <sys/param.h>

#include "study/design.h"
#include "study/locate.h"
#include "study/shares.h"

/* In scales of a size. A run that is x from the transition is worth exp(-x^2) of one right there, so it serves up to
 * the first. A size is begun once the transition is known to the second. */
static const double FARTHEST = 0.35, MOST_ERROR = 0.5;

/* Of a new size over the largest so far. */
static const double MOST_SIZE_GROWTH = 2.9;

/* A run keeps its copies, so a new one takes over where this many times as many ranks could work. */
enum { COPIES_GROWTH = 8 };

/* A run with a bad verdict grows by this factor. All such get at most that part of a stage. */
static const double LENGTHENING = 3, MOST_FOR_VERDICTS = 0.5;

/* Nominal seconds of the analysis after a stage, for each run. */
static const double ANALYSIS_SECONDS = 0.02;

struct stage_plan {
    const struct measuring *plan;
    struct journal *journal;
    int count;
    struct share shares[MEASURING_MOST_SIZES];
    struct slot {
        enum boundary boundary;
        struct study_run *run; /* the newest that serves, or NULL */
        bool has_runs;
    } slots[MEASURING_MOST_SIZES];
};

/* To three digits, so that the last bits of an analysis do not reach the runs. */
static double lengthen(struct study_run *run, const struct journal *journal, double seconds)
{
    const int64_t before = run->sweeps;
    const double sweep = run_sweep_seconds(run, journal), most = fmin(1e15, 1e18 / run->size / run->size);
    const double wanted = fmin((double)before + seconds / sweep, most), unit = pow(10, floor(log10(wanted)) - 2);
    run->sweeps = MAX(before, (int64_t)(floor(wanted / unit) * unit));
    run->last_stage = journal->stage_count + 1;
    return (double)(run->sweeps - before) * sweep;
}

static bool has_bad_verdict(const struct study_run *run, const struct measuring *plan)
{
    const struct run_paths paths = study_run_paths(run, plan->study);
    const struct warnings *warnings = &plan->model->warnings;
    for (const struct advice *advice = warnings->advice; advice < warnings->advice + warnings->count; advice++)
        if (advice->action == ACTION_EXTEND_STUDY && strcmp(advice->file, paths.result) == 0) return true;
    return false;
}

/* What is left of a run's start fades faster than its error as it grows, so length cures a drift too. */
static void lengthen_weak_runs(struct journal *journal, const struct measuring *plan, double most,
                               struct measuring_done *done)
{
    for (int i = journal->run_count - 1; i >= 0; i--) {
        struct study_run *run = &journal->runs[i];
        const double upkeep = run_upkeep_seconds(run, journal),
                     has = (double)run->sweeps * run_sweep_seconds(run, journal);
        const double seconds = fmin((LENGTHENING - 1) * has, most - done->work - upkeep);
        if (seconds < has / 2 || !has_bad_verdict(run, plan)) continue;
        done->work += upkeep + lengthen(run, journal, seconds);
        done->lengthened++;
    }
}

/* The last stage begins no size, since none follows that could mend it. So the one before looks ahead. */
static int choose_largest(const struct journal *journal, const struct measuring *plan)
{
    const struct study_settings *study = plan->study;
    int so_far = 0, largest = 0;
    for (int i = 0; i < journal->run_count; i++) so_far = MAX(so_far, journal->runs[i].size);
    const bool is_last_but_one =
        shares_next_total(plan->total, journal->budget) == journal->budget && study->goal.precision == 0;
    const double total = plan->total >= journal->budget ? 0 : is_last_but_one ? journal->budget : plan->total;
    const int affordable = design_largest_size(study, journal, total);
    for (const int *size = design_of(&study->common.model)->sizes; *size && *size <= study_most_size(study); size++) {
        const bool may_begin = *size <= affordable && *size <= MOST_SIZE_GROWTH * so_far &&
                               plan->error <= MOST_ERROR * locate_scale(plan->torus, *size, plan->temperature);
        if (*size > MAX(so_far, study_least_size(study, journal)) && !may_begin) break;
        largest = *size;
    }
    return largest;
}

static double variance_from(const struct measuring *plan, enum boundary boundary, int size)
{
    const struct model_analysis *model = plan->model;
    for (int place = 0; place < model->size_count; place++)
        if (model->sizes[place].model.boundary == boundary && model->sizes[place].model.size == size)
            return fmax(model->variances[plan->target.result][place], 0);
    return 0;
}

static void add_slot(struct stage_plan *stage, enum boundary boundary, int size)
{
    const struct measuring *plan = stage->plan;
    struct journal *journal = stage->journal;
    struct share *share = &stage->shares[stage->count];
    struct slot *slot = &stage->slots[stage->count++];
    *share = (struct share){.size = size};
    *slot = (struct slot){.boundary = boundary};
    const double scale = locate_scale(plan->torus, size, plan->temperature);
    for (struct study_run *run = journal->runs; run < journal->runs + journal->run_count; run++) {
        if (run->boundary != boundary || run->size != size) continue;
        const double distance = fabs(run->temperature - plan->temperature);
        share->has += exp(-pow(distance / scale, 2)) * (double)run->sweeps * run_sweep_seconds(run, journal);
        if (distance <= FARTHEST * scale + plan->error) slot->run = run;
        slot->has_runs |= !(run->stage <= journal->stage_count && journal->stages[run->stage - 1].searches);
    }
    share->upkeep = slot->run ? run_upkeep_seconds(slot->run, journal) : 0;
    share->variance = share->has > 0 ? variance_from(plan, boundary, size) : NAN;
}

static struct study_run new_run(const struct stage_plan *stage, int i)
{
    return design_run(stage->plan->study, stage->journal, stage->slots[i].boundary, stage->shares[i].size,
                      stage->plan->temperature, stage->shares[i].gets);
}

/* With the shares roughly known, which tell the copies that each size could use. */
static void choose_new_runs(struct stage_plan *stage)
{
    for (int i = 0; i < stage->count; i++) {
        struct slot *slot = &stage->slots[i];
        struct share *share = &stage->shares[i];
        const struct study_run run = new_run(stage, i);
        if (slot->run && run.copies < COPIES_GROWTH * slot->run->copies) continue;
        slot->run = NULL;
        share->upkeep =
            run_upkeep_seconds(&run, stage->journal) + run_warmup_seconds(&run, stage->plan->study, stage->journal);
        const double least = (double)run.sweeps * run_sweep_seconds(&run, stage->journal);
        if (share->gets > 0 || share->has < least / 2) share->least = least;
    }
}

static void give_shares(struct stage_plan *stage, struct measuring_done *done)
{
    struct journal *journal = stage->journal;
    for (int i = 0; i < stage->count; i++) {
        struct study_run *run = stage->slots[i].run;
        double gets = stage->shares[i].gets;
        if (gets == 0) continue;
        if (!run) {
            run = &journal->runs[journal->run_count];
            *run = new_run(stage, i);
            journal->run_count++;
            const double least = (double)run->sweeps * run_sweep_seconds(run, journal);
            done->work += least + run_warmup_seconds(run, stage->plan->study, journal);
            done->moved += stage->slots[i].has_runs;
            gets = fmax(gets - least, 0);
        }
        done->work += run_upkeep_seconds(run, journal) + lengthen(run, journal, gets);
    }
}

struct measuring_done measuring_plan(struct journal *journal, const struct measuring *plan)
{
    const struct design *design = design_of(&plan->study->common.model);
    const double analysis = ANALYSIS_SECONDS * journal->run_count;
    const double work = plan->total - journal_work(journal, journal->stage_count) - analysis;
    struct stage_plan stage = {.plan = plan, .journal = journal};
    struct measuring_done done = {.largest = choose_largest(journal, plan)};
    lengthen_weak_runs(journal, plan, MOST_FOR_VERDICTS * work, &done);
    for (enum boundary boundary = 0; boundary < BOUNDARY_COUNT; boundary++)
        for (const int *size = design->sizes; *size && *size <= done.largest; size++)
            if (study_boundaries(plan->study, journal) & 1U << boundary && *size >= design->smallest[boundary])
                add_slot(&stage, boundary, *size);
    shares_weigh(stage.shares, stage.count);
    shares_divide(stage.shares, stage.count, work - done.work);
    choose_new_runs(&stage);
    shares_divide(stage.shares, stage.count, work - done.work);
    give_shares(&stage, &done);
    if (done.work > 0) done.work += analysis;
    return done;
}
