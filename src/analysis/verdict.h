/* How far each result of an analysis can be trusted. It inherits the weaknesses of all that it rests on. */
#ifndef TERRACE_ANALYSIS_VERDICT_H
#define TERRACE_ANALYSIS_VERDICT_H

#include "analysis/analysis.h"

/* {0} is "ok". */
struct verdict {
    struct doubt samples;
    bool no_result, weak_fit;
};

/* The weakness of the samples, if they have one; else "no_result", "weak_fit" or "ok". */
const char *verdict_name(struct verdict verdict);
bool verdict_is_ok(struct verdict verdict);
struct verdict verdict_join(struct verdict a, struct verdict b);

/* Of the samples at any temperature: of one size, and of all. */
struct verdict verdict_of_size(const struct curves *size);
struct verdict verdict_of_sizes(const struct model_analysis *model);

struct verdict verdict_of_crossing(const struct model_analysis *model, const struct crossing *crossing);
struct verdict verdict_of_effective(const struct model_analysis *model, const struct effective *effective);
struct verdict verdict_of_effectives(const struct model_analysis *model);
struct verdict verdict_of_roughness(const struct model_analysis *model, const struct roughness *roughness);
struct verdict verdict_of_trial(const struct model_analysis *model, const struct trial *trial);
struct verdict verdict_of_quantity(const struct model_analysis *model, enum quantity quantity);

/* Of all that the Coulomb gas gives. */
struct verdict verdict_of_couplings(const struct model_analysis *model);

/* Of all quantities and couplings together; with corrals, of all slopes. */
struct verdict verdict_of_model(const struct model_analysis *model);

#endif
