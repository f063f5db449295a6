#include "analysis/fit_parameters.h"

#include <string.h>

#include "analysis/method.h"

enum { MOST_OF_A_LAW = 3 };

/* In the order of struct fit. */
static const char *const LAWS[][MOST_OF_A_LAW][2] = {
    [LAW_CONSTANT] = {{"A", "limit"}},
    [LAW_LOG] = {{"A", "constant"}, {"B", "amplitude"}},
    [LAW_POWER] = {{"a", "amplitude"}, {"b", "exponent"}},
    [LAW_POWER_EXP] = {{"a", "amplitude"}, {"b", "exponent"}},
    [LAW_BACKGROUND] = {{"A", "constant"}, {"b", "exponent"}, {"B", "amplitude"}}};

int fit_parameters_of_ansatz(const struct fit *fit, enum observable observable, struct fit_parameter *found)
{
    static const char *const letters[] = {"c", "d", "e", "f", "g"};
    const struct ansatz *ansatz = &fit->ansatz;
    const struct {
        enum correction kind;
        int omegas;
        double power;
    } corrections[] = {{CORRECTION_POWER, 1, ansatz->omega},
                       {CORRECTION_SQUARED, 2, 2 * ansatz->omega},
                       {CORRECTION_LOG, 0, 1},
                       {CORRECTION_INVERSE, 0, 1},
                       {CORRECTION_FURTHER, 0, ansatz->further}};
    int count = 0;
    for (; count < MOST_OF_A_LAW && LAWS[ansatz->law][count][0]; count++)
        found[count] = (struct fit_parameter){LAWS[ansatz->law][count][0], LAWS[ansatz->law][count][1],
                                              fit->parameters[count], NAN, .observable = observable};
    for (size_t i = 0, letter = 0; i < sizeof corrections / sizeof *corrections; i++) {
        if (!(ansatz->corrections & corrections[i].kind)) continue;
        found[count] = (struct fit_parameter){letters[letter++],
                                              corrections[i].kind == CORRECTION_LOG ? "log_correction" : "correction",
                                              fit->parameters[count],
                                              corrections[i].power,
                                              fit->free_omega ? corrections[i].omegas : 0,
                                              .observable = observable};
        count++;
    }
    return count;
}

static struct fit_parameter shared(const char *name, const char *meaning, struct estimate value)
{
    return (struct fit_parameter){name, meaning, value, NAN, .is_shared = true};
}

static int of_roughening(const struct kt_fit *fit, struct fit_parameter *found)
{
    static const char *const letters[KT_MOST_TERMS] = {"a", "b", "c"};
    int count = 0;
    if (fit->form.flow != KT_NO_FLOW) found[count++] = shared("u", "coupling", fit->coupling);
    for (int shell = 0; shell < fit->form.shells; shell++)
        for (int term = 0, place = 0; term < KT_MOST_TERMS; term++)
            if (fit->form.terms & 1U << term)
                found[count++] = (struct fit_parameter){letters[term], "correction", fit->amplitudes[shell][place++],
                                                        term ? 2.0 * term : NAN, .observable = kt_observable(shell)};
    return count;
}

static bool continues_fit(const struct scaling_fit *scaling, const struct scaling_fit *before)
{
    return scaling->role == before->role && !strcmp(scaling_fit_name(scaling), scaling_fit_name(before));
}

int fit_parameters_of(const struct model_analysis *model, int place, struct fit_parameter found[MOST_FIT_PARAMETERS])
{
    const struct scaling_fit *scaling = &model->scaling_fits[place];
    const char *name = scaling_fit_name(scaling);
    /* The fit that gives omega is that of g. */
    if (scaling->role == SCALING_FIT_VARIATION || !strcmp(name, "omega")) return 0;
    int count = 0;
    if (place == 0 || !continues_fit(scaling, scaling - 1)) {
        const bool is_fitted = scaling->fit.free_omega;
        found[count++] = shared(name, "result", scaling->result);
        if (is_fitted || (scaling->role == SCALING_FIT_CHOSEN && scaling->fit.ansatz.omega == model->omega.value))
            found[count++] = shared("omega", is_fitted ? "result" : "assumed",
                                    (struct estimate){model->omega.value, is_fitted ? model->omega.stat : NAN});
    }
    if (model->method == &roughening_method) return count + of_roughening(&model->kt.fit, found + count);
    return count + fit_parameters_of_ansatz(&scaling->fit, scaling->observable, found + count);
}
