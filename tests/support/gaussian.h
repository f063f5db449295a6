#ifndef TERRACE_TESTS_GAUSSIAN_H
#define TERRACE_TESTS_GAUSSIAN_H

#include <gsl/gsl_cdf.h>

#include "base/random.h"

/* Of mean 0 and variance 1. */
static inline double gaussian(struct random *random)
{
    return gsl_cdf_ugaussian_Pinv(random_uniform(random));
}

#endif
