#include "analysis/published.h"

#include "model/parameters.h"

/* The columns are the quantities that are `in_paper`, as they come in their table. */
static const struct estimate table_1[PUBLISHED_ROWS][QUANTITY_COUNT] = {
    {{2.0875, 0.001}, {0.065, 0.003}, {1.868, 0.008}, {0.33, 0.03}, {0.0317, 0.0015}, {0.031, 0.002}},
    {{2.1685, 0.001}, {0.075, 0.002}, {1.85, 0.01}, {0.26, 0.02}, {0.034, 0.001}, {0.0326, 0.0015}},
    {{2.2065, 0.001}, {0.083, 0.002}, {1.83, 0.01}, {0.21, 0.02}, {0.038, 0.002}, {0.038, 0.002}},
    {{2.230, 0.001}, {0.0925, 0.002}, {1.815, 0.005}, {0.17, 0.02}, {0.042, 0.001}, {0.040, 0.003}},
    {{2.2686, 0.0008}, {0.127, 0.004}, {1.75, 0.02}, {NAN, NAN}, {0.053, 0.002}, {0.0467, 0.0015}},
};

static const struct published table_2[PUBLISHED_ROWS] = {
    {.eps1 = -1, .g = {5.629, 0.010}, .q = 0.759, .g_conj = 5.6261, .n = {0.574, 0.015}},
    {.eps1 = 0, .g = {5.579, 0.008}, .q = 0.986, .g_conj = 5.5759, .n = {0.649, 0.011}},
    {.eps1 = 1, .g = {5.535, 0.009}, .q = 0.802, .g_conj = 5.5297, .n = {0.714, 0.013}},
    {.eps1 = 2, .g = {5.488, 0.007}, .q = 0.731, .g_conj = 5.4890, .n = {0.783, 0.010}},
    {.eps1 = INFINITY, .g = {5.324, 0.016}, .q = 0.977, .g_conj = 5.3333, .n = {1.013, 0.043}},
};

struct published published_row(int row)
{
    struct published published = table_2[row];
    for (int q = 0, column = 0; q < QUANTITY_COUNT; q++)
        published.of[q] = QUANTITIES[q].in_paper ? table_1[row][column++] : (struct estimate){NAN, NAN};
    return published;
}

bool published_find(const struct model *model, struct published *row)
{
    for (int i = 0; i < PUBLISHED_ROWS; i++)
        if (model_same_physics(model, &(struct model){.eps1 = table_2[i].eps1, .tau = 2})) {
            *row = published_row(i);
            return true;
        }
    return false;
}

/* The n of the exponents. With corrals each loop can run either way, which doubles its weight. */
static double exact_fugacity(const struct model *model)
{
    const double n = model->corrals ? 2 : model_fugacity(model);
    const bool solved = model->lattice == LATTICE_HONEYCOMB ? n <= 2 : n == 1;
    return solved && isinf(model->eps1) && model->substrate == 0 ? n : NAN;
}

struct published published_exact(const struct model *model)
{
    const double n = exact_fugacity(model), g = 8 - 4 * acos(-n / 2) / M_PI;
    const double inverse_weight = model->lattice == LATTICE_HONEYCOMB ? sqrt(2 + sqrt(2 - n)) : 1 + M_SQRT2;
    struct published exact = {.eps1 = model->eps1, .g = {g, 0}, .n = {n, 0}, .q = NAN, .g_conj = NAN};
    for (enum quantity q = 0; q < QUANTITY_COUNT; q++)
        exact.of[q].value = isnan(n)                     ? NAN
                            : quantity_is_temperature(q) ? model->tau / log(inverse_weight)
                                                         : coulomb_predict(q, g);
    return exact;
}
