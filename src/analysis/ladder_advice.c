#include "analysis/ladder_advice.h"

#include <math.h>

#include "base/number.h"
#include "settings/settings.h"
#include "tempering/ladder.h"

/* A bottleneck falls short of the even rate by more than this share of it, and by more than this many errors. */
static const double SHORTFALL = 0.2, SHORTFALL_ERRORS = 3;

double traffic_swap_rate(const struct traffic *traffic)
{
    return traffic->swaps_tried > 0 ? (double)traffic->swaps_accepted / (double)traffic->swaps_tried : NAN;
}

/* Half a swap each way keeps a pair that never or always swapped at a distance that its tries can vouch for. */
static double softened_rate(const struct traffic *traffic)
{
    return ((double)traffic->swaps_accepted + 0.5) / ((double)traffic->swaps_tried + 1);
}

struct ladder_advice ladder_advise(const struct result *run)
{
    struct ladder_advice advice = {.fewest_tries = INT64_MAX};
    double lowest = 1;
    for (int pair = 0; pair + 1 < run->rung_count; pair++) {
        const struct traffic *traffic = &run->rungs[pair].traffic;
        const double rate = softened_rate(traffic);
        if (traffic->swaps_tried < advice.fewest_tries) advice.fewest_tries = traffic->swaps_tried;
        if (rate < lowest) advice.weakest = pair;
        lowest = fmin(lowest, rate);
        advice.is_broken |= traffic->swaps_accepted == 0;
        advice.length += ladder_distance(rate);
    }
    const double even = ladder_advice_rate(&advice, run->rung_count);
    const double noise = sqrt(even * (1 - even) / ((double)advice.fewest_tries + 1));
    advice.is_bottleneck = even - lowest > fmax(SHORTFALL * even, SHORTFALL_ERRORS * noise);
    return advice;
}

double ladder_advice_rate(const struct ladder_advice *advice, int count)
{
    return ladder_swap_rate(advice->length / (count - 1));
}

double ladder_advice_count(const struct ladder_advice *advice, double rate)
{
    return 1 + ceil(advice->length / ladder_distance(rate));
}

/* Moves no temperature by more than 1% of the gap to a neighbour. */
static void round_inner(double *temperatures, int count)
{
    double finest = 1;
    for (int i = 1; i < count; i++) finest = fmin(finest, 1 - temperatures[i - 1] / temperatures[i]);
    const int digits = (int)fmin(ceil(log10(500 / finest)), 17);
    for (int i = 1; i + 1 < count; i++) temperatures[i] = number_round(temperatures[i], digits);
}

bool ladder_propose(const struct result *run, int count, double *temperatures, struct error *error)
{
    double used[SETTINGS_MAX_TEMPERATURES], distances[SETTINGS_MAX_TEMPERATURES];
    for (int rung = 0; rung < run->rung_count; rung++) {
        used[rung] = run->rungs[rung].temperature;
        distances[rung] = ladder_distance(softened_rate(&run->rungs[rung].traffic));
    }
    if (!ladder_respace(used, distances, run->rung_count, temperatures, count))
        return FAIL(error, "%s: its range is too narrow for %d distinct temperatures", run->path, count);
    round_inner(temperatures, count);
    return true;
}
