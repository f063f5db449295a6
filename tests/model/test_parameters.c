#include <string.h>

#include "model/family.h"
#include "model/parameters.h"
#include "support/unit.h"

static const struct model paper = {.size = 9, .eps1 = 0, .tau = 2};

/* The paper's model with one parameter at another value. */
static struct model varied(const struct parameter *row)
{
    struct model model = paper;
    void *field = (char *)&model + row->offset;
    if (row->type == PARAMETER_REAL) *(double *)field = row->standard + 0.25;
    if (row->type == PARAMETER_FLAG) *(bool *)field = row->standard == 0;
    if (row->type == PARAMETER_CHOICE) *(unsigned *)field = row->standard == 0;
    return model;
}

static void every_parameter_keeps_models_apart(void **state)
{
    (void)state;
    FOR_EACH_PARAMETER (row) {
        const struct model other = varied(row);
        double distances[LIKENESSES];
        model_distances(&paper, &other, distances);
        assert_true(distances[row->likeness] > 0);
        assert_true(model_compare(&paper, &other) * model_compare(&other, &paper) == -1);
        assert_string_not_equal(model_name(&paper).text, model_name(&other).text);
        assert_string_not_equal(model_label(&paper).text, model_label(&other).text);
    }
    assert_true(model_same_physics(&paper, &(struct model){.size = 5, .tau = 2, .fugacity = 1}));
}

static void names_and_labels_are_as_released(void **state)
{
    (void)state;
    const struct model all = {.eps1 = INFINITY,
                              .tau = 3,
                              .substrate = -0.5,
                              .steps = STEPS_QUADRATIC,
                              .corrals = true,
                              .fugacity = 1.5,
                              .lattice = LATTICE_HONEYCOMB};
    assert_string_equal(model_label(&paper).text, "eps1 = 0");
    assert_string_equal(model_label(&all).text,
                        "eps1 = inf, tau = 3, substrate = -0.5, quadratic steps, corrals, fugacity = 1.5, honeycomb");
    assert_string_equal(model_name(&all).text, "epsinf_tau3_substrate-0.5_quadratic_corrals_n1.5_honeycomb");
    assert_string_equal(model_run_name(&all).text, "epsinf_n1.5_honeycomb");
}

static void the_solved_models_have_their_known_temperatures(void **state)
{
    (void)state;
    const struct model ising = {.eps1 = INFINITY, .tau = 2};
    struct model loops = {.eps1 = INFINITY, .tau = 2, .lattice = LATTICE_HONEYCOMB, .fugacity = 0.5};
    assert_near(model_solution(&ising).temperature, 2.269185, 1e-6);
    assert_near(model_solution(&loops).temperature, 3.41631, 1e-5);
    loops.fugacity = 1, loops.corrals = true;
    assert_near(model_solution(&loops).temperature, 5.77078, 1e-5);
    loops.substrate = 0.1;
    assert_false(model_solution(&loops).exists || model_solution(&paper).exists);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_parameter_keeps_models_apart),
                                       cmocka_unit_test(names_and_labels_are_as_released),
                                       cmocka_unit_test(the_solved_models_have_their_known_temperatures)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
