/* The maximum of the specific heat: where it lies for each size, whether it grows with L, and where it tends.
 * It asks nothing of the kind of transition. docs/analysis.md gives the method. */
#ifndef TERRACE_ANALYSIS_PEAKS_H
#define TERRACE_ANALYSIS_PEAKS_H

#include "analysis/model_analysis.h"

/* Why a size has no peak: the side on which c is not seen to fall. */
enum peak_miss { PEAK_FOUND, PEAK_NO_COLD_SIDE, PEAK_NO_WARM_SIDE, PEAK_NO_SIDES };

/* The estimates are NaN unless it is found. */
struct peak {
    const struct curves *size;
    enum peak_miss miss;
    struct estimate temperature, height, phi;
    enum verdict verdict;
};

struct peak peak_of_size(const struct curves *size);

enum growth { GROWTH_UNCLEAR, GROWTH_NO, GROWTH_YES };

/* The peaks of one boundary. */
struct peaks {
    int count;
    struct peak of[FIT_MAX_POINTS]; /* by rising size, found or not */
    struct estimate slope;          /* of the height with ln L, from `small` to `large` */
    int small, large; /* the largest size with a peak, and the nearest to half of it; 0 if there is none */
    enum growth growth;
    struct fit fit;          /* the temperature as a straight line in 1 / L; its dof is below 0 if there is none */
    struct fit_result limit; /* of that line */
    enum verdict verdict;    /* of the limit */
};

void peaks_find(struct peaks *peaks, const struct model_analysis *model, enum boundary boundary);

/* As in the column `grows`. */
const char *growth_word(enum growth growth);

#endif
