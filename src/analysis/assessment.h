/* How far each result of an analysis can be trusted. It inherits the weaknesses of all that it rests on. */
#ifndef TERRACE_ANALYSIS_ASSESSMENT_H
#define TERRACE_ANALYSIS_ASSESSMENT_H

#include "analysis/analysis.h"

/* {0} is "ok". */
struct assessment {
    struct weakness samples;
    bool no_result, weak_fit;
};

/* The weakness of the samples, if they have one; else "no_result", "weak_fit" or "ok". */
const char *assessment_name(struct assessment assessment);
bool assessment_is_ok(struct assessment assessment);
struct assessment assessment_join(struct assessment a, struct assessment b);

/* Of the samples at any temperature: of one size, and of all. */
struct assessment assessment_of_size(const struct curves *size);
struct assessment assessment_of_sizes(const struct model_analysis *model);

struct assessment assessment_of_crossing(const struct model_analysis *model, const struct crossing *crossing);
struct assessment assessment_of_effective(const struct model_analysis *model, const struct effective *effective);
struct assessment assessment_of_effectives(const struct model_analysis *model);
struct assessment assessment_of_roughness(const struct model_analysis *model, const struct roughness *roughness);
struct assessment assessment_of_scaling_fit(const struct model_analysis *model, const struct scaling_fit *scaling);
struct assessment assessment_of_quantity(const struct model_analysis *model, enum quantity quantity);

/* Of all that the Coulomb gas gives. */
struct assessment assessment_of_couplings(const struct model_analysis *model);

/* Of all quantities and couplings together; with corrals, of all slopes. */
struct assessment assessment_of_model(const struct model_analysis *model);

#endif
