#include "tempering/warmup.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <string.h>

#include "tempering/ladder.h"

static const double LEAST_FACTOR = 1.0 / 32, MOST_FACTOR = 4;

/* The ladder moves only this part of the way, since where it stands sums up the earlier stages. */
static const double STEP = 0.7;
static const double CONFIDENCE = 1.5; /* in standard errors */

enum { LEAST_ROUNDS_TO_TUNE = 4 };

static int64_t last_stage_end(int64_t wanted)
{
    return wanted - wanted / 5;
}

int64_t warmup_stage_end(int64_t done, int64_t wanted)
{
    int64_t end = last_stage_end(wanted);
    if (done >= end) return 0;
    while (end / 2 > done) end /= 2;
    return end;
}

bool warmup_can_tune(int64_t wanted)
{
    const int64_t end = last_stage_end(wanted);
    return end - end / 2 >= LEAST_ROUNDS_TO_TUNE;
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
    const double mean = sums->energy / sums->samples;
    return sqrt(fmax(sums->energy_squared / sums->samples - mean * mean, 0));
}

static double swap_chance(const struct stage_sums *sums)
{
    return sums->swaps_tried > 0 ? sums->swap_chances / sums->swaps_tried : 0;
}

/* The next rung on each side has a say as far as both swap with the pair: their energies are then much alike. */
static double pair_spread(const struct stage_report *reports, int count, int pair)
{
    const struct stage_report *cold = &reports[pair];
    const double inner = energy_spread(&cold[0].sums) + energy_spread(&cold[1].sums);
    if (pair == 0 || pair + 2 == count) return inner / 2;
    const double outer = energy_spread(&cold[-1].sums) + energy_spread(&cold[2].sums);
    const double say = fmin(swap_chance(&cold[-1].sums), swap_chance(&cold[1].sums));
    return (inner + say * outer) / (2 + 2 * say);
}

/* The spread of the energies gives the distance with far less noise than the swaps do, but only if they are Gaussian.
 * So it is held within Wilson's confidence interval for the mean chance of a swap. */
static double pair_distance(const struct stage_report *reports, int count, int pair)
{
    const struct stage_report *cold = &reports[pair], *warm = cold + 1;
    const double spread = pair_spread(reports, count, pair);
    const double gaussian = spread * (1 / cold->temperature - 1 / warm->temperature);
    const double tries = cold->sums.swaps_tried, chances = cold->sums.swap_chances, z = CONFIDENCE;
    if (tries == 0) return gaussian;
    const double centre = (chances + z * z / 2) / (tries + z * z);
    const double reach = z * sqrt(chances * (tries - chances) / tries + z * z / 4) / (tries + z * z);
    return fmin(fmax(gaussian, ladder_distance(centre + reach)), ladder_distance(centre - reach));
}

void warmup_tune_ladder(const struct stage_report *reports, int count, double *temperatures)
{
    double before[SETTINGS_MAX_TEMPERATURES], distances[SETTINGS_MAX_TEMPERATURES];
    for (int rung = 0; rung < count; rung++) before[rung] = reports[rung].temperature;
    for (int pair = 0; pair + 1 < count; pair++) distances[pair] = pair_distance(reports, count, pair);
    bool moves = count > 2 && reports[0].sums.rounds >= LEAST_ROUNDS_TO_TUNE &&
                 ladder_respace(before, distances, count, temperatures, count);
    for (int rung = 1; moves && rung < count; rung++) {
        temperatures[rung] = before[rung] + STEP * (temperatures[rung] - before[rung]);
        moves = temperatures[rung] > temperatures[rung - 1];
    }
    if (!moves || !ladder_round(before, temperatures, count))
        memcpy(temperatures, before, (size_t)count * sizeof *before);
}
