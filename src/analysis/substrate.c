#include "analysis/substrate.h"

#include "analysis/diagnostics.h"
#include "model/family.h"

static const double SIGNIFICANT = 3; /* errors */

/* In the order in which they are looked for. */
enum doubt_kind { DOUBT_NONE, DOUBT_STRADDLE, DOUBT_BARE, DOUBT_MISS, DOUBT_FEW_CROSSINGS, DOUBT_DRIFT };

struct doubt {
    enum doubt_kind kind;
    int bare, covered; /* the largest size that is partly bare, and the next; 0 if there is none */
    int first;         /* the first crossing whose sizes feel the substrate */
};

static bool is_partly_bare(const struct curves *size)
{
    for (int i = 0; i < size->simulated_count; i++)
        if (curves_at(size, OBS_PHI, size->simulated[i]).value > MOST_PHI_IF_COVERED) return true;
    return false;
}

/* Above T_c phi is small too, but only a layer makes the odd heights outnumber the even ones. */
static bool shows_a_layer(const struct curves *size)
{
    for (int i = 0; i < size->simulated_count; i++) {
        const struct estimate m = curves_at(size, OBS_M, size->simulated[i]);
        if (m.value < -SIGNIFICANT * m.error) return true;
    }
    return false;
}

static enum doubt_kind doubt_of_phases(const struct model_analysis *model, struct doubt *doubt)
{
    bool has_layer = false;
    for (const struct curves *size = model->sizes; size < model->sizes + model->size_count; size++) {
        if (isnan(size->lowest)) continue;
        has_layer |= shows_a_layer(size);
        if (!doubt->covered) doubt->covered = size->model.size;
        if (is_partly_bare(size)) *doubt = (struct doubt){.bare = size->model.size};
    }
    if (!doubt->bare) return DOUBT_NONE;
    if (!doubt->covered) return DOUBT_BARE;
    return has_layer ? DOUBT_STRADDLE : DOUBT_NONE;
}

/* From this size on, a whole layer changes the energy by more than T. */
static double least_size(const struct model_analysis *model, double temperature)
{
    return sqrt(temperature / fabs(model->model.substrate));
}

static struct doubt find_doubt(const struct model_analysis *model)
{
    const struct crossings *crossings = &model->crossings;
    struct doubt doubt = {.kind = DOUBT_NONE};
    if (model_family(&model->model)->transition != TRANSITION_OF_UNKNOWN_KIND) return doubt;
    if (model->model.substrate < 0) doubt.kind = doubt_of_phases(model, &doubt);
    if (doubt.kind != DOUBT_NONE) return doubt;
    for (int i = 0; i < crossings->count; i++) {
        const struct crossing *crossing = &crossings->of[i];
        if (crossing->small <= doubt.bare || crossing->small < least_size(model, crossing->temperature.value))
            doubt.first = i + 1;
    }
    if (crossings_last_miss(crossings) != MISS_KINDS)
        doubt.kind = DOUBT_MISS;
    else if (crossings->count - doubt.first < CROSSINGS_TO_CONVERGE)
        doubt.kind = DOUBT_FEW_CROSSINGS;
    else if (!crossings_converge(crossings, doubt.first, model->sizes, model->size_count))
        doubt.kind = DOUBT_DRIFT;
    return doubt;
}

bool substrate_leaves_doubt(const struct model_analysis *model)
{
    return find_doubt(model).kind != DOUBT_NONE;
}

void substrate_warn_of_doubt(struct model_analysis *model)
{
    const struct doubt doubt = find_doubt(model);
    const struct crossings *crossings = &model->crossings;
    struct warnings *warnings = &model->warnings;
    const char *outcome =
        model->tc_fixed ? "nothing bears out a critical point at --tc" : "no critical point is claimed";
    switch (doubt.kind) {
    case DOUBT_NONE:
        break;
    case DOUBT_STRADDLE:
        warnings_advise(warnings, (struct advice){ACTION_LEAVE_OUT_SIZES, .value = doubt.covered},
                        "%s, since the sizes straddle two phases: up to %d the substrate is bare or partly so, and "
                        "from %d on a layer covers it. Only covered sizes scale, toward the T_c of substrate = 0",
                        outcome, doubt.bare, doubt.covered);
        break;
    case DOUBT_BARE:
        warnings_advise(warnings, ADVISE(LARGER_SIZES),
                        "%s, since even at size %d the substrate is bare or partly so, while a layer covers it at "
                        "large sizes. Only those scale, toward the T_c of substrate = 0",
                        outcome, doubt.bare);
        break;
    case DOUBT_MISS:
        warnings_add(warnings, "%s, since with a substrate energy the largest sizes must cross", outcome);
        crossings_warn_of_miss(crossings, crossings_last_miss(crossings), warnings);
        break;
    case DOUBT_FEW_CROSSINGS:
        /* Too few sizes have a warning of their own. */
        warnings_advise(warnings, model->size_count < FEWEST_SIZES ? ADVISE(NONE) : ADVISE(LARGER_SIZES),
                        "%s, since it takes %d crossings to see them converge, of sizes that feel the substrate "
                        "energy (%s), and there %s %d",
                        outcome, CROSSINGS_TO_CONVERGE,
                        model->model.substrate < 0 ? "covered ones" : "L^2 > T/substrate",
                        crossings->count - doubt.first == 1 ? "is" : "are", crossings->count - doubt.first);
        break;
    case DOUBT_DRIFT:
        warnings_advise(warnings, ADVISE(LARGER_OR_LONGER),
                        "%s, since the crossings are not seen to converge: from T = %.5g to %.5g their drift with ln L "
                        "does not slow by two errors",
                        outcome, crossings->of[doubt.first].temperature.value,
                        crossings->of[crossings->count - 1].temperature.value);
        break;
    }
}
