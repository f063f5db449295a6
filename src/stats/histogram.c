#include "stats/histogram.h"

#include <math.h>
#include <string.h>

static double *bin_at(const struct histogram *histogram, int block, int bin)
{
    return histogram->cells + ((size_t)block * RECORD_BINS + (size_t)bin) * histogram->sums;
}

static void add_sums(double *to, const double *from, size_t count)
{
    for (size_t i = 0; i < count; i++) to[i] += from[i];
}

static double place_on(const struct axis *axis, double x)
{
    return floor((x - axis->origin) / axis->width);
}

/* Slides and coarsens the axis as little as it takes to hold the places from `low` to `high` beside the samples so
 * far, and centres them all. Bins grow at least `coarser` times. */
static void make_room(const struct histogram *histogram, double low, double high, double coarser)
{
    struct axis *axis = histogram->axis;
    for (int block = 0; block < histogram->blocks; block++)
        for (int bin = 0; bin < RECORD_BINS; bin++)
            if (*bin_at(histogram, block, bin) > 0) {
                low = fmin(low, axis->first + bin);
                high = fmax(high, axis->first + bin);
            }
    double merged = 1;
    while (merged < coarser || floor(high / merged) - floor(low / merged) >= RECORD_BINS) merged *= 2;
    const double spare = RECORD_BINS - 1 - (floor(high / merged) - floor(low / merged));
    const double first = floor(low / merged) - floor(spare / 2);

    for (int block = 0; block < histogram->blocks; block++) {
        double moved[RECORD_BINS * ENERGY_BIN_SUMS] = {0};
        for (int bin = 0; bin < RECORD_BINS; bin++) {
            const double *sums = bin_at(histogram, block, bin);
            if (*sums == 0) continue;
            const size_t target = (size_t)(floor((axis->first + bin) / merged) - first);
            add_sums(moved + target * histogram->sums, sums, histogram->sums);
        }
        memcpy(bin_at(histogram, block, 0), moved, RECORD_BINS * histogram->sums * sizeof *moved);
    }
    axis->width *= merged;
    axis->first = first;
}

double *histogram_bin(const struct histogram *histogram, int block, double x)
{
    const struct axis *axis = histogram->axis;
    const double place = place_on(axis, x);
    if (place >= axis->first && place < axis->first + RECORD_BINS)
        return bin_at(histogram, block, (int)(place - axis->first));
    make_room(histogram, place, place, 1);
    return bin_at(histogram, block, (int)(place_on(axis, x) - axis->first));
}

/* Widths differ by powers of two, so nothing is rounded here. */
static double place_of_bin(const struct axis *on, const struct axis *from, int bin)
{
    return floor((from->first + bin) * (from->width / on->width));
}

void histogram_merge(const struct histogram *histogram, int block, const struct axis *axis, const double *bins)
{
    const struct axis *own = histogram->axis;
    const size_t sums = histogram->sums;
    int lowest = 0, highest = RECORD_BINS - 1;
    while (lowest <= highest && bins[(size_t)lowest * sums] == 0) lowest++;
    while (lowest <= highest && bins[(size_t)highest * sums] == 0) highest--;
    if (lowest > highest) return;
    const double low = place_of_bin(own, axis, lowest), high = place_of_bin(own, axis, highest);
    if (axis->width > own->width || low < own->first || high >= own->first + RECORD_BINS)
        make_room(histogram, low, high, axis->width / own->width);
    for (int bin = lowest; bin <= highest; bin++)
        add_sums(bin_at(histogram, block, (int)(place_of_bin(own, axis, bin) - own->first)), bins + (size_t)bin * sums,
                 sums);
}
