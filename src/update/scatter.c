#include "update/scatter.h"

#include <math.h>
#include <stdlib.h>

/* Of the traffic that the weights leave free, the share that goes straight on. It carries the head furthest, but all
 * of it would leave a hot worm no way to turn. */
static double straight_share = 0.8;

double scatter_cost(const struct model *model, unsigned arrow)
{
    static const int flows[] = {[ARROW_NONE] = 0, [ARROW_IN] = -1, [ARROW_OUT] = 1, [ARROW_IN_MANY] = -2};
    return model_energy(model, arrows_push_terms(STEPS_LINEAR, flows[arrow]));
}

double scatter_log_weight(const struct model *model, double temperature, unsigned arrow)
{
    return -(scatter_cost(model, arrow) + model->tau) / (2 * temperature);
}

/* A symmetric matrix whose rows add up to the weights. If one edge outweighs the other three it takes all their
 * traffic and bounces the rest. Otherwise nothing bounces: the sums fix traffic[i][j] - traffic[k][l] for each way of
 * pairing the four edges, and what is left can go to any pairing. */
static void allocate(const double weight[DIRECTIONS], double traffic[DIRECTIONS][DIRECTIONS])
{
    const double half = (weight[0] + weight[1] + weight[2] + weight[3]) / 2;
    double spare = half / 2;
    for (int j = 1; j < DIRECTIONS; j++) spare -= fabs(weight[0] + weight[j] - half) / 2;
    int heaviest = 0;
    for (int i = 1; i < DIRECTIONS; i++)
        if (weight[i] > weight[heaviest]) heaviest = i;

    for (int i = 0; i < DIRECTIONS; i++)
        for (int j = 0; j < DIRECTIONS; j++) {
            const double share = j == (i ^ 2) ? straight_share : (1 - straight_share) / 2;
            if (weight[heaviest] < half)
                traffic[i][j] = i == j ? 0 : fmax(0, weight[i] + weight[j] - half) + share * fmax(0, spare);
            else if (i == j)
                traffic[i][j] = i == heaviest ? 2 * (weight[i] - half) : 0;
            else
                traffic[i][j] = i == heaviest ? weight[j] : j == heaviest ? weight[i] : 0;
        }
}

void scatter_chances(const struct model *model, double temperature, unsigned kinds,
                     double chance[DIRECTIONS][DIRECTIONS])
{
    double weight[DIRECTIONS], least_cost = INFINITY;
    for (int d = 0; d < DIRECTIONS; d++) least_cost = fmin(least_cost, scatter_cost(model, arrow_at(kinds, d)));
    for (int d = 0; d < DIRECTIONS; d++) {
        const double cost = scatter_cost(model, arrow_at(kinds, d));
        /* The floor keeps a row from being empty; it is far too small for any edge to be chosen by it. */
        weight[d] = cost == least_cost ? 1 : fmax(1e-200, exp((least_cost - cost) / (2 * temperature)));
    }
    allocate(weight, chance);
    for (int in = 0; in < DIRECTIONS; in++) {
        const double sum = chance[in][0] + chance[in][1] + chance[in][2] + chance[in][3];
        for (int out = 0; out < DIRECTIONS; out++) chance[in][out] = sum > 0 ? chance[in][out] / sum : out == in;
    }
}
