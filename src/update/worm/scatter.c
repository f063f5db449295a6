#include "update/worm/scatter.h"

#include <math.h>

enum { WEIGHT_BITS = 32 }; /* as many as a draw has */

double scatter_cost(const struct model *model, unsigned arrow)
{
    return model_energy(model, arrows_push_terms(STEPS_LINEAR, arrow_least_flow(arrow)));
}

double scatter_log_weight(const struct model *model, double temperature, unsigned arrow)
{
    return -(scatter_cost(model, arrow) + model->tau) / (2 * temperature);
}

/* Suwa and Todo (Phys. Rev. Lett. 105, 120603): lay the weights round a circle, turn it by the largest, and see where
 * each edge's arc lands. Rows and columns both add up to the weights. Of the six orders round the circle, the
 * anticlockwise one decorrelates fastest. */
static void allocate(const double weight[DIRECTIONS], double largest, double traffic[DIRECTIONS][DIRECTIONS])
{
    double start[2 * DIRECTIONS + 1] = {0};
    for (int arc = 0; arc < 2 * DIRECTIONS; arc++) start[arc + 1] = start[arc] + weight[arc % DIRECTIONS];
    for (int in = 0; in < DIRECTIONS; in++) {
        for (int out = 0; out < DIRECTIONS; out++) traffic[in][out] = 0;
        for (int arc = 0; arc < 2 * DIRECTIONS; arc++)
            traffic[in][arc % DIRECTIONS] +=
                fmax(0, fmin(start[in + 1] + largest, start[arc + 1]) - fmax(start[in] + largest, start[arc]));
    }
}

/* The last bit of exp differs between processors, and would break ties between equal chances in different ways. */
static double without_last_bits(double weight)
{
    int exponent;
    const double fraction = frexp(weight, &exponent);
    return ldexp(rint(ldexp(fraction, WEIGHT_BITS)), exponent - WEIGHT_BITS);
}

void scatter_chances(const struct model *model, double temperature, unsigned kinds, enum balance balance,
                     double chance[DIRECTIONS][DIRECTIONS])
{
    double cost[DIRECTIONS], weight[DIRECTIONS], traffic[DIRECTIONS][DIRECTIONS];
    int heaviest = 0;
    for (int d = 0; d < DIRECTIONS; d++) {
        cost[d] = scatter_cost(model, arrow_at(kinds, d));
        if (cost[d] < cost[heaviest]) heaviest = d;
    }
    for (int d = 0; d < DIRECTIONS; d++)
        weight[d] =
            cost[d] == cost[heaviest] ? 1 : without_last_bits(exp((cost[heaviest] - cost[d]) / (2 * temperature)));
    allocate(weight, 1, traffic);
    for (int in = 0; in < DIRECTIONS; in++) {
        double sum = 0;
        for (int out = 0; out < DIRECTIONS; out++) {
            chance[in][out] = traffic[in][out] + (balance == BALANCE_DETAILED ? traffic[out][in] : 0);
            sum += chance[in][out];
        }
        /* An arc too short to survive rounding is never chosen, but a swap can bring a head that came by it. */
        for (int out = 0; out < DIRECTIONS; out++) chance[in][out] = sum > 0 ? chance[in][out] / sum : out == heaviest;
    }
}
