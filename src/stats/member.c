#include "stats/member.h"

#include <stdlib.h>

#include "stats/agreement.h"
#include "stats/rare_events.h"

/* All that is measured. The energy is compared too, and comes last. */
static const enum sampled_value compared[] = {OBSERVABLE_TABLE(ROW_AS_VALUE, ROW_SKIPPED, ROW_SKIPPED)};
enum { ENERGY = sizeof compared / sizeof *compared, COMPARED_COUNT, STRETCHES = 32 };

/* No model has them all, and some follow closely from the others. */
enum { DISTINCT_COMPARISONS = 12 };

/* The error of a weak record is only a lower bound. */
static const double WEAK_ERROR_FACTOR = 3;

struct member_bin {
    double count;
    double mean[COMPARED_COUNT], tilt[COMPARED_COUNT]; /* the bin's two points are at mean - tilt and mean + tilt */
    /* By stretch of time: the samples, and their sums beyond the bin's mean. Only errors come from these. */
    float counts[STRETCHES], excess[COMPARED_COUNT][STRETCHES];
};

static int place_of(int which)
{
    return which == ENERGY ? SUM_E : SUM_VALUES + (int)compared[which];
}

static void fill_bin(struct member_bin *bin, const struct record *record, int index,
                     const double total[ENERGY_BIN_SUMS])
{
    const struct moments moments = moments_from_sums(total);
    const double spread = moments_energy_spread(&moments);
    *bin = (struct member_bin){.count = total[SUM_COUNT], .mean[ENERGY] = moments.energy, .tilt[ENERGY] = spread};
    for (int q = 0; q < ENERGY; q++) {
        bin->mean[q] = moments.mean[compared[q]];
        bin->tilt[q] = spread > 0 ? moments.covariance[compared[q]] / spread : 0;
    }
    const int blocks = (int)fmax(record_blocks(record), STRETCHES);
    for (int block = 0; block < RECORD_BLOCKS; block++) {
        const double *sums = record->energy[block][index];
        const int stretch = block < blocks ? block * STRETCHES / blocks : STRETCHES - 1;
        bin->counts[stretch] += (float)sums[SUM_COUNT];
        for (int q = 0; q < COMPARED_COUNT; q++)
            bin->excess[q][stretch] += (float)(sums[place_of(q)] - sums[SUM_COUNT] * bin->mean[q]);
    }
}

/* Of the mean as it is recorded: a surface that winds takes the whole value of a height observable out of its sum. */
static double rare_error_of(const struct estimates *estimates, enum observable observable)
{
    const struct estimate own = estimates->of[observable], unwound = estimates->of[OBS_WIND0];
    const double error = estimates->is_rare[observable] ? own.error : 0;
    const bool follows_windings = OBSERVABLES[observable].traits & IF_UNWOUND && estimates->is_rare[OBS_WIND0];
    return follows_windings && !isnan(unwound.value) ? hypot(error, own.value * unwound.error) : error;
}

#define RARE_ERROR(id, ...) [VALUE_##id] = rare_error_of(estimates, OBS_##id),

bool member_create(struct member *member, const struct record *record, const char *file, double temperature,
                   const struct estimates *estimates)
{
    double totals[RECORD_BINS][ENERGY_BIN_SUMS] = {0};
    for (int block = 0; block < RECORD_BLOCKS; block++)
        for (int bin = 0; bin < RECORD_BINS; bin++)
            for (int i = 0; i < ENERGY_BIN_SUMS; i++) totals[bin][i] += record->energy[block][bin][i];
    size_t filled = 0;
    for (int bin = 0; bin < RECORD_BINS; bin++) filled += totals[bin][SUM_COUNT] > 0;
    *member = (struct member){.file = file,
                              .temperature = temperature,
                              .samples = estimates->samples,
                              .independent = estimates->independent,
                              .rare_error = {OBSERVABLE_TABLE(RARE_ERROR, ROW_SKIPPED, ROW_SKIPPED)},
                              .verdict = estimates->verdict,
                              .bins = filled ? calloc(filled, sizeof *member->bins) : NULL};
    if (!member->bins) return false;
    for (int bin = 0; bin < RECORD_BINS; bin++) {
        if (!(totals[bin][SUM_COUNT] > 0)) continue;
        fill_bin(&member->bins[member->bin_count++], record, bin, totals[bin]);
        member->energy += totals[bin][SUM_E] / member->samples;
    }
    return true;
}

void member_free(struct member *member)
{
    free(member->bins);
    *member = (struct member){0};
}

/* A record's means with the weight 1 / (1 + exp(slope (E - centre))). */
struct weighted_means {
    struct measurement of[COMPARED_COUNT];
    double share; /* of the samples that count: (sum of w)^2 / sum of w^2, over their number */
};

static struct measurement weighted_mean(const struct member *member, double (*weights)[2], int which)
{
    double total = 0, sum = 0, shifts[STRETCHES] = {0}, counts[STRETCHES] = {0};
    for (int i = 0; i < member->bin_count; i++) {
        const struct member_bin *bin = &member->bins[i];
        const double weight = (weights[i][1] + weights[i][0]) / 2, lean = (weights[i][1] - weights[i][0]) / 2;
        total += bin->count * weight;
        sum += bin->count * (weight * bin->mean[which] + lean * bin->tilt[which]);
    }
    const double mean = sum / total;
    for (int i = 0; i < member->bin_count; i++) {
        const struct member_bin *bin = &member->bins[i];
        const double weight = (weights[i][1] + weights[i][0]) / (2 * total), offset = bin->mean[which] - mean;
        for (int s = 0; s < STRETCHES; s++) {
            shifts[s] += weight * ((double)bin->excess[which][s] + (double)bin->counts[s] * offset);
            counts[s] += (double)bin->counts[s];
        }
    }
    int blocks = 0;
    for (int s = 0; s < STRETCHES; s++) blocks += counts[s] > 0;
    const bool weak = member->verdict != VERDICT_OK && member->verdict < VERDICT_METASTABLE;
    const double error = jackknife_error(shifts, STRETCHES) * sqrt(blocks / (blocks - 1.0));
    return (struct measurement){{mean, weak ? WEAK_ERROR_FACTOR * error : error}, member->samples, blocks};
}

static struct weighted_means weigh(const struct member *member, double slope, double centre)
{
    double weights[RECORD_BINS][2], sum = 0, squares = 0;
    for (int i = 0; i < member->bin_count; i++)
        for (int side = 0; side < 2; side++) {
            const struct member_bin *bin = &member->bins[i];
            const double energy = bin->mean[ENERGY] + (2 * side - 1) * bin->tilt[ENERGY];
            weights[i][side] = 1 / (1 + exp(slope * (energy - centre)));
            sum += bin->count / 2 * weights[i][side];
            squares += bin->count / 2 * pow(weights[i][side], 2);
        }
    /* Weights that rise with the energy make more of the events that a cold record has missed. */
    const double gain = exp(fmax(0, -slope) * member->event_energy);
    struct weighted_means means = {.share = squares > 0 ? sum * sum / squares / member->samples : 0};
    for (int q = 0; q < COMPARED_COUNT; q++) {
        means.of[q] = weighted_mean(member, weights, q);
        means.of[q].samples *= means.share;
        if (q != ENERGY) means.of[q].mean = estimate_at_least(means.of[q].mean, gain * member->rare_error[compared[q]]);
    }
    return means;
}

/* A record speaks for the overlap if most of its samples count there, or as many as reweighting asks for. A frozen one
 * has equal weights however far it is taken, so the distance is limited too. */
static bool reaches(const struct member *member, const struct weighted_means *means, double slope)
{
    return fabs(slope) <= member->reach &&
           (means->share > 0.9 || means->share * member->independent >= fmax(50, 8 * sqrt(member->independent)));
}

bool members_agree(const struct member *a, const struct member *b, int pairs)
{
    const double slope = 1 / b->temperature - 1 / a->temperature, centre = (a->energy + b->energy) / 2;
    const double comparisons = (double)pairs * DISTINCT_COMPARISONS;
    struct weighted_means of_a = weigh(a, slope, centre), of_b = weigh(b, -slope, centre);
    if (of_a.of[ENERGY].blocks < 2 || of_b.of[ENERGY].blocks < 2) return true; /* one has no error to test with */
    if (reaches(a, &of_a, slope) && reaches(b, &of_b, slope)) {
        for (int q = 0; q < COMPARED_COUNT; q++) {
            const bool both_have_it = !isnan(a->bins->mean[q] + b->bins->mean[q]);
            if (both_have_it && !measurements_agree(of_a.of[q], of_b.of[q], comparisons)) return false;
        }
        return true;
    }
    /* However far apart two temperatures are, the warmer cannot have the lower energy. */
    if (slope * (b->energy - a->energy) <= 0) return true;
    of_a = weigh(a, 0, 0);
    of_b = weigh(b, 0, 0);
    return measurements_agree(of_a.of[ENERGY], of_b.of[ENERGY], comparisons);
}
