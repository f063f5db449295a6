/* From the whole-number sums over a surface to its sample. */
#include <math.h>

#include "model/family.h"
#include "model/measure.h"
#include "model/winding.h"

#define KEEP_IF_DEFINED(id, name, visibility, needed, ...)                                                             \
    if (!traits_suffice(traits, needed))                                                                               \
        sample.name = NAN;                                                                                             \
    else if (shell != 0 && (needed)&IF_UNWOUND)                                                                        \
        sample.name = 0;

struct sample site_sums_sample(const struct site_sums *site_sums, const struct model *model)
{
    const int64_t all = model_sites(model);
    const double sites = (double)all;
    const struct bulk_sums *bulk = &site_sums->bulk;
    const struct point winding = site_sums->winding;
    const unsigned traits = model_traits(model);
    const int shell = traits & HAS_WINDINGS ? winding_shell_of(model, winding) : 0;
    const double mean_height = (double)site_sums->heights / sites;
    struct sample sample = {
        .energy = model_energy(model, site_sums->terms),
        .lacks_m = shell != 0 || !traits_suffice(traits, OF_HEIGHTS),
        .m = (double)(all - 2 * site_sums->odd) / sites,
        .phi = (double)(all - site_sums->terms.covered) / sites,
        .hbar = mean_height,
        .h0 = site_sums->centre,
        .order2 = (double)(2 * all - 3 * site_sums->not_thirds) / (2 * sites),
        .order3 = (double)(all - 2 * site_sums->not_fourths + site_sums->odd) / sites,
        .hsq = (double)site_sums->squares / sites,
        .loops = (double)site_sums->loops / sites,
        .m_bulk = (double)(bulk->all - 2 * bulk->odd) / (double)bulk->all,
        .phi_bulk = (double)(bulk->all - bulk->covered) / (double)bulk->all,
        .hbar_bulk = (double)bulk->heights / (double)bulk->all,
        .width2 = (double)site_sums->squares / sites - mean_height * mean_height,
        .w2 = ((double)winding.x * winding.x + (double)winding.y * winding.y) / 2,
        .wind0 = shell == 0,
        .wind1 = shell == 1,
        .wind2 = shell == 2,
        .wind3 = shell == 3,
        .wind4 = shell == 4,
    };
    OBSERVABLE_TABLE(KEEP_IF_DEFINED, ROW_SKIPPED, ROW_SKIPPED)
    return sample;
}
