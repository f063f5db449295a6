#include "tempering/warmup.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>

#include "tempering/ladder.h"

static const double LEAST_FACTOR = 1.0 / 32, MOST_FACTOR = 4;

enum { LEAST_ROUNDS_TO_TUNE = 8 };

int64_t warmup_stage_end(int64_t done, int64_t wanted)
{
    int64_t end = wanted - wanted / 5;
    if (done >= end) return 0;
    while (end / 2 > done) end /= 2;
    return end;
}

/* Takes as much off a ratio as the noise of a stage could have put on it. */
static double without_noise(double ratio, double stage_sweeps)
{
    const double noise = 1 + 0.5 / sqrt(stage_sweeps);
    return ratio > noise ? ratio / noise : ratio < 1 / noise ? ratio * noise : 1;
}

void warmup_even_work(const struct stage_report *reports, int count, double round_sweeps, double *sweeps_per_round)
{
    double *scratch = sweeps_per_round;
    for (int rung = 0; rung < count; rung++) scratch[rung] = reports[rung].work;
    const double typical = gsl_stats_median(scratch, 1, (size_t)count);
    for (int rung = 0; rung < count; rung++) {
        const double factor = without_noise(typical / reports[rung].work, reports[rung].sums.rounds * round_sweeps);
        sweeps_per_round[rung] = round_sweeps * fmin(fmax(factor, LEAST_FACTOR), MOST_FACTOR);
    }
}

static double energy_spread(const struct stage_sums *sums)
{
    const double mean = sums->energy / sums->rounds;
    return sqrt(fmax(sums->energy_squared / sums->rounds - mean * mean, 0));
}

static double pair_distance(const struct stage_report *cold, const struct stage_report *warm)
{
    const double spread = (energy_spread(&cold->sums) + energy_spread(&warm->sums)) / 2;
    return spread * (1 / cold->temperature - 1 / warm->temperature);
}

void warmup_tune_ladder(const struct stage_report *reports, int count, double *temperatures)
{
    double before[SETTINGS_MAX_TEMPERATURES], distances[SETTINGS_MAX_TEMPERATURES];
    for (int rung = 0; rung < count; rung++) before[rung] = reports[rung].temperature;
    for (int pair = 0; pair + 1 < count; pair++) distances[pair] = pair_distance(&reports[pair], &reports[pair + 1]);
    if (count > 2 && reports[0].sums.rounds >= LEAST_ROUNDS_TO_TUNE &&
        ladder_respace(before, distances, count, temperatures, count))
        return;
    for (int rung = 0; rung < count; rung++) temperatures[rung] = before[rung];
}
