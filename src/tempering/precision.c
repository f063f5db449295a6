#include "tempering/precision.h"

#include <stdlib.h>
#include <string.h>

#include "stats/estimates.h"

/* An error from fewer blocks is so uncertain that runs would stop on its lucky days. */
enum { FEWEST_BLOCKS_TO_JUDGE = RECORD_BLOCKS / 2 };

int64_t precision_next_check(const struct progress *progress, double rounds)
{
    const int groups = record_groups(progress->copies);
    const double least = fmax(rounds / (double)progress->copies, (double)FEWEST_BLOCKS_TO_JUDGE / groups);
    const double step = exp2(ilogb(least) - 2);
    return (int64_t)fmin(ceil(least / step) * step, 0x1p42) * progress->copies;
}

/* The greatest over the temperatures. */
struct findings {
    double relative_error, verdict, unrecorded;
    double may_miss_phase, warmest_mixes, round_trips;
};

static void examine(const struct rung *rung, const struct run_header *header, struct record *record,
                    struct findings *found)
{
    const struct run_settings *settings = &header->settings;
    const double temperature = rung->state.temperature;
    rung_whole_record(rung, record);
    const struct estimates estimates = record_estimates(record, &settings->model, temperature);
    found->relative_error =
        fmax(found->relative_error, estimates_relative_error(&estimates, run_precision_observable(settings)));
    for (enum sampled_value v = 0; v < VALUE_COUNT; v++)
        if (strcmp(value_name(v), settings->precision_of) == 0 && !record_has_value(record, v)) found->unrecorded = 1;
    found->verdict = fmax(found->verdict, estimates.verdict);

    const struct phase_signs signs =
        estimates_phase_signs(&estimates, update_moves_layers(settings->update, header->sampler_version));
    if (phase_may_be_missed(&settings->model, temperature, signs)) found->may_miss_phase = 1;
    if (rung->place == 0) found->round_trips = (double)rung->state.traffic.round_trips;
    if (rung->place == settings->temperature_count - 1)
        found->warmest_mixes = phases_mix_freely(&settings->model, temperature, signs);
}

bool precision_judge(struct pooling *pooling, const struct run_header *header, struct precision_state *state,
                     struct error *error)
{
    const struct local_replicas *replicas = pooling->replicas;
    struct record *record = malloc(sizeof *record);
    struct findings found = {0};
    const bool ok = comm_agree(replicas->comm, record || FAIL(error, "out of memory"), error);
    if (ok) {
        pooling_gather(pooling);
        for (int i = 0; i < local_replicas_records(replicas); i++) examine(&replicas->rungs[i], header, record, &found);
        MPI_Allreduce(MPI_IN_PLACE, &found, sizeof found / sizeof(double), MPI_DOUBLE, MPI_MAX, replicas->comm->mpi);
    }
    free(record);
    *state = (struct precision_state){found.relative_error,
                                      verdict_in_ladder((enum verdict)found.verdict, found.may_miss_phase > 0,
                                                        found.warmest_mixes > 0, found.round_trips)};
    return ok &&
           (found.unrecorded == 0 ||
            REFUSE(error,
                   "%s: run.precision_of: %s was not recorded when this run began; choose another, or a new output",
                   header->settings.name, header->settings.precision_of));
}
