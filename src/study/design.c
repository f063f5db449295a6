#include "study/design.h"

#include <math.h>
#include <sys/param.h>

#include "model/family.h"
#include "settings/copies.h"
#include "update/batch.h"

/* Steps of about sqrt(2). The body-centred model needs even sizes. */
static const int SIZES[] = {4,   5,   6,   8,    11,   16,   23,   32,   45,   64,   91,    128,   181, 256,
                            362, 512, 724, 1024, 1448, 2048, 2896, 4096, 5793, 8192, 11585, 16384, 0};
static const int EVEN_SIZES[] = {6,   8,   12,   16,   24,   32,   48,   64,   96,   128,   192,   256, 384,
                                 512, 768, 1024, 1536, 2048, 3072, 4096, 6144, 8192, 12288, 16384, 0};

/* A critical Coulomb gas has a g between 4 and 6. At T_R the couplings come up to 4 as slowly as a logarithm, unless
 * the loops never touch. */
static const struct design DESIGNS[] = {
    [TRANSITION_COULOMB_GAS] = {.symbol = "T_c",
                                .boundaries = 1 << BOUNDARY_FRAME | 1 << BOUNDARY_PERIODIC,
                                .search_sizes = {4, 8, 16},
                                .sizes = SIZES,
                                .smallest = {[BOUNDARY_FRAME] = 5, [BOUNDARY_PERIODIC] = 4},
                                .least_largest = 45,
                                .level = 5,
                                .level_of_loops_apart = 5},
    [TRANSITION_ROUGHENING] = {.symbol = "T_R",
                               .boundaries = 1 << BOUNDARY_PERIODIC,
                               .search_sizes = {6, 12, 24},
                               .sizes = EVEN_SIZES,
                               .smallest = {[BOUNDARY_PERIODIC] = 6},
                               .least_largest = 32,
                               .level = 3.55,
                               .level_of_loops_apart = 4.1}};

/* Beyond this, the copies of a run outgrow a node's memory. */
enum { MOST_AUTO_SIZE = 2048 };

/* A round of this many moves is long beside its upkeep. */
enum { LEAST_ROUND = 16, MOVES_OF_ROUND = 8192, LEAST_WARMUP = 300 };

/* The first count of copies nearly fills the vector lanes. The second is a fifth faster, which repays its warm-up and
 * its files in a run that will get that many seconds and sweeps. About so many runs share a budget. */
enum { LEAST_COPIES = 64, FULL_COPIES = 128, TYPICAL_RUNS = 24 };
static const double SECONDS_FOR_FULL = 2, SWEEPS_FOR_FULL = 2e5;

/* A copy measures for at least this many of its own warm-ups, and of rounds. */
enum { WARMUPS_OF_COPY = 5, ROUNDS_OF_COPY = 8 };

const struct design *design_of(const struct model *model)
{
    return &DESIGNS[model_family(model)->transition];
}

unsigned study_boundaries(const struct study_settings *study, const struct journal *journal)
{
    const unsigned usual = design_of(&study->common.model)->boundaries, frame = 1U << BOUNDARY_FRAME;
    return study->boundaries ? study->boundaries : journal && journal->shuns_tori && usual & frame ? frame : usual;
}

int study_most_size(const struct study_settings *study)
{
    return study->goal.max_size ? study->goal.max_size : MOST_AUTO_SIZE;
}

int study_least_size(const struct study_settings *study, const struct journal *journal)
{
    const int factor = study_boundaries(study, journal) == 1U << BOUNDARY_FRAME ? 2 : 1;
    return MIN(factor * design_of(&study->common.model)->least_largest, study_most_size(study));
}

double run_sweep_seconds(const struct study_run *run, const struct journal *journal)
{
    return speed_sweep_seconds(journal->speeds[run->boundary], run->size);
}

double run_upkeep_seconds(const struct study_run *run, const struct journal *journal)
{
    return speed_start_seconds(journal->speeds[run->boundary], run->copies);
}

double run_warmup_seconds(const struct study_run *run, const struct study_settings *study,
                          const struct journal *journal)
{
    struct run_settings settings;
    study_run_settings(run, study, &settings);
    return (run_total_sweeps(&settings) - (double)run->sweeps) * run_sweep_seconds(run, journal);
}

struct study_run design_run(const struct study_settings *study, const struct journal *journal, enum boundary boundary,
                            int size, double temperature, double seconds)
{
    const int stage = journal->stage_count + 1;
    struct study_run run = {.stage = stage,
                            .last_stage = stage,
                            .boundary = boundary,
                            .size = size,
                            .temperature = number_round(temperature, 6),
                            .round = MAX(LEAST_ROUND, MOVES_OF_ROUND / (size * size))};
    struct run_settings settings;
    study_run_settings(&run, study, &settings);
    const struct update_row *update = &UPDATES[settings.update];
    run.warmup = settings.warmup =
        (int64_t)fmax(LEAST_WARMUP, ceil(size * (update->warmup_per_size + size * update->warmup_per_site)));
    settings.sweeps = (int64_t)fmin(fmax(seconds / run_sweep_seconds(&run, journal), 1), 1e15);
    const double share = 3600 * study->goal.hours / TYPICAL_RUNS;
    const bool fills_lanes = batch_has_lanes(&settings.model, settings.update) &&
                             share >= fmax(SECONDS_FOR_FULL, SWEEPS_FOR_FULL * run_sweep_seconds(&run, journal));
    run.copies = MAX(run_copies(&settings), fills_lanes ? FULL_COPIES : LEAST_COPIES);
    run.sweeps =
        run.copies * (int64_t)fmax(WARMUPS_OF_COPY * run_own_warmup(&settings), ROUNDS_OF_COPY * (double)run.round);
    return run;
}

static struct study_run typical_run(const struct study_settings *study, const struct journal *journal, int size,
                                    double seconds)
{
    const enum boundary boundary =
        study_boundaries(study, journal) & 1U << BOUNDARY_PERIODIC ? BOUNDARY_PERIODIC : BOUNDARY_FRAME;
    return design_run(study, journal, boundary, size, study->common.model.tau, seconds);
}

int design_largest_size(const struct study_settings *study, const struct journal *journal, double seconds)
{
    int largest = 0, count = 0;
    for (const int *size = design_of(&study->common.model)->sizes; *size && *size <= study_most_size(study); size++) {
        const struct study_run run = typical_run(study, journal, *size, 0);
        count += __builtin_popcount(study_boundaries(study, journal));
        const double least = LEAST_COPIES * (double)run.sweeps / run.copies * run_sweep_seconds(&run, journal);
        if (*size > study_least_size(study, journal) && least > seconds / count) break;
        largest = *size;
    }
    return largest;
}

double design_copies(const struct study_settings *study, const struct journal *journal, double seconds)
{
    const int *sizes = design_of(&study->common.model)->sizes, largest = design_largest_size(study, journal, seconds);
    const int boundaries = __builtin_popcount(study_boundaries(study, journal));
    int count = 0;
    while (sizes[count] && sizes[count] <= largest) count++;
    double copies = 0;
    for (int i = 0; i < count; i++)
        copies += boundaries * typical_run(study, journal, sizes[i], seconds / count / boundaries / 4).copies;
    return copies;
}
