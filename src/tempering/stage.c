#include "tempering/stage.h"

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

void stage_end(struct local_replicas *replicas, const struct run_header *header)
{
    struct stage_report reports[SETTINGS_MAX_TEMPERATURES] = {0};
    gather_reports(replicas, reports);
    /* Histograms belong to their temperature, so a warm-up that starts over after measuring leaves the ladder alone. */
    const bool tunes = header->settings.tune && header->progress.rounds == 0;
    double sweeps[SETTINGS_MAX_TEMPERATURES], temperatures[SETTINGS_MAX_TEMPERATURES];
    warmup_even_work(reports, replicas->temperature_count, header->progress.round_sweeps, sweeps);
    if (tunes) warmup_tune_ladder(reports, replicas->temperature_count, temperatures);
    for (int i = 0; i < replicas->count; i++) {
        struct rung *rung = &replicas->rungs[i];
        rung->state.stage = (struct stage_sums){0};
        rung_set_ladder(rung, tunes ? temperatures[rung->place] : rung->state.temperature, sweeps[rung->place]);
    }
}
