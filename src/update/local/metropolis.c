/* A surface has no corral if, for every level k, the sites lower than k are joined to the frame. A move between k - 1
 * and k changes only that level. Count the gaps: the groups of lower sites, in the ring of eight round the site, that
 * hold one of its four neighbours. With no gap, k - 1 would be a pit. With one, the move is safe both ways. With more,
 * going down is safe, but going up may cut one gap off from the frame, and that takes a search. On the honeycomb the
 * ring is that of the six neighbours.
 *
 * Going up joins the pieces of the level that lie between the gaps, or starts a new one if the whole ring is lower.
 * So the ring also gives the change in the number of loops. */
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
    int16_t length, excess, covered, loops;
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
                                             int16_t most_excess, enum lattice lattice)
{
    const int16_t lower = (int16_t)(*site - !up);
    struct proposal proposal = {.change = up ? 1 : -1, .covered = (int16_t)((lower == 0) - (lower == -1))};
    add_edge(&proposal, (int16_t)(lower - site[1]), most_excess);
    add_edge(&proposal, (int16_t)(lower - site[-1]), most_excess);
    add_edge(&proposal, (int16_t)(lower - *above), most_excess);
    add_edge(&proposal, (int16_t)(lower - *below), most_excess);
    if (lattice == LATTICE_HONEYCOMB) {
        add_edge(&proposal, (int16_t)(lower - above[1]), most_excess);
        add_edge(&proposal, (int16_t)(lower - below[-1]), most_excess);
    }
    proposal.length = (int16_t)(proposal.length * proposal.change);
    proposal.excess = (int16_t)(proposal.excess * proposal.change);
    proposal.covered = (int16_t)(proposal.covered * proposal.change);

    const int e = site[1] <= lower, n = *above <= lower, w = site[-1] <= lower, s = *below <= lower;
    const int ne = above[1] <= lower, nw = above[-1] <= lower, sw = below[-1] <= lower, se = below[1] <= lower;
    /* Lower neighbours less the joins between them: the gaps, or 0 if they go all the way round. */
    const int arcs = lattice == LATTICE_HONEYCOMB
                         ? (e & !ne) + (ne & !n) + (n & !w) + (w & !sw) + (sw & !s) + (s & !e)
                         : e + n + w + s - (e & ne & n) - (n & nw & w) - (w & sw & s) - (s & se & e);
    proposal.gaps = (int16_t)(arcs + (e & (arcs == 0)));
    proposal.loops = (int16_t)((1 - arcs) * proposal.change);
    return proposal;
}

static int16_t most_excess_of(const struct model *model)
{
    return model->steps == STEPS_QUADRATIC ? 4 * MODEL_MAX_STEP : 1;
}

/* Whether the site, which has just gone up, shuts lower sites in. If it does not, its level has a single contour round
 * it, and so following that contour passes all the site's edges to lower neighbours. The contour is followed as a high
 * site and the side of it that faces a low one. */
static bool shuts_in(struct metropolis *metropolis, int site)
{
    const int16_t *heights = metropolis->heights;
    const bool square = !metropolis->grid->has_diagonals;
    const int *step = metropolis->grid->ring, sides = metropolis->grid->neighbours, level = heights[site];
    int edges = 0, first_side = 0;
    for (int side = 0; side < sides; side++)
        if (heights[site + step[side]] < level) {
            edges++;
            first_side = side;
        }
    int at = site, side = first_side;
    do {
        edges -= at == site;
        const int next_side = side + 1 < sides ? side + 1 : 0, ahead = at + step[next_side];
        /* The site that shares the low one's next side. Squares have another in between, and hexagons do not. */
        const int round_the_corner = square ? ahead + step[side] : ahead;
        if (heights[round_the_corner] >= level) {
            at = round_the_corner;
            side = (side > 0 ? side : sides) - 1;
        } else if (heights[ahead] >= level) {
            at = ahead;
        } else {
            side = next_side;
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
    const struct proposal proposal =
        propose(height, height + stride, height - stride, draw & 1, most_excess_of(model), model->lattice);
    double cost = model_energy(model, (struct energy_terms){proposal.length, proposal.excess, proposal.covered});
    if (model_fugacity(model) != 1) cost -= proposal.loops * metropolis->temperature * log(model_fugacity(model));
    if (cost > 0 && ((draw >> 1) + 0.5) * 0x1p-31 >= exp(-cost / metropolis->temperature)) return;
    if (!model->corrals && proposal.gaps == 0) return;
    *height = (int16_t)(*height + proposal.change);
    if (!model->corrals && proposal.gaps > 1 && proposal.change > 0 && shuts_in(metropolis, site)) --*height;
}

/* A row's moves as far as vectors can take them. */
struct screening {
    float tau, eps1, substrate, loop; /* costs, in units of T ln 2 */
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
                                 const uint32_t *restrict draws, enum lattice lattice, bool counts_loops)
{
    const float tau = screening->tau, eps1 = screening->eps1, substrate = screening->substrate, loop = screening->loop;
    const int16_t most_excess = screening->most_excess;
    const int corrals = screening->corrals;
    const ptrdiff_t count = screening->count;
    /* Whole vectors: what they find past the row's end is not used. */
    for (ptrdiff_t i = 0; i < ((count + VECTOR_SITES - 1) & -VECTOR_SITES); i++) {
        const int16_t *site = row + 2 * i;
        const struct proposal p = propose(site, site + stride, site - stride, draws[i] & 1, most_excess, lattice);
        const float a = tau * (float)p.length, b = eps1 * (float)p.excess, c = substrate * (float)p.covered;
        const float margin = 0.05F + 1e-6F * (fabsf(a) + fabsf(b) + fabsf(c));
        const union {
            float value;
            int32_t bits;
        } draw = {(float)(int32_t)(draws[i] >> 1) + 0.5F};
        float shortfall = a + b + c + ((float)draw.bits * 0x1p-23F - (127 + 31 - 0.043F));
        if (counts_loops) shortfall += loop * (float)p.loops;
        const int possible = (corrals | (p.gaps > 0)) & (shortfall < margin);
        const int sure = (corrals | (p.gaps == 1)) & (shortfall < -margin);
        screening->change[i] = (int16_t)(possible & sure ? p.change : 0);
        screening->unsure[i] = (int16_t)(possible & !sure);
    }
    for (ptrdiff_t i = 0; i < count; i++) row[2 * i] = (int16_t)(row[2 * i] + screening->change[i]);
}

/* Each case is compiled by itself, so that none pays for what another needs. */
static ALWAYS_INLINE void screen_any(struct screening *screening, int16_t *row, ptrdiff_t stride, const uint32_t *draws,
                                     enum lattice lattice)
{
    if (lattice == LATTICE_HONEYCOMB)
        screen(screening, row, stride, draws, LATTICE_HONEYCOMB, true);
    else if (screening->loop != 0)
        screen(screening, row, stride, draws, LATTICE_SQUARE, true);
    else
        screen(screening, row, stride, draws, LATTICE_SQUARE, false);
}
SIMD_VARIANTS(screen_any,
              (struct screening * screening, int16_t *row, ptrdiff_t stride, const uint32_t *draws,
               enum lattice lattice),
              (screening, row, stride, draws, lattice));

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
    screening.loop = model_fugacity(model) == 1 ? 0 : (float)-log2(model_fugacity(model));
    screening.most_excess = most_excess_of(model);
    screening.corrals = model->corrals;
    screening.count = sites_from(metropolis->grid, first);
    screen_any_with[simd](&screening, metropolis->heights + start, metropolis->grid->stride, draws, model->lattice);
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
