/* What the model's own weights say about a surface that is nearly uniform, bare or covered.
 *
 * The weights of mesas are known exactly: rectangles of one height on the bare substrate, from a lone site to a whole
 * layer. On a torus there are pits too, strips that go round it, and straight steps that wind. They are only some of
 * the surfaces, so they enter no value. They show what a run has missed. */
#ifndef TERRACE_STATS_EXCITATIONS_H
#define TERRACE_STATS_EXCITATIONS_H

#include "stats/moments.h"

/* Samples from one temperature, as they speak for another or the same. */
struct ensemble {
    const struct model *model;
    struct moments moments; /* as defined, at `temperature` */
    double temperature, sampled_temperature;
    double samples; /* independent ones: an event that was missed would have lasted as long as the others */
};

struct excitations {
    bool is_uniform, is_bare;      /* if not uniform, the rest is 0 */
    bool are_missed;               /* some should have come up many times, and have not */
    double weight;                 /* of all, against the uniform surface */
    double least_error[OBS_COUNT]; /* Poisson's, of those that come up too seldom for the samples to show it */
};

struct excitations excitations_of(const struct ensemble *ensemble);

/* The cost of raising one site of a flat surface, apart from the substrate. */
double lone_site_energy(const struct model *model);

/* The cost of the shortest loop that winds; 0 in a frame. */
double winding_energy(const struct model *model);

/* A low estimate of the chance that a surface on a torus winds, from how much room its other steps leave. */
double least_winding_chance(const struct ensemble *ensemble);

/* Whether wide loops weigh less than narrow ones in spite of their many shapes, so that mesas tell the whole story. */
bool loops_stay_small(const struct model *model, double temperature);

/* The weight of a tower on one site, against none. A fugacity that makes it large packs the surface with towers, and
 * they find another packing only when one has vanished. It is 0 unless the fugacity is above 1. */
double tower_activity(const struct ensemble *ensemble);

/* Whether towers gain more from the fugacity than they cost, so that the model has no equilibrium. */
bool towers_grow_for_ever(const struct model *model, double temperature);

/* Whether this mean energy is far above that of a dilute gas of mesas, where that gas is all there is. */
bool energy_is_impossible(const struct model *model, double temperature, double energy);

#endif
