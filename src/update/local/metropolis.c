/* A surface has no corral if, for every level k, the sites lower than k are joined to the frame. A move between k - 1
 * and k changes only that level. Count the gaps: the groups of lower sites, in the ring of eight round the site, that
 * hold one of its four neighbours. With no gap, k - 1 would be a pit. With one, the move is safe both ways. With more,
 * going down is safe, but going up may cut one gap off from the frame, and that takes a search. */
#include "update/local/metropolis.h"

#include <math.h>

enum {
    SMALLEST_FOR_VECTORS = 8,
    VECTOR_SITES = 2 * RANDOM_LANES,
    LONGEST_HALF_ROW = MODEL_MAX_SIZE / 2 + VECTOR_SITES
};

/* What one proposal comes to, without a search. */
struct proposal {
    int16_t change; /* of the height */
    int16_t length, excess, covered;
    int16_t gaps;
};

/* The change of length and of excess when a site that is `lead` above a neighbour goes up. */
static ALWAYS_INLINE void add_edge(struct proposal *proposal, int16_t lead, int16_t most_excess)
{
    const int16_t excess = (int16_t)(lead + (lead < 0)), least_excess = (int16_t)-most_excess;
    const int16_t capped = (int16_t)(excess > most_excess ? most_excess : excess);
    proposal->length = (int16_t)(proposal->length + (lead < 0 ? -1 : 1));
    proposal->excess = (int16_t)(proposal->excess + (capped < least_excess ? least_excess : capped));
}

static ALWAYS_INLINE struct proposal propose(const int16_t *site, const int16_t *above, const int16_t *below, bool up,
                                             int16_t most_excess)
{
    const int16_t lower = (int16_t)(*site - !up);
    struct proposal proposal = {.change = up ? 1 : -1, .covered = (int16_t)((lower == 0) - (lower == -1))};
    add_edge(&proposal, (int16_t)(lower - site[1]), most_excess);
    add_edge(&proposal, (int16_t)(lower - site[-1]), most_excess);
    add_edge(&proposal, (int16_t)(lower - *above), most_excess);
    add_edge(&proposal, (int16_t)(lower - *below), most_excess);
    proposal.length = (int16_t)(proposal.length * proposal.change);
    proposal.excess = (int16_t)(proposal.excess * proposal.change);
    proposal.covered = (int16_t)(proposal.covered * proposal.change);

    const int e = site[1] <= lower, n = *above <= lower, w = site[-1] <= lower, s = *below <= lower;
    const int joins = (e & n & (above[1] <= lower)) + (n & w & (above[-1] <= lower)) + (w & s & (below[-1] <= lower)) +
                      (s & e & (below[1] <= lower));
    proposal.gaps = (int16_t)(e + n + w + s - joins + (joins == 4));
    return proposal;
}

static int16_t most_excess_of(const struct model *model)
{
    return model->steps == STEPS_QUADRATIC ? 4 * MODEL_MAX_STEP : 1;
}

/* Whether the site, which has just gone up, shuts lower sites in. If it does not, its level has a single contour round
 * it, and so following that contour passes all the site's edges to lower neighbours. */
static bool shuts_in(struct metropolis *metropolis, int site)
{
    const int16_t *heights = metropolis->heights;
    const int *step = metropolis->grid->step, level = heights[site];
    int edges = 0, first_side = 0;
    for (int side = 0; side < DIRECTIONS; side++)
        if (heights[site + step[side]] < level) {
            edges++;
            first_side = side;
        }
    int at = site, side = first_side;
    do {
        edges -= at == site;
        const int ahead = at + step[(side + 1) & 3], corner = ahead + step[side];
        if (heights[corner] >= level) {
            at = corner;
            side = (side + 3) & 3;
        } else if (heights[ahead] >= level) {
            at = ahead;
        } else {
            side = (side + 1) & 3;
        }
        metropolis->walked++;
    } while (edges > 0 && (at != site || side != first_side));
    return edges > 0;
}

void metropolis_move(struct metropolis *metropolis, int site, uint32_t draw)
{
    const struct model *model = metropolis->model;
    const int stride = metropolis->grid->stride;
    int16_t *height = metropolis->heights + site;
    const struct proposal proposal = propose(height, height + stride, height - stride, draw & 1, most_excess_of(model));
    const double cost = model_energy(model, (struct energy_terms){proposal.length, proposal.excess, proposal.covered});
    if (cost > 0 && ((draw >> 1) + 0.5) * 0x1p-31 >= exp(-cost / metropolis->temperature)) return;
    if (!model->corrals && proposal.gaps == 0) return;
    *height = (int16_t)(*height + proposal.change);
    if (!model->corrals && proposal.gaps > 1 && proposal.change > 0 && shuts_in(metropolis, site)) --*height;
}

/* A row's moves as far as vectors can take them. */
struct screening {
    float tau, eps1, substrate; /* in units of T ln 2 */
    int16_t most_excess;
    bool corrals;
    int count;
    int16_t change[LONGEST_HALF_ROW];
    int16_t unsure[LONGEST_HALF_ROW];
};

/* The bits of a float are its logarithm to base 2, too low by at most 0.087. That settles nearly every acceptance
 * with no exponential; those within the margin are left to metropolis_move. So are moves with several gaps, even
 * down: they join or part regions, which changes later verdicts, so they must keep their order. */
static ALWAYS_INLINE void screen(struct screening *restrict screening, int16_t *restrict row, ptrdiff_t stride,
                                 const uint32_t *restrict draws)
{
    const float tau = screening->tau, eps1 = screening->eps1, substrate = screening->substrate;
    const int16_t most_excess = screening->most_excess;
    const int corrals = screening->corrals;
    const ptrdiff_t count = screening->count;
    /* Whole vectors: what they find past the row's end is not used. */
    for (ptrdiff_t i = 0; i < ((count + VECTOR_SITES - 1) & -VECTOR_SITES); i++) {
        const int16_t *site = row + 2 * i;
        const struct proposal p = propose(site, site + stride, site - stride, draws[i] & 1, most_excess);
        const float a = tau * (float)p.length, b = eps1 * (float)p.excess, c = substrate * (float)p.covered;
        const float margin = 0.05F + 1e-6F * (fabsf(a) + fabsf(b) + fabsf(c));
        const union {
            float value;
            int32_t bits;
        } draw = {(float)(int32_t)(draws[i] >> 1) + 0.5F};
        const float shortfall = a + b + c + ((float)draw.bits * 0x1p-23F - (127 + 31 - 0.043F));
        const int possible = (corrals | (p.gaps > 0)) & (shortfall < margin);
        const int sure = (corrals | (p.gaps == 1)) & (shortfall < -margin);
        screening->change[i] = (int16_t)(possible & sure ? p.change : 0);
        screening->unsure[i] = (int16_t)(possible & !sure);
    }
    for (ptrdiff_t i = 0; i < count; i++) row[2 * i] = (int16_t)(row[2 * i] + screening->change[i]);
}
SIMD_VARIANTS(screen, (struct screening * screening, int16_t *row, ptrdiff_t stride, const uint32_t *draws),
              (screening, row, stride, draws));

static float in_bits(double energy, double temperature)
{
    return (float)fmax(-1e30, fmin(1e30, energy / (temperature * M_LN2)));
}

static int sites_from(const struct grid *grid, int first)
{
    return (grid->size - first + 1) / 2;
}

void metropolis_row(struct metropolis *metropolis, int first, int y, const uint32_t *draws, enum simd simd)
{
    const struct model *model = metropolis->model;
    const int start = grid_at(metropolis->grid, first, y);
    struct screening screening;
    screening.tau = in_bits(model->tau, metropolis->temperature);
    screening.eps1 = in_bits(model->eps1, metropolis->temperature);
    screening.substrate = in_bits(model->substrate, metropolis->temperature);
    screening.most_excess = most_excess_of(model);
    screening.corrals = model->corrals;
    screening.count = sites_from(metropolis->grid, first);
    screen_with[simd](&screening, metropolis->heights + start, metropolis->grid->stride, draws);
    for (int i = 0; i < screening.count; i++)
        if (screening.unsure[i]) metropolis_move(metropolis, start + 2 * i, draws[i]);
}

void metropolis_sweep(struct metropolis *metropolis, struct random_lanes *lanes)
{
    const struct grid *grid = metropolis->grid;
    uint32_t draws[LONGEST_HALF_ROW];
    for (int sublattice = 0; sublattice < 4; sublattice++)
        for (int first = sublattice % 2, y = sublattice / 2; y < grid->size; y += 2) {
            random_lanes_fill(lanes, draws, (size_t)sites_from(grid, first));
            if (grid->size >= SMALLEST_FOR_VECTORS)
                metropolis_row(metropolis, first, y, draws, lanes->simd);
            else
                for (int x = first; x < grid->size; x += 2)
                    metropolis_move(metropolis, grid_at(grid, x, y), draws[x / 2]);
        }
}
