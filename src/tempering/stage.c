#include "tempering/stage.h"

#include <stdlib.h>

#include "tempering/ladder.h"
#include "tempering/warmup.h"

/* Every rank gets all reports as they are, since it adds only zeros to them, and works out the same answer. */
static void gather_reports(struct local_replicas *replicas, struct stage_report *reports)
{
    for (int i = 0; i < replicas->count; i++) {
        const struct rung *rung = &replicas->rungs[i];
        const double work = sampler_retune(rung->task.sampler);
        if (rung->copy == 0)
            reports[rung->place] = (struct stage_report){rung->state.temperature, work, rung->state.stage};
    }
    const int numbers = replicas->temperature_count * (int)(sizeof *reports / sizeof(double));
    MPI_Allreduce(MPI_IN_PLACE, reports, numbers, MPI_DOUBLE, MPI_SUM, replicas->comm->mpi);
}

static bool tune(const struct stage_report *reports, int count, double *temperatures)
{
    double before[SETTINGS_MAX_TEMPERATURES];
    for (int rung = 0; rung < count; rung++) before[rung] = reports[rung].temperature;
    warmup_tune_ladder(reports, count, temperatures);
    return ladder_round(before, temperatures, count);
}

static void adapt(struct local_replicas *replicas, const struct run_header *header, const struct stage_report *reports)
{
    /* Histograms belong to their temperature, so a warm-up that starts over after measuring leaves the ladder alone. */
    const bool tunes = header->settings.tune && header->progress.rounds == 0;
    double sweeps[SETTINGS_MAX_TEMPERATURES], temperatures[SETTINGS_MAX_TEMPERATURES];
    warmup_even_work(reports, replicas->temperature_count, header->progress.round_sweeps, sweeps);
    const bool moves = tunes && tune(reports, replicas->temperature_count, temperatures);
    for (int i = 0; i < replicas->count; i++) {
        struct rung *rung = &replicas->rungs[i];
        rung->state.stage = (struct stage_sums){0};
        rung_set_ladder(rung, moves ? temperatures[rung->place] : rung->state.temperature, sweeps[rung->place]);
    }
}

bool stage_end(struct local_replicas *replicas, const struct run_header *header, struct error *error)
{
    struct stage_report *reports = calloc((size_t)replicas->temperature_count, sizeof *reports);
    const bool ok = comm_agree(replicas->comm, reports || FAIL(error, "out of memory"), error);
    if (ok) {
        gather_reports(replicas, reports);
        adapt(replicas, header, reports);
    }
    free(reports);
    return ok;
}
