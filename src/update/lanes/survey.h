/* Reading a whole surface out of its cells: its flows, and the sums of model/measure.h.
 *
 * A first pass stores the flows, adds up what each vertex tells by itself, and writes down the heights as bytes. Near a
 * critical point there are only a few different ones, so further passes count the sites at two heights each, and
 * site_sums_add does the rest. */
#ifndef TERRACE_UPDATE_LANES_SURVEY_H
#define TERRACE_UPDATE_LANES_SURVEY_H

#include "model/measure.h"
#include "update/lanes/cells.h"

/* Its planes have a byte for each vertex, in bands like the cells but with no margin. */
struct survey {
    _Alignas(16) int8_t size_of[16], excess_of[16]; /* a step, by its four bits */
    struct grid grid;
    enum simd simd;
    const struct survey_passes *passes; /* those of that instruction set */
    bool has_loops, has_signed_heights; /* on a torus they are, since they count from the first site */
    int bands, band_bytes;
    uint8_t *heights;     /* a plane, after a band whose last row is the one below the first */
    uint8_t *weights[2];  /* the low and high bytes of window.h; on a torus, the first is all ones at each site */
    int64_t whole_weight; /* of the window; 0 if there is none */
};

size_t survey_memory(const struct grid *grid);

/* False if memory is short. It must be freed either way. */
MUST_CHECK bool survey_init(struct survey *survey, const struct model *model, enum simd simd,
                            const struct survey_passes *passes);
void survey_free(struct survey *survey);

/* Returns the length and the excess of all steps. The surface may be open. */
struct energy_terms survey_to_arrows(const struct survey *survey, const uint16_t *cells, const struct arrows *arrows);

/* Stores the defining flows of a closed surface, and gives what measure_flows would. False if it is too high for this,
 * or has diagonals: the sums then have only the length and the excess. */
MUST_CHECK bool survey_measure(const struct survey *survey, const uint16_t *cells, int8_t *flows,
                               struct site_sums *site_sums);

/* ---- The passes, in survey_passes.h. They exist only on x86-64. ---- */

struct vertex_sums {
    int64_t length, excess;
    int64_t tops;    /* as in measure.c */
    int64_t covered; /* sites whose height is not 0 */
};

struct level {
    int height;
    int64_t sites, weight;
};

struct survey_passes {
    /* `north` may be NULL. Without `heights`, it finds only the length and the excess. */
    struct vertex_sums (*vertices)(const struct survey *survey, const uint16_t *cells, int8_t *east, int8_t *north,
                                   bool heights);
    void (*levels)(const struct survey *survey, struct level levels[2]);
};

extern const struct survey_passes survey_passes_avx2, survey_passes_avx512;

#endif
