#include <stdio.h>
#include <stdlib.h>

#include "analysis/coulomb.h"
#include "analysis/published.h"
#include "support/unit.h"

static void table_1_gives_table_2(void **state)
{
    (void)state;
    for (int row = 0; row < PUBLISHED_ROWS; row++) {
        const struct published paper = published_row(row);
        double q;
        const struct estimate g = coulomb_paper_average(paper.of, &q);
        print_message("# eps1 = %g: g = %.4f(%.4f), Q = %.3f\n", paper.eps1, g.value, g.error, q);
        assert_near(g.value, paper.g.value, 0.004);
        assert_near(g.error, paper.g.error, 0.0015);
        assert_near(coulomb_conjectured_coupling(paper.eps1), paper.g_conj, 1e-4);
        assert_near(coulomb_fugacity(paper.g.value), paper.n.value, 0.001);
    }
}

static void the_ising_model_is_at_sixteen_thirds(void **state)
{
    (void)state;
    const struct published exact = published_exact(&(struct model){.eps1 = INFINITY, .tau = 2});
    assert_near(exact.of[QUANTITY_BETA_NU].value, 1.0 / 8, 1e-14);
    assert_near(exact.of[QUANTITY_GAMMA_NU].value, 7.0 / 4, 1e-14);
    assert_near(exact.of[QUANTITY_ALPHA_NU].value, 0, 1e-14);
    assert_near(exact.of[QUANTITY_BETAP_NU].value, 5.0 / 96, 1e-14);
    assert_near(exact.of[QUANTITY_INV_NU].value, 1, 1e-14);
    assert_near(exact.of[QUANTITY_B].value, 1 / (4 * sqrt(3) * M_PI), 1e-14);
}

static void each_exponent_gives_its_coupling_back(void **state)
{
    (void)state;
    for (enum quantity q = 0; q < QUANTITY_COUNT; q++)
        for (int tenths = 41; quantity_is_exponent(q) && tenths <= 60; tenths++)
            assert_near(coulomb_coupling(q, coulomb_predict(q, tenths / 10.0)), tenths / 10.0, 1e-12);
    assert_near(coulomb_coupling_slope(QUANTITY_BETA_NU, 0.125), -6 / (1.125 * 1.125), 1e-6);
    assert_true(isnan(coulomb_coupling(QUANTITY_BETAP_NU, 0.2)));
    assert_true(isnan(coulomb_coupling(QUANTITY_GAMMA_NU, 4.5)));
}

static void assert_next_number(char **text, double expected)
{
    const double number = strtod(*text, text);
    if (!isnan(number) || !isnan(expected)) assert_near(number, expected, 0);
}

static void assert_next_estimate(char **text, struct estimate expected)
{
    assert_next_number(text, expected.value);
    assert_next_number(text, expected.error);
}

static void the_built_in_tables_are_the_reference_ones(void **state)
{
    (void)state;
    char line[4096];
    const char *source = getenv("TERRACE_SOURCE");
    (void)snprintf(line, sizeof line, "%s/tests/reference/published.tsv", source ? source : ".");
    FILE *file = fopen(line, "r");
    assert_non_null(file);
    assert_non_null(fgets(line, sizeof line, file));
    for (int row = 0; row < PUBLISHED_ROWS; row++) {
        char *text = fgets(line, sizeof line, file);
        struct published paper;
        assert_non_null(text);
        assert_true(published_find(&(struct model){.eps1 = strtod(text, &text), .tau = 2}, &paper));
        for (enum quantity q = 0; q <= QUANTITY_B; q++)
            if (q != QUANTITY_TC_POWER && q != QUANTITY_INV_NU) assert_next_estimate(&text, paper.of[q]);
        assert_next_estimate(&text, paper.g);
        assert_next_number(&text, paper.q);
        assert_next_number(&text, paper.g_conj);
        assert_next_estimate(&text, paper.n);
    }
    assert_int_equal(fclose(file), 0);
    assert_false(published_find(&(struct model){.tau = 2, .corrals = true}, &(struct published){0}));
}

static void only_solved_models_have_exact_values(void **state)
{
    (void)state;
    const struct model triangular_ising = {.eps1 = INFINITY, .tau = 3, .lattice = LATTICE_HONEYCOMB};
    assert_near(published_exact(&triangular_ising).of[QUANTITY_TC].value, 6 / log(3), 1e-14);
    struct model model = triangular_ising;
    model.fugacity = M_SQRT2; /* the tricritical Ising model's loops */
    assert_near(published_exact(&model).g.value, 5, 1e-14);
    model.fugacity = 1;
    model.corrals = true;
    assert_near(published_exact(&model).of[QUANTITY_TC].value, 6 / log(2), 1e-14);
    assert_near(published_exact(&model).n.value, 2, 0);
    const struct model unsolved[] = {{.eps1 = 5, .tau = 2, .lattice = LATTICE_HONEYCOMB},
                                     {.eps1 = INFINITY, .tau = 2, .lattice = LATTICE_HONEYCOMB, .fugacity = 2.1},
                                     {.eps1 = INFINITY, .tau = 2, .lattice = LATTICE_HONEYCOMB, .substrate = 1},
                                     {.eps1 = INFINITY, .tau = 2, .fugacity = 0.5},
                                     {.eps1 = INFINITY, .tau = 2, .corrals = true}};
    for (size_t i = 0; i < LENGTH(unsolved); i++) {
        const struct published exact = published_exact(&unsolved[i]);
        assert_true(isnan(exact.n.value) && isnan(exact.of[QUANTITY_TC].value));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(table_1_gives_table_2), cmocka_unit_test(the_ising_model_is_at_sixteen_thirds),
        cmocka_unit_test(only_solved_models_have_exact_values), cmocka_unit_test(each_exponent_gives_its_coupling_back),
        cmocka_unit_test(the_built_in_tables_are_the_reference_ones)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
