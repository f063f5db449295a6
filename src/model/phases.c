/* A layer gains a field h on each site, and pays for its edge. Against the surface without it, its free energy is
 *
 *     4 L edge - h L^2 - corners
 *
 * The edge wanders near the frame as a solid-on-solid line, which gives the Ising model's tension exactly when it is
 * free. Rounding the corners gains an amount that is known for a cold surface and for a circular droplet. The barrier
 * is that of the critical droplet. None of this enters a result: it picks a start, and raises doubts. */
#include "model/phases.h"

#include <math.h>

#include "model/family.h"
#include "model/grid.h"

/* A phase with a weight below exp(-this) moves no mean by as much as a thousandth. */
static const double negligible = 8;

/* A barrier of this many T is crossed all the time. A higher one must leave a run this many crossings. */
static const double low_barrier = 4, enough_crossings = 100;

/* Means of m in the two phases are nearly 2 apart, so only visits to both give so large a variance. */
static const double variance_of_both = 0.2;

/* A covered surface with a smaller |m| is rough, and its steps have no tension to make a barrier of. */
static const double least_order = 0.1;

/* A rounded corner also frees its arc from the frame. This factor and the doubt come from thermodynamic integration
 * over the substrate energy, at tau = 2, T = 0.6 to 1.9 and L = 10 to 75. */
static const double relief = 4.4;

/* Free energies against the surface without the layer, in units of T. */
struct layer {
    double cost, margin; /* the true cost is within `margin` of this one */
    double droplet;      /* the top of the barrier, for moves that grow the layer */
    bool is_phase;       /* whether that droplet fits the lattice, with a barrier that counts */
    double whole;        /* the layer with its edge all along the frame, as a layer move makes it */
};

/* What a straight edge costs for each site along it. A kink costs tau on both lattices. */
static double straight_cost(const struct model *model)
{
    return grid_of(model).has_diagonals ? 2 * model->tau : model->tau;
}

/* The free energy per length of an edge that the field presses against the frame, from the largest eigenvalue of its
 * transfer matrix. That matrix has a tridiagonal inverse, whose pivots say on which side of the eigenvalue a guess is.
 */
static double edge_tension(const struct model *model, double temperature, double field)
{
    const double q = exp(-model->tau / temperature), decay = exp(-field / temperature);
    double low = 1, high = (1 + q) / (1 - q);
    for (int halving = 0; halving < 40; halving++) {
        const double guess = (low + high) / 2;
        double pivot = 1, weight = (1 - q * q) / guess;
        for (int distance = 0; distance <= model->size && pivot > 0; distance++) {
            pivot = 1 + q * q - weight - q * q / pivot;
            weight *= decay;
        }
        *(pivot > 0 ? &high : &low) = guess;
    }
    return straight_cost(model) - temperature * log(high);
}

static struct layer layer_in(const struct model *model, double temperature, double field)
{
    const double size = model->size, gain = field * size * size, straight = straight_cost(model);
    const struct grid grid = grid_of(model);
    const double rim = grid_perimeter(&grid, grid.size, grid.size) * model->tau;
    const double whole = rim - gain - temperature * log(model_fugacity(model));
    const double tension = fmax(0, straight + temperature * log(tanh(model->tau / (2 * temperature))));
    const double rounding = fmin(2 * M_PI * M_PI / 3 * temperature * temperature, (4 - M_PI) * tension * tension);
    const double edge = edge_tension(model, temperature, field), wandering = 4 * size * (straight - edge);
    const double corners = (rounding + relief * tension * fmax(0, edge - tension)) / fmax(field, 2 * tension / size);
    const double droplet = (4 * tension * tension - rounding) / field / temperature;
    /* The factors were measured on the paper's model, and a fugacity also changes the tension. */
    const double unmeasured = model_weighs_vertices(model) ? 0.3 * (wandering + corners) / temperature : 0;
    return (struct layer){.cost = (whole - wandering - corners) / temperature,
                          .margin =
                              2 + (0.15 * fmin(wandering, 4 * size * edge) + 0.4 * corners) / temperature + unmeasured,
                          .droplet = droplet,
                          .is_phase = field * size > 1.5 * tension && droplet > low_barrier,
                          .whole = whole / temperature};
}

bool phase_is_covered(const struct model *model, double temperature)
{
    if (model->substrate >= 0) return false;
    const struct layer layer = layer_in(model, temperature, -model->substrate);
    return layer.is_phase && layer.cost < 0;
}

bool phase_may_be_covered(const struct model *model, double temperature)
{
    if (model->substrate >= 0) return false;
    const struct layer layer = layer_in(model, temperature, -model->substrate);
    return layer.is_phase && layer.cost - layer.margin < negligible;
}

/* For a run that has the layer, or has not. */
static bool can_cross(struct layer layer, bool has_layer, struct phase_signs signs)
{
    if (!layer.is_phase) return true;
    const double top = signs.moves_layers ? fmin(layer.droplet, fmax(0, layer.whole)) : layer.droplet;
    return top - (has_layer ? layer.cost : 0) < fmax(low_barrier, log(signs.samples / enough_crossings));
}

static bool misses_other_side(struct layer layer, bool has_layer, struct phase_signs signs)
{
    const double lead = has_layer ? -layer.cost : layer.cost;
    const bool is_stranded = layer.is_phase && lead + layer.margin < -negligible;
    return is_stranded || (lead - layer.margin < negligible && !can_cross(layer, has_layer, signs));
}

/* With corrals, pits that reach height 0 push a covered surface further away. So layer k + 1 gains the pits of depth k.
 * Those of one site are counted here; wider ones add up to about as much again. */
static bool misses_upper_layer(const struct model *model, double temperature, int below, bool has_layer,
                               struct phase_signs signs)
{
    const int64_t sides = grid_of(model).neighbours;
    const struct energy_terms pit = {.length = sides * below, .excess = sides * model_step_excess(model->steps, below)};
    const double field =
        -temperature * exp(-model_energy(model, pit) / temperature) * expm1(model->substrate / temperature);
    signs.moves_layers = false; /* they seldom pass, since the gain is one of entropy */
    return field > 0 &&
           misses_other_side(layer_in(model, temperature, has_layer ? field : 2 * field), has_layer, signs);
}

bool phase_may_be_missed(const struct model *model, double temperature, struct phase_signs signs)
{
    if (signs.is_stuck) return true;
    if (model->substrate >= 0 || isnan(signs.phi)) return false;
    const bool covered = signs.phi < 0.5;
    if (model_has(model, HAS_SIGNED_HEIGHTS) && fabs(signs.hbar) > fmax(0.1, 6 * signs.hbar_error)) return true;
    if (signs.m2 - signs.m * signs.m > variance_of_both) return false;
    if (covered && fabs(signs.m) < least_order) return false;
    if (misses_other_side(layer_in(model, temperature, -model->substrate), covered, signs)) return true;
    if (!model_has(model, HAS_SIGNED_HEIGHTS) || !covered) return false;
    const int level = (int)fmax(1, rint(sqrt(signs.hsq)));
    return misses_upper_layer(model, temperature, level, false, signs) ||
           (level > 1 && misses_upper_layer(model, temperature, level - 1, true, signs));
}

bool phases_mix_freely(const struct model *model, double temperature, struct phase_signs signs)
{
    if (signs.is_frozen || signs.is_stuck) return false;
    if (model->substrate >= 0) return true;
    const struct layer layer = layer_in(model, temperature, -model->substrate);
    return can_cross(layer, false, signs) && can_cross(layer, true, signs);
}
