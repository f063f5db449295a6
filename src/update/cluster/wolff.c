/* The Ising limit: Wolff's cluster update (Phys. Rev. Lett. 62, 361) with the frame as one more spin, 64 sites at a
 * time.
 *
 * Equal neighbours are bonded with probability 1 - exp(-tau / T), and the cluster of the frame is flipped. Spins are
 * read relative to the frame, so in effect all other sites flip. Given the bonds, any choice of clusters that does not
 * look at the spins is as good. Metropolis sweeps in between stir the clusters that are too small to be chosen. */
#include <math.h>
#include <string.h>

#include "update/cluster/spins.h"
#include "update/kernel.h"

/* Above the transition the frame's cluster stays near the rim, so now and then those of random sites go with it. */
static const double seeded_share = 0.125;
enum { SITES_PER_SEED = 100 };

/* Where exp(-tau / T) is above this, both moves flip nearly every spin, which mixes nothing. A sweep then visits a
 * random half of the sites. */
static const double very_hot = 0.75;

struct wolff_replica {
    int64_t length; /* of all contours */
    uint64_t spins[];
};

static size_t replica_size(const struct grid *grid)
{
    return sizeof(struct wolff_replica) + tiling_plane_bytes(grid->size);
}

static size_t workspace_size(const struct grid *grid)
{
    return tiling_bytes(grid->size);
}

static struct tiling tiling_of(const struct sampler *sampler)
{
    return tiling_in(sampler->model.size, sampler->workspace);
}

static void start(struct sampler *sampler)
{
    const struct tiling tiling = tiling_of(sampler);
    tiling_init(&tiling);
}

static void flip_cluster(const struct tiling *tiling, uint64_t *spins, double breaks, struct random_lanes *lanes)
{
    random_lanes_masks(lanes, 1 - breaks, tiling->east, (size_t)tiling->end);
    random_lanes_masks(lanes, 1 - breaks, tiling->north, (size_t)tiling->end);
    spins_cut_bonds(tiling, spins, lanes->simd);
    spins_wet_frame(tiling);
    const bool seeded = random_uniform(lanes->source) < seeded_share;
    for (int left = seeded ? 1 + tiling->size * tiling->size / SITES_PER_SEED : 0; left > 0; left--) {
        const int x = random_below(lanes->source, tiling->size), y = random_below(lanes->source, tiling->size);
        tiling->wet[tiling_tile(tiling, x, y)] |= tile_bit(x, y);
    }
    spins_flood(tiling, lanes->simd);
    for (int t = tiling->first; t < tiling->end; t++) spins[t] ^= ~tiling->wet[t];
}

/* Flips the visited sites of one colour that have two or more unlike neighbours; with one, those in `once`; with none,
 * those in `twice` as well. */
static ALWAYS_INLINE void flip_colour(const struct tiling *tiling, uint64_t *restrict spins,
                                      const uint64_t *restrict visited, uint64_t colour)
{
    const int width = tiling->width, first = tiling->first, end = tiling->end;
    const uint64_t *restrict once = tiling->east, *restrict twice = tiling->north;
    uint64_t *restrict flips = tiling->spare;
    for (int t = first; t < end; t++) {
        const uint64_t a = spins[t] ^ tile_neighbours(spins + t, width, EAST);
        const uint64_t b = spins[t] ^ tile_neighbours(spins + t, width, NORTH);
        const uint64_t c = spins[t] ^ tile_neighbours(spins + t, width, WEST);
        const uint64_t d = spins[t] ^ tile_neighbours(spins + t, width, SOUTH);
        const uint64_t two_unlike = (a & b) | (c & d) | ((a | b) & (c | d));
        flips[t] = (two_unlike | (once[t] & (a | b | c | d | twice[t]))) & colour & visited[t];
    }
    for (int t = first; t < end; t++) spins[t] ^= flips[t];
}
SIMD_VARIANTS(flip_colour, (const struct tiling *tiling, uint64_t *spins, const uint64_t *visited, uint64_t colour),
              (tiling, spins, visited, colour));

/* Borrows the flood's planes for its masks. */
static void sweep_sites(const struct tiling *tiling, uint64_t *spins, double breaks, struct random_lanes *lanes)
{
    const uint64_t chessboard = 0xaa55aa55aa55aa55;
    random_lanes_masks(lanes, breaks * breaks, tiling->east, (size_t)tiling->end);
    random_lanes_masks(lanes, breaks * breaks, tiling->north, (size_t)tiling->end);
    const uint64_t *visited = tiling->inside;
    if (breaks > very_hot) {
        random_lanes_masks(lanes, 0.5, tiling->wet, (size_t)tiling->end);
        for (int t = 0; t < tiling->end; t++) tiling->wet[t] &= tiling->inside[t];
        visited = tiling->wet;
    }
    flip_colour_with[lanes->simd](tiling, spins, visited, chessboard);
    flip_colour_with[lanes->simd](tiling, spins, visited, ~chessboard);
}

static bool advance(struct sampler *sampler, const struct round_plan *plan)
{
    struct wolff_replica *replica = sampler->replica;
    const struct tiling tiling = tiling_of(sampler);
    const double breaks = exp(-sampler->model.tau / sampler->temperature);
    struct random_lanes lanes = random_lanes_from(plan->random, sampler->simd);
    for (int64_t left = plan->moves / model_sites(&sampler->model); left > 0; left--) {
        struct site_sums site_sums;
        flip_cluster(&tiling, replica->spins, breaks, &lanes);
        sweep_sites(&tiling, replica->spins, breaks, &lanes);
        spins_measure(&tiling, replica->spins, sampler->simd, &site_sums, NULL);
        replica->length = site_sums.terms.length;
        round_plan_emit(plan, &sampler->model, &site_sums);
    }
    return true;
}

static double energy(const struct sampler *sampler)
{
    const struct wolff_replica *replica = sampler->replica;
    return model_energy(&sampler->model, (struct energy_terms){.length = replica->length});
}

static bool save(struct sampler *sampler, struct state *state, struct error *error)
{
    (void)error;
    const struct wolff_replica *replica = sampler->replica;
    const struct tiling tiling = tiling_of(sampler);
    struct site_sums site_sums;
    spins_measure(&tiling, replica->spins, sampler->simd, &site_sums, state->heights);
    surface_flows_from_heights(&sampler->grid, state->heights, grid_vertices(&sampler->grid), state->flows);
    return true;
}

static void load(struct sampler *sampler, const struct state *state)
{
    struct wolff_replica *replica = sampler->replica;
    const struct tiling tiling = tiling_of(sampler);
    struct site_sums site_sums;
    memset(replica->spins, 0, tiling_plane_bytes(tiling.size));
    for (int y = 0; y < tiling.size; y++)
        for (int x = 0; x < tiling.size; x++)
            if (state->heights[grid_at(&sampler->grid, x, y)] % 2)
                replica->spins[tiling_tile(&tiling, x, y)] |= tile_bit(x, y);
    spins_measure(&tiling, replica->spins, sampler->simd, &site_sums, NULL);
    replica->length = site_sums.terms.length;
}

const struct kernel wolff_kernel = {
    .round_sweeps = 4,
    .replica_size = replica_size,
    .workspace_size = workspace_size,
    .start = start,
    .advance = advance,
    .energy = energy,
    .save = save,
    .load = load,
};
