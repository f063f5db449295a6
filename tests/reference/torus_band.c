/* Sums over the surfaces of a small torus in one band of energies, for exact_torus.py. It shares no code with the
 * program.
 *
 *     torus_band SIZE EPS1 STEPS CORRALS HONEYCOMB FUGACITY T LOW HIGH MOST_TRIES
 *
 * prints weighted sums over all heights and windings with LOW < E <= HIGH, for tau = 2. STEPS is 0 for linear, 1 for
 * quadratic and 2 for bcsos. It fails if that takes more than MOST_TRIES trial heights.
 *
 * Sites get their heights one by one, and a branch ends when even its cheapest completion lies above the band. Corrals
 * and loops are found in each whole surface, by floods of the covering plane. */
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

enum { TAU = 2, LARGEST = 6, MOST_SITES = LARGEST * LARGEST, TALLEST = 200, REACH = MOST_SITES + LARGEST };
enum { LINEAR, QUADRATIC, BCSOS };

/* No term of any sum is negative. Those from LEVEL on are over the surfaces that do not wind. */
enum { Z, E, E2, LOOPS, W2, WIND1, WIND2, WIND3, WIND4, LEVEL, EVEN, M2, M4, PHI, HBAR, WIDTH2, SUMS };
static const char *const names[SUMS] = {"z",     "e",     "e2",   "loops", "w2", "wind1", "wind2", "wind3",
                                        "wind4", "level", "even", "m2",    "m4", "phi",   "hbar",  "width2"};

/* The first 4 are the square lattice's neighbours, the first 6 the honeycomb's, and all 8 touch at least a corner. */
static const struct point {
    int x, y;
} around[8] = {{1, 0}, {-1, 0}, {0, 1}, {0, -1}, {1, 1}, {-1, -1}, {-1, 1}, {1, -1}};

static int size, sites, steps, directions, tallest;
static bool corrals, honeycomb;
static double eps1, fugacity, temperature, low, high, tries_left;

/* The least energy of k steps in a row along around[2 * direction] that rise or fall by r: [direction][k][r]. */
static double cheapest[4][LARGEST + 1][LARGEST * TALLEST + 1];

/* For a coordinate of the covering plane, plus REACH: its place in the period, and which period that is. */
static int place[2 * REACH + 1], period[2 * REACH + 1];

static int heights[MOST_SITES], wx, wy, equivalent_windings;
static long double sums[SUMS];
static long long surfaces;

static void fail(const char *why)
{
    (void)fprintf(stderr, "%s\n", why);
    exit(1);
}

static int site_at(int x, int y)
{
    return place[y + REACH] * size + place[x + REACH];
}

static int height_at(int x, int y)
{
    return heights[site_at(x, y)] + wx * period[x + REACH] + wy * period[y + REACH];
}

/* A flood of the covering plane. The sets flooded here are plateaus and pieces of {h >= k}. One that holds two images
 * of a site is infinite: moved from one image to the other, in the direction that does not go down, it lies in itself.
 */
struct flood {
    int count;
    struct point points[MOST_SITES];
    unsigned char number_of_site[MOST_SITES]; /* from 1, or 0 if dry */
};

/* False if that shows the set to be infinite. */
static bool flood_add(struct flood *flood, int x, int y)
{
    unsigned char *number = &flood->number_of_site[site_at(x, y)];
    if (*number) return flood->points[*number - 1].x == x && flood->points[*number - 1].y == y;
    flood->points[flood->count++] = (struct point){x, y};
    *number = (unsigned char)flood->count;
    return true;
}

static void flood_start(struct flood *flood, int site)
{
    flood->count = 0;
    for (int i = 0; i < MOST_SITES; i++) flood->number_of_site[i] = 0;
    flood_add(flood, site % size, site / size);
}

/* Whether the site's plateau is finite and has no lower neighbour. */
static bool in_corral(int site)
{
    struct flood flood;
    flood_start(&flood, site);
    for (int i = 0; i < flood.count; i++)
        for (int d = 0; d < (honeycomb ? 6 : 4); d++) {
            const int x = flood.points[i].x + around[d].x, y = flood.points[i].y + around[d].y, h = height_at(x, y);
            if (h < heights[site] || (h == heights[site] && !flood_add(&flood, x, y))) return false;
        }
    return true;
}

/* Whether the site's piece of {h >= level} is finite, and the site is the first of its highest ones. */
static bool is_summit(int site, int level)
{
    struct flood flood;
    flood_start(&flood, site);
    for (int i = 0; i < flood.count; i++)
        for (int d = 0; d < (honeycomb ? 6 : 8); d++) {
            const int x = flood.points[i].x + around[d].x, y = flood.points[i].y + around[d].y, h = height_at(x, y);
            if (h > heights[site] || (h == heights[site] && site_at(x, y) < site)) return false;
            if (h >= level && !flood_add(&flood, x, y)) return false;
        }
    return true;
}

/* Each loop that does not wind is the rim of a finite piece, which has one summit. */
static int count_loops(void)
{
    int loops = 0;
    for (int site = 0; site < sites; site++)
        for (int level = heights[site]; is_summit(site, level); level--) loops++;
    return loops;
}

/* From 1 to 4, or 0 for any other winding. */
static int winding_shell(void)
{
    static const int of_square[] = {1, 2, 4, 5}, of_honeycomb[] = {1, 3, 4, 7}, of_bcsos[] = {4, 8, 16, 20};
    const int *shells = honeycomb ? of_honeycomb : steps == BCSOS ? of_bcsos : of_square;
    for (int k = 0; k < 4; k++)
        if (shells[k] == wx * wx + wy * wy + (honeycomb ? wx * wy : 0)) return k + 1;
    return 0;
}

/* SIZE times the mean tilt's height at a site. Less that, the heights are periodic. */
static int tilt_at(int x, int y)
{
    return wx * x + wy * y;
}

static void add_heights(double weight)
{
    double even = 0, zero = 0, total = 0, squares = 0;
    for (int site = 0; site < sites; site++) {
        const int h = heights[site];
        even += h % 2 == 0, zero += h == 0, total += h, squares += h * h;
    }
    const double m = 2 * even / sites - 1;
    sums[LEVEL] += weight;
    sums[EVEN] += weight * even / sites;
    sums[M2] += weight * m * m;
    sums[M4] += weight * m * m * m * m;
    sums[PHI] += weight * zero / sites;
    sums[HBAR] += weight * total / sites;
    sums[WIDTH2] += weight * (squares * sites - total * total) / (sites * sites);
}

/* Only surfaces whose first site is a lowest one, less the tilt, are made. Of the translations of a surface, as many
 * are of that kind as it has lowest sites. */
static void add_surface(double energy)
{
    if (energy <= low || energy > high) return;
    for (int site = 0; site < sites && !corrals; site++)
        if (in_corral(site)) return;
    int lowest_sites = 0;
    for (int y = 0; y < size; y++)
        for (int x = 0; x < size; x++) lowest_sites += size * heights[y * size + x] == tilt_at(x, y);
    const int loops = corrals ? 0 : count_loops(), shell = winding_shell();
    const double weight =
        exp(loops * log(fugacity) - energy / temperature) * equivalent_windings * sites / lowest_sites;
    surfaces++;
    sums[Z] += weight;
    sums[E] += weight * energy;
    sums[E2] += weight * energy * energy;
    sums[LOOPS] += weight * loops;
    sums[W2] += weight * (wx * wx + wy * wy) / 2;
    if (shell) sums[WIND1 + shell - 1] += weight;
    if (wx == 0 && wy == 0) add_heights(weight);
}

static double least_energy(int direction, int count, int rise)
{
    return abs(rise) > count * tallest ? INFINITY : cheapest[direction][count][abs(rise)];
}

/* The steps of each direction form closed lines. `bound` is the energy of the steps that are fixed, plus the least
 * that each line needs to close. With all heights fixed, that is the energy. */
static void choose_height(int site, double bound)
{
    if (site == sites) {
        add_surface(bound);
        return;
    }
    const int x = site % size, y = site / size, first = x ? 0 : 1, last = y ? directions - 1 : 0;
    int before[4] = {0}, end[4] = {0}, left[4] = {0};
    for (int d = first; d <= last; d++) {
        const struct point along = around[2 * (size_t)d];
        left[d] = size - (d ? y : x);
        before[d] = height_at(x - along.x, y - along.y);
        end[d] = height_at(x + (left[d] - size) * along.x, y + (left[d] - size) * along.y) + tilt_at(along.x, along.y);
        bound -= least_energy(d, left[d] + 1, end[d] - before[d]);
    }
    const double limit = high + 1e-6; /* rounding must not lose a surface on the band's edge */
    int widest = 1;
    while (bound + least_energy(first, 1, widest + 1) <= limit) widest++;
    for (int h = before[first] + widest; h >= before[first] - widest && size * h >= tilt_at(x, y); h--) {
        if (--tries_left < 0) fail("too many surfaces to sum");
        double next = bound;
        for (int d = first; d <= last; d++)
            next += least_energy(d, 1, h - before[d]) + least_energy(d, left[d], end[d] - h);
        heights[site] = h;
        if (next <= limit) choose_height(site + 1, next);
    }
}

/* Half turns and the mirror x = y are symmetries of both lattices, and the mirror x = 0 of the square one. */
static void choose_winding(void)
{
    for (wx = 0; wx <= size * tallest; wx++)
        for (wy = honeycomb ? -wx : 0; wy <= wx; wy++) {
            equivalent_windings = wx == 0 ? 1 : (abs(wy) == wx ? 2 : 4) * (honeycomb || wy == 0 ? 1 : 2);
            double bound = 0;
            for (int d = 0; d < 2 * directions; d += 2)
                bound += size * least_energy(d / 2, size, tilt_at(around[d].x, around[d].y));
            if (bound <= high + 1e-6) choose_height(1, bound);
        }
}

static double step_energy(int direction, int w)
{
    if (steps == BCSOS && direction < 2) return w == 1 ? 0 : INFINITY;
    if (steps == BCSOS) return w == 0 ? 0 : w == 2 ? TAU : INFINITY;
    return TAU * w + (w < 2 ? 0 : eps1 * (w - 1) * (steps == QUADRATIC ? w / 2.0 : 1));
}

static void make_tables(void)
{
    for (int i = -REACH; i <= REACH; i++) {
        place[i + REACH] = (i % size + size) % size;
        period[i + REACH] = (i - place[i + REACH]) / size;
    }
    for (tallest = 2; step_energy(0, tallest + 1) <= high; tallest++)
        if (tallest == TALLEST) fail("the steps grow too tall");
    for (int d = 0; d < directions; d++)
        for (int count = 1; count <= size; count++)
            for (int rise = 0; rise <= count * tallest; rise++) {
                double least = INFINITY;
                for (int w = -tallest; w <= tallest; w++)
                    least = fmin(least, step_energy(d, abs(w)) + least_energy(d, count - 1, rise - w));
                cheapest[d][count][rise] = least;
            }
}

static void read_arguments(int argc, char **argv)
{
    double given[10];
    if (argc != 11) fail("usage: torus_band SIZE EPS1 STEPS CORRALS HONEYCOMB FUGACITY T LOW HIGH MOST_TRIES");
    for (int i = 0; i < 10; i++) {
        char *rest;
        given[i] = strtod(argv[i + 1], &rest);
        if (rest == argv[i + 1] || *rest) fail("an argument is not a number");
    }
    if (!(given[0] >= 3 && given[0] <= LARGEST)) fail("the size must be from 3 to 6");
    if (!(given[2] >= LINEAR && given[2] <= BCSOS)) fail("there is no such law of steps");
    size = (int)given[0], eps1 = given[1], steps = (int)given[2], corrals = given[3] != 0, honeycomb = given[4] != 0;
    fugacity = given[5], temperature = given[6], low = given[7], high = given[8], tries_left = given[9];
    sites = size * size, directions = steps == BCSOS ? 4 : honeycomb ? 3 : 2;
    if (!(temperature > 0 && fugacity > 0 && isfinite(temperature + fugacity + high)))
        fail("T and the fugacity must be positive, and they and the band finite");
    if (corrals && fugacity != 1) fail("with corrals there is no fugacity");
    if (steps == BCSOS && (size % 2 || honeycomb || !corrals))
        fail("bcsos needs an even size, the square lattice and corrals");
    if (steps != BCSOS && !(steps == LINEAR ? eps1 > -TAU : eps1 >= 0)) fail("eps1 is out of range");
}

int main(int argc, char **argv)
{
    read_arguments(argc, argv);
    make_tables();
    choose_winding();
    for (int i = 0; i < SUMS; i++)
        if (printf("%s %.17Lg\n", names[i], sums[i]) < 0) return 1;
    return printf("surfaces %lld\n", surfaces) < 0 || fflush(stdout) != 0;
}
