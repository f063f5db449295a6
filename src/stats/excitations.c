#include "stats/excitations.h"

#include <math.h>

#include "model/family.h"
#include "model/measure.h"
#include "model/winding.h"

/* Mesas up to this wide are listed, and those that span the lattice. */
enum { WIDEST = 6 };

/* With this many visits, the samples show an excitation's error by themselves. */
static const double ENOUGH_VISITS = 30;

static const double NEGLIGIBLE = 1e-30;

/* Sites out of place in the mean, up to which a surface is uniform. A layer loses its corners easily, but a single site
 * is never more than half out of place. */
static const double MOST_ON_BARE = 0.1, MOST_ON_COVERED = 0.5;

struct mesa {
    int width, depth, height;
};

static int highest_step(const struct model *model)
{
    return isinf(model->eps1) ? 1 : MODEL_MAX_STEP;
}

static struct energy_terms mesa_terms(const struct model *model, struct mesa mesa)
{
    const struct grid grid = grid_of(model);
    const int64_t rim = grid_perimeter(&grid, mesa.width, mesa.depth);
    return (struct energy_terms){rim * mesa.height, rim * model_step_excess(model->steps, mesa.height),
                                 mesa.height ? (int64_t)mesa.width * mesa.depth : 0};
}

/* Of all its places together, and with corrals of its mirror image too. */
static double log_weight(const struct model *model, double temperature, struct mesa mesa)
{
    const double places = (model->size - mesa.width + 1.0) * (model->size - mesa.depth + 1.0);
    return log(places * (model_has(model, HAS_SIGNED_HEIGHTS) && mesa.height ? 2 : 1)) +
           mesa.height * log(model_fugacity(model)) - model_energy(model, mesa_terms(model, mesa)) / temperature;
}

static struct sample mesa_sample(const struct model *model, struct mesa mesa)
{
    const int64_t area = (int64_t)mesa.width * mesa.depth, rest = model_sites(model) - area;
    struct site_sums sums = {.loops = mesa.height, .centre = area > rest ? mesa.height : 0};
    site_sums_add(&sums, mesa.height, area);
    bulk_sums_add(&sums.bulk, mesa.height, area);
    bulk_sums_add(&sums.bulk, 0, rest);
    sums.terms = mesa_terms(model, mesa);
    return site_sums_sample(&sums, model);
}

/* The list starts after the bare surface, which is a layer of height 0. False at its end. */
static bool next_mesa(const struct model *model, struct mesa *mesa)
{
    const int size = model->size;
    if (mesa->height == 0) {
        *mesa = (struct mesa){1, 1, 1};
    } else if (mesa->height < highest_step(model)) {
        mesa->height++;
    } else if (mesa->depth < size) {
        *mesa = (struct mesa){mesa->width, mesa->depth < WIDEST ? mesa->depth + 1 : size, 1};
    } else {
        if (mesa->width == size) return false;
        *mesa = (struct mesa){mesa->width < WIDEST ? mesa->width + 1 : size, 1, 1};
    }
    return true;
}

/* How the weight of all loops of one length grows as they take in one more site: by the connective constant of
 * self-avoiding walks for each of the two or four steps that this adds. */
static double widening(const struct model *model, double temperature)
{
    const bool honeycomb = grid_of(model).has_diagonals;
    const double step = (honeycomb ? 1.848 : 2.639) * exp(-model->tau / temperature);
    return pow(step, honeycomb ? 4 : 2) * exp(-model->substrate / temperature);
}

/* How many samples a visit lasts. The height walks at random, and so does the area where widening costs nothing. */
static double visit_length(const struct model *model, double temperature, struct mesa mesa, struct mesa uniform)
{
    const double freedom = pow(fmin(1, widening(model, temperature)), 2);
    return fmax(1, pow(mesa.height - uniform.height, 2)) * (1 + 2 * freedom * ((double)mesa.width * mesa.depth - 1));
}

/* -1 if the surface is not uniform. */
static int uniform_height(const struct ensemble *ensemble)
{
    const double *mean = ensemble->moments.mean, sites = (double)model_sites(ensemble->model);
    const double height = rint(sqrt(mean[VALUE_HSQ]));
    const double most = height == 0 || sites == 1 ? MOST_ON_BARE : MOST_ON_COVERED;
    const bool uniform = sites * (1 - fabs(mean[VALUE_M])) / 2 < most && height <= MODEL_MAX_STEP &&
                         sites * fabs(mean[VALUE_HSQ] - height * height) < 1 + 2 * height;
    return uniform ? (int)height : -1;
}

/* `weight` is against the uniform surface, and `visits` is how many the samples should hold. */
static void add_excitation(struct excitations *found, const struct ensemble *ensemble, const struct sample *sample,
                           double weight, double visits)
{
    const struct moments *moments = &ensemble->moments;
    const double m = moments->mean[VALUE_M], m_variance = moments->mean[VALUE_M2] - m * m;
    found->weight += weight;
    if (visits >= ENOUGH_VISITS || weight == 1)
        found->are_missed |=
            weight * pow(sample->energy - moments->energy, 2) > 10 * moments->energy_variance + 1e-12 ||
            (!sample->lacks_m && weight * pow(sample->m - m, 2) > 10 * m_variance + 1e-12);
    if (visits >= ENOUGH_VISITS) return;
    double effects[OBS_COUNT];
    sample_effects(moments, ensemble->model, ensemble->temperature, sample, effects);
    for (int o = 0; o < OBS_COUNT; o++)
        found->least_error[o] = hypot(found->least_error[o], effects[o] * weight / sqrt(fmax(visits, 1)));
}

static void add_mesa(struct excitations *found, const struct ensemble *ensemble, struct mesa mesa, struct mesa uniform)
{
    const struct model *model = ensemble->model;
    const double at = ensemble->temperature, from = ensemble->sampled_temperature;
    const double weight = exp(fmin(0, log_weight(model, at, mesa) - log_weight(model, at, uniform)));
    if (weight < NEGLIGIBLE) return;
    const double visits = exp(fmin(0, log_weight(model, from, mesa) - log_weight(model, from, uniform))) *
                          ensemble->samples / visit_length(model, from, mesa, uniform);
    const struct sample sample = mesa_sample(model, mesa);
    add_excitation(found, ensemble, &sample, weight, visits);
}

/* ---- On a torus ---- */

/* Of a straight step that winds once. In the body-centred model it must turn at each vertex. */
static struct energy_terms line_terms(const struct model *model, int height)
{
    const bool zigzags = grid_of(model).has_diagonals || !model_has(model, HAS_FLAT_STEPS);
    const int64_t length = (int64_t)model->size * (zigzags ? 2 : 1);
    return (struct energy_terms){length * height, length * model_step_excess(model->steps, height), 0};
}

static double line_places(const struct model *model)
{
    return (double)winding_shell(model, 1).windings * model->size;
}

/* What the kinks of a lone line multiply its weight by, for each site that it advances. */
static double wandering(const struct model *model, double temperature)
{
    return 1 / tanh(winding_energy(model) / model->size / (2 * temperature));
}

/* A surface with `raised` sites at one height and the rest at 0, which comes in `places` like ones. */
struct shape {
    struct site_sums sums; /* but for the heights */
    int64_t raised;
    int height;
    double places, visit_length;
};

static void add_shape(struct excitations *found, const struct ensemble *ensemble, struct shape shape)
{
    const struct model *model = ensemble->model;
    const double energy = model_energy(model, shape.sums.terms);
    const double log_count = log(shape.places) + (double)shape.sums.loops * log(model_fugacity(model));
    const double weight = exp(fmin(0, log_count - energy / ensemble->temperature));
    if (weight < NEGLIGIBLE) return;
    site_sums_add(&shape.sums, shape.height, shape.raised);
    const struct sample sample = site_sums_sample(&shape.sums, model);
    add_excitation(found, ensemble, &sample, weight,
                   exp(fmin(0, log_count - energy / ensemble->sampled_temperature)) * ensemble->samples /
                       shape.visit_length);
}

/* Heights count from the lowest site, so a pit raises all the others. A mesa as wide as the torus is a strip. */
static void add_torus_mesa(struct excitations *found, const struct ensemble *ensemble, struct mesa mesa)
{
    const struct model *model = ensemble->model;
    const int64_t sites = model_sites(model);
    struct shape shape = {{.terms = mesa_terms(model, mesa), .loops = mesa.height},
                          (int64_t)mesa.width * mesa.depth,
                          mesa.height,
                          (double)sites,
                          visit_length(model, ensemble->sampled_temperature, mesa, (struct mesa){0})};
    if (mesa.width == model->size) {
        shape.sums = (struct site_sums){.terms = line_terms(model, mesa.height)};
        energy_terms_add(&shape.sums.terms, shape.sums.terms);
        shape.places = line_places(model) / 2;
    }
    add_shape(found, ensemble, shape);
    shape.raised = sites - shape.raised;
    if (mesa.width < model->size && model_has(model, HAS_SIGNED_HEIGHTS)) add_shape(found, ensemble, shape);
}

/* Its ground state has half the sites at 0 and half at 1, and any one of them can move by 2. */
static void add_body_centred_site(struct excitations *found, const struct ensemble *ensemble)
{
    const int64_t sites = model_sites(ensemble->model);
    struct shape shape = {{.terms = mesa_terms(ensemble->model, (struct mesa){1, 1, 1})}, 1, 2, (double)sites, 1};
    site_sums_add(&shape.sums, 1, sites / 2);
    add_shape(found, ensemble, shape);
}

static struct excitations excitations_of_torus(const struct ensemble *ensemble)
{
    const struct model *model = ensemble->model;
    const bool has_flat_steps = model_has(model, HAS_FLAT_STEPS);
    const double roughness = ensemble->moments.mean[VALUE_WIDTH2] - (has_flat_steps ? 0 : 0.25);
    const bool is_flat = (double)model_sites(model) * roughness < MOST_ON_BARE;
    struct excitations found = {.is_uniform = is_flat, .is_bare = is_flat};
    if (is_flat && !has_flat_steps) add_body_centred_site(&found, ensemble);
    if (!is_flat || !has_flat_steps) return found;
    for (struct mesa mesa = {0}; next_mesa(model, &mesa);)
        if (mesa.depth < model->size) add_torus_mesa(&found, ensemble, mesa);
    for (int height = 1; height <= highest_step(model); height++)
        add_shape(&found, ensemble,
                  (struct shape){{.terms = line_terms(model, height), .winding.x = height},
                                 .places = line_places(model),
                                 .visit_length = height * height});
    return found;
}

double winding_energy(const struct model *model)
{
    return model_has(model, HAS_WINDINGS) ? model_energy(model, line_terms(model, 1)) : 0;
}

/* A line that wanders must come back to its row, which costs less than its L places gain. Each of its steps keeps out
 * of three edges that other steps may hold. */
double least_winding_chance(const struct ensemble *ensemble)
{
    const struct model *model = ensemble->model;
    if (!model_has(model, HAS_FLAT_STEPS)) return 0;
    const double edges = (double)model_sites(model) * grid_of(model).neighbours / 2,
                 length = winding_energy(model) / model->tau;
    const double room = fmax(0, 1 - ensemble->moments.energy / (edges * fmin(model->tau, model->tau + model->eps1)));
    const double exponent = length * (3 * log(room) - model->tau / ensemble->temperature) +
                            model->size * log(wandering(model, ensemble->temperature));
    return fmin(0.5, winding_shell(model, 1).windings * exp(exponent));
}

/* ---- With either boundary ---- */

struct excitations excitations_of(const struct ensemble *ensemble)
{
    if (model_has(ensemble->model, HAS_WINDINGS)) return excitations_of_torus(ensemble);
    const int size = ensemble->model->size;
    const struct mesa uniform = {size, size, uniform_height(ensemble)};
    struct excitations found = {.is_uniform = uniform.height >= 0, .is_bare = uniform.height == 0};
    if (!found.is_uniform) return found;
    struct mesa mesa = {size, size, 0};
    do {
        if (mesa.width < size || mesa.depth < size || mesa.height != uniform.height)
            add_mesa(&found, ensemble, mesa, uniform);
    } while (next_mesa(ensemble->model, &mesa));
    return found;
}

double lone_site_energy(const struct model *model)
{
    return model->tau * (double)mesa_terms(model, (struct mesa){1, 1, 1}).length;
}

/* Up to size 2, nearly all loops are rectangles. */
bool loops_stay_small(const struct model *model, double temperature)
{
    return model->size <= 2 || widening(model, temperature) < 1;
}

double tower_activity(const struct ensemble *ensemble)
{
    struct model model = *ensemble->model;
    if (model_fugacity(&model) <= 1) return 0;
    if (ensemble->moments.mean[VALUE_PHI] < 0.1) model.substrate = 0; /* they stand on a layer */
    double sum = 0;
    for (int height = 1; height <= MODEL_MAX_STEP; height++)
        sum += exp(log_weight(&model, ensemble->sampled_temperature, (struct mesa){1, 1, height}));
    return sum / (double)model_sites(&model);
}

/* Of one more storey on a tower of one site. */
static double log_weight_of_storey(const struct model *model, double temperature)
{
    return log_weight(model, temperature, (struct mesa){1, 1, 2}) -
           log_weight(model, temperature, (struct mesa){1, 1, 1});
}

bool towers_grow_for_ever(const struct model *model, double temperature)
{
    return model->steps == STEPS_LINEAR && log_weight_of_storey(model, temperature) >= 0;
}

/* What steps that wind may add to the mean energy of a cold surface. */
static double energy_of_lines(const struct model *model, double temperature)
{
    double sum = 0;
    for (int height = 1; model_has(model, HAS_WINDINGS) && height <= highest_step(model); height++) {
        const double energy = model_energy(model, line_terms(model, height));
        sum +=
            energy * line_places(model) * exp(model->size * log(wandering(model, temperature)) - energy / temperature);
    }
    return sum;
}

bool energy_is_impossible(const struct model *model, double temperature, double energy)
{
    const double lone = log_weight(model, temperature, (struct mesa){1, 1, 1}),
                 storey = log_weight_of_storey(model, temperature);
    const double density = exp(lone) / (double)model_sites(model);
    if (model->substrate < 0 || widening(model, temperature) > 0.3 || storey > -2 || density > 0.01) return false;
    /* Wider and higher ones add less than the lone sites have. */
    return energy >
           10 * exp(lone) * (lone_site_energy(model) + model->substrate) + 10 * energy_of_lines(model, temperature);
}
