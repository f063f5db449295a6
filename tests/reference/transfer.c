/* Sums over all surfaces of a small lattice, for every variant of the model. It shares no code with the program.
 *
 *     transfer SIZE EPS1 SUBSTRATE QUADRATIC CORRALS HONEYCOMB FUGACITY T TOP
 *
 * prints the observables for tau = 2 and |h| <= TOP, and the mean numbers of sites with |h| = TOP and TOP - 1.
 *
 * Sites are added one by one, with a partial sum for each choice of the last L + 1 heights. A surface has a corral
 * exactly if it has a basin: a set of inner sites of equal height whose neighbours are all higher. So a partial sum is
 * also kept apart by the sets that may still turn out to be basins, and at the end only those with none count.
 * The loops are the Euler characteristics of the levels, which are sums of local terms. */
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LARGEST = 4, MOST_KINDS = 256, TAU = 2 };

/* Weighted sums of 1, of the powers of the energy and of m, and of quantities that add up over the sites. */
enum {
    Z,
    E,
    E2,
    M,
    M2,
    M3,
    M4,
    PHI,
    HBAR,
    H0,
    ORDER2,
    ORDER3,
    HSQ,
    M_BULK,
    PHI_BULK,
    HBAR_BULK,
    TOP,
    NEXT,
    LOOPS,
    SUMS
};

static int size, top, lowest, range;
static double eps1, substrate, fugacity, temperature;
static bool quadratic, corrals, honeycomb;

/* The partial sums, by the possible basins and then by the heights, with the newest as the lowest digit. */
struct stage {
    int kinds;
    unsigned basins[MOST_KINDS];
    double (*sums[MOST_KINDS])[SUMS];
};

static size_t power(int exponent)
{
    return exponent ? (size_t)range * power(exponent - 1) : 1;
}

/* The site to the south-west matters only to a diagonal step and to the loops. */
static int heights_kept(void)
{
    return size + (honeycomb || !corrals);
}

static double (*sums_of(struct stage *stage, unsigned basins))[SUMS]
{
    for (int kind = 0; kind < stage->kinds; kind++)
        if (stage->basins[kind] == basins) return stage->sums[kind];
    double(*sums)[SUMS] = calloc(power(heights_kept()), sizeof *sums);
    if (!sums || stage->kinds == MOST_KINDS) abort();
    stage->basins[stage->kinds] = basins;
    return stage->sums[stage->kinds++] = sums;
}

/* A set of inner sites has a bit for each. */
static unsigned inner_bit(int x, int y)
{
    return x > 0 && y > 0 && x < size - 1 && y < size - 1 ? 1U << ((y - 1) * (size - 2) + x - 1) : 0;
}

static unsigned all_basins(void)
{
    return corrals || size < 3 ? 0 : (1U << (1 << (size - 2) * (size - 2))) - 2;
}

/* The sets that can be basins if site a is `lead` above its neighbour b. */
static unsigned basins_allowed(unsigned a, unsigned b, int lead)
{
    unsigned allowed = 0;
    for (unsigned set = 1; set < 16; set++)
        allowed |= (unsigned)(set & a ? (set & b ? lead == 0 : lead < 0) : !(set & b) || lead > 0) << set;
    return allowed;
}

static double step_cost(int a, int b)
{
    const int w = abs(a - b);
    return TAU * w + (w < 2 ? 0 : eps1 * (w - 1) * (quadratic ? w / 2.0 : 1));
}

static int least(int a, int b)
{
    return a < b ? a : b;
}

/* Sites less joins plus triangles, over all levels, that a site of height h completes. */
static int new_loops(int h, int west, int south, int south_west)
{
    const int of_both = h - least(h, west) - least(h, south) - least(h, south_west) +
                        least(h, least(west, south_west)) + least(h, least(south, south_west));
    if (honeycomb) return of_both;
    const int across = least(west, south);
    return of_both - across + least(across, h) + least(across, south_west) - least(across, least(h, south_west));
}

static void site_values(int x, int y, int h, double values[SUMS])
{
    const double share = 1.0 / (size * size), side = size + 1, sign = h % 2 ? -1 : 1;
    const double window = size == 1 ? 1 : pow(2 * sin(M_PI * (x + 1) / side) * sin(M_PI * (y + 1) / side) / side, 2);
    const double all[SUMS] = {[M] = sign * share,
                              [PHI] = (h == 0) * share,
                              [HBAR] = h * share,
                              [H0] = x == size / 2 && y == size / 2 ? h : 0,
                              [ORDER2] = cos(2 * M_PI * h / 3) * share,
                              [ORDER3] = cos(2 * M_PI * h / 4) * share,
                              [HSQ] = h * h * share,
                              [M_BULK] = sign * window,
                              [PHI_BULK] = (h == 0) * window,
                              [HBAR_BULK] = h * window,
                              [TOP] = abs(h) == top,
                              [NEXT] = abs(h) == top - 1};
    memcpy(values, all, sizeof all);
}

static void add_term(double *to, const double *from, double weight, const double *values)
{
    const double e = values[E], m = values[M], z = from[Z];
    to[Z] += weight * z;
    to[E] += weight * (from[E] + e * z);
    to[E2] += weight * (from[E2] + e * (2 * from[E] + e * z));
    to[M] += weight * (from[M] + m * z);
    to[M2] += weight * (from[M2] + m * (2 * from[M] + m * z));
    to[M3] += weight * (from[M3] + m * (3 * from[M2] + m * (3 * from[M] + m * z)));
    to[M4] += weight * (from[M4] + m * (4 * from[M3] + m * (6 * from[M2] + m * (4 * from[M] + m * z))));
    for (int i = PHI; i < SUMS; i++) to[i] += weight * (from[i] + values[i] * z);
}

/* Adds site (x, y) with height h. Returns what that adds to the partition function, after division by `scale`. */
static double add_site(const struct stage *before, struct stage *after, int x, int y, int h, double scale)
{
    const int last = size - 1, kept = heights_kept();
    const size_t states = power(kept), row = power(size), south_place = power(last);
    const int rim = (x == last) + (y == last) + (honeycomb && (x == last || y == last));
    const double own = rim ? rim * step_cost(h, 0) : 0, log_fugacity = log(fugacity);
    const unsigned here = inner_bit(x, y),
                   others[] = {inner_bit(x - 1, y), inner_bit(x, y - 1), inner_bit(x - 1, y - 1)};
    unsigned allowed[3][3];
    for (int i = 0; i < 9; i++) allowed[i / 3][i % 3] = basins_allowed(here, others[i / 3], i % 3 - 1);
    double values[SUMS], total = 0;
    site_values(x, y, h, values);
    for (int kind = 0; kind < before->kinds; kind++)
        for (size_t state = 0; state < states; state++) {
            const double *from = before->sums[kind][state];
            if (from[Z] == 0) continue;
            const int near[] = {x ? lowest + (int)(state % (size_t)range) : 0,
                                y ? lowest + (int)(state / south_place % (size_t)range) : 0,
                                x && y && kept > size ? lowest + (int)(state / row) : 0};
            unsigned basins = before->basins[kind];
            values[E] = own + (h ? substrate : 0);
            for (int i = 0; i < 2 + honeycomb; i++) {
                values[E] += step_cost(h, near[i]);
                basins &= allowed[i][1 + (h > near[i]) - (h < near[i])];
            }
            if (isinf(values[E])) continue;
            values[LOOPS] = corrals ? 0 : new_loops(h, near[0], near[1], near[2]);
            const double weight = exp(values[LOOPS] * log_fugacity - values[E] / temperature) / scale;
            add_term(sums_of(after, basins)[(state * (size_t)range + (size_t)(h - lowest)) % states], from, weight,
                     values);
            total += weight * from[Z];
        }
    return total;
}

static void sum_surfaces(double means[SUMS])
{
    struct stage stage = {0};
    double scale = 1;
    sums_of(&stage, all_basins())[0][Z] = 1;
    for (int site = 0; site < size * size; site++) {
        struct stage next = {0};
        double total = 0;
        for (int h = lowest; h <= top; h++) total += add_site(&stage, &next, site % size, site / size, h, scale);
        for (int kind = 0; kind < stage.kinds; kind++) free(stage.sums[kind]);
        stage = next;
        scale = total;
    }
    double(*sums)[SUMS] = sums_of(&stage, 0);
    for (size_t state = 0; state < power(heights_kept()); state++)
        for (int i = 0; i < SUMS; i++) means[i] += sums[state][i];
    for (int i = SUMS - 1; i >= 0; i--) means[i] /= means[Z];
    for (int kind = 0; kind < stage.kinds; kind++) free(stage.sums[kind]);
}

int main(int argc, char **argv)
{
    double given[9], of[SUMS] = {0};
    if (argc != 10) return 2;
    for (int i = 0; i < 9; i++) given[i] = strtod(argv[i + 1], NULL);
    size = (int)given[0], eps1 = given[1], substrate = given[2];
    quadratic = given[3] != 0, corrals = given[4] != 0, honeycomb = given[5] != 0;
    fugacity = given[6], temperature = given[7], top = (int)given[8];
    if (size < 1 || size > LARGEST || top < 1) return 2;
    lowest = corrals ? -top : 0;
    range = top - lowest + 1;
    sum_surfaces(of);
    const double sites = size * size, t = temperature;
    const struct {
        const char *name;
        double value;
    } results[] = {{"e", of[E] / sites},
                   {"c", (of[E2] - of[E] * of[E]) / (sites * t * t)},
                   {"m", of[M]},
                   {"m2", of[M2]},
                   {"binder", 1 - of[M4] / (3 * of[M2] * of[M2])},
                   {"chi", sites * (of[M2] - of[M] * of[M]) / t},
                   {"chi0", sites * of[M2] / t},
                   {"phi", of[PHI]},
                   {"hbar", of[HBAR]},
                   {"h0", of[H0]},
                   {"order2", of[ORDER2]},
                   {"order3", of[ORDER3]},
                   {"hsq", of[HSQ]},
                   {"loops", corrals ? NAN : of[LOOPS] / sites},
                   {"m_bulk", of[M_BULK]},
                   {"phi_bulk", of[PHI_BULK]},
                   {"hbar_bulk", of[HBAR_BULK]},
                   {"at_top", of[TOP]},
                   {"below_top", of[NEXT]}};
    for (size_t i = 0; i < sizeof results / sizeof *results; i++)
        if (printf("%s %.17g\n", results[i].name, results[i].value) < 0) return 1;
    return 0;
}
