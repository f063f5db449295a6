#include "analysis/published.h"

#include "model/family.h"
#include "model/parameters.h"

static const struct estimate table_1[QUANTITY_COUNT][PUBLISHED_ROWS] = {
    [QUANTITY_TC] = {{2.0875, 0.001}, {2.1685, 0.001}, {2.2065, 0.001}, {2.230, 0.001}, {2.2686, 0.0008}},
    [QUANTITY_BETA_NU] = {{0.065, 0.003}, {0.075, 0.002}, {0.083, 0.002}, {0.0925, 0.002}, {0.127, 0.004}},
    [QUANTITY_GAMMA_NU] = {{1.868, 0.008}, {1.85, 0.01}, {1.83, 0.01}, {1.815, 0.005}, {1.75, 0.02}},
    [QUANTITY_ALPHA_NU] = {{0.33, 0.03}, {0.26, 0.02}, {0.21, 0.02}, {0.17, 0.02}, {NAN, NAN}},
    [QUANTITY_BETAP_NU] = {{0.0317, 0.0015}, {0.034, 0.001}, {0.038, 0.002}, {0.042, 0.001}, {0.053, 0.002}},
    [QUANTITY_B] = {{0.031, 0.002}, {0.0326, 0.0015}, {0.038, 0.002}, {0.040, 0.003}, {0.0467, 0.0015}},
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
    for (int q = 0; q < QUANTITY_COUNT; q++)
        published.of[q] = QUANTITIES[q].in_paper ? table_1[q][row] : (struct estimate){NAN, NAN};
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

/* Hasenbusch and Pinn, J. Phys. A 30, 63 (1997), give K = tau / T_R for steps that cost tau |w| and tau w^2. */
struct estimate published_temperature(const struct model *model)
{
    const double tau = model->tau;
    const struct {
        struct model model;
        struct estimate k;
    } rough[] = {{{.tau = tau, .corrals = true}, {0.80608, 0.00002}},
                 {{.tau = tau, .corrals = true, .steps = STEPS_QUADRATIC}, {0.80608, 0.00002}},
                 {{.tau = tau, .corrals = true, .steps = STEPS_QUADRATIC, .eps1 = 2 * tau}, {0.6653, 0.0002}}};
    for (size_t i = 0; i < sizeof rough / sizeof *rough; i++)
        if (model_same_physics(model, &rough[i].model))
            return (struct estimate){tau / rough[i].k.value, tau * rough[i].k.error / pow(rough[i].k.value, 2)};
    struct published row;
    return published_find(model, &row) ? row.of[QUANTITY_TC] : (struct estimate){NAN, NAN};
}

struct published published_exact(const struct model *model)
{
    const struct solution solution = model_solution(model);
    const double n = solution.exists ? solution.fugacity : NAN, g = 8 - 4 * acos(-n / 2) / M_PI;
    struct published exact = {.eps1 = model->eps1, .g = {g, 0}, .n = {n, 0}, .q = NAN, .g_conj = NAN};
    for (enum quantity q = 0; q < QUANTITY_COUNT; q++)
        exact.of[q].value =
            solution.exists && quantity_is_temperature(q) ? solution.temperature : coulomb_predict(q, g);
    return exact;
}
