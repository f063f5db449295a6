/* The yardstick for speed: the paper's two algorithms as published, plainly coded, at tau = 2. Do not tune it.
 *
 *   baseline L EPS1 T SECONDS [SEED]        (EPS1 = inf runs Wolff, anything else the worm)
 *
 * For m and e it prints the mean, its error, the cost (error^2 x CPU seconds) and the number of independent samples.
 * A cost is itself uncertain by about sqrt(12 / independent samples). */
#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static int size, width, offset[4]; /* east, north, west, south on a padded grid */
static double eps1, temperature;
static int *height, *seen, *queue, stamp;
static uint8_t *inside;
static uint64_t state[4], work;

static uint64_t rotate(uint64_t x, int k)
{
    return x << k | x >> (64 - k);
}
static inline uint64_t draw(void) /* xoshiro256++ */
{
    uint64_t r = rotate(state[0] + state[3], 23) + state[0], t = state[1] << 17;
    state[2] ^= state[0], state[3] ^= state[1], state[1] ^= state[2], state[0] ^= state[3];
    state[2] ^= t, state[3] = rotate(state[3], 45);
    return r;
}
static int at(int x, int y)
{
    return (y + 1) * width + x + 1;
}
static int anywhere(int n)
{
    uint64_t r = draw();
    return at((int)((r >> 32) * (uint64_t)n >> 32), (int)((r & 0xffffffff) * (uint64_t)n >> 32));
}

/* ---- The worm ---- */
static int8_t (*flow)[4]; /* signed weight leaving a vertex */
static uint8_t *leaving, *entering;
static uint64_t accept[2]; /* for 0 -> 1 and for w -> w + 1 */
static struct {
    int vertex, direction, angle, turn;
} * stack;

static inline void set_flow(int u, int d, int w)
{
    flow[u][d] = (int8_t)w;
    leaving[u] = (uint8_t)((leaving[u] & ~(1 << d)) | (w > 0) << d);
    entering[u] = (uint8_t)((entering[u] & ~(1 << d)) | (w < 0) << d);
}
static int makes_corral(int u, int d0)
{
    int v = u + offset[d0], depth = 0;
    if (!entering[u] || !leaving[v]) return 0;
    seen[v] = ++stamp;
    stack[0].vertex = v, stack[0].direction = d0, stack[0].angle = 0, stack[0].turn = -1;
    while (depth >= 0) {
        if (stack[depth].turn > 1) {
            depth--;
            continue;
        }
        int turn = stack[depth].turn++, d = (stack[depth].direction + turn) & 3;
        int next = stack[depth].vertex + offset[d], angle = stack[depth].angle + turn;
        if (!(leaving[stack[depth].vertex] >> d & 1) || seen[next] == stamp) continue;
        if (next == u) return angle + ((d0 - d + 1) & 3) - 1 < 0;
        seen[next] = stamp, depth++;
        stack[depth].vertex = next, stack[depth].direction = d, stack[depth].angle = angle, stack[depth].turn = -1;
    }
    return 0;
}
static void worm(void)
{
    int end[2];
    end[0] = end[1] = anywhere(size + 1);
    do {
        uint64_t r = draw();
        int tail = (int)(r & 1), d = (int)(r >> 1 & 3), to = end[tail] + offset[d];
        work++;
        if (!inside[to]) continue;
        int u = tail ? to : end[0], e = tail ? d ^ 2 : d, w = (int)flow[u][e];
        if (w >= 0 && r >> 11 >= accept[w > 0]) continue;
        if (w == 0 && makes_corral(u, e)) continue;
        set_flow(u, e, w + 1), set_flow(u + offset[e], e ^ 2, -w - 1), end[tail] = to;
    } while (end[0] != end[1]);
}
static void heights_from_flow(void)
{
    for (int y = 0; y < size; y++)
        for (int s = at(0, y); s < at(size, y); s++) height[s] = height[s - 1] - flow[s][1];
}

/* ---- Wolff, rejecting clusters that reach the frame ---- */
static uint8_t *minus;
static uint64_t bond;

static void wolff(void)
{
    int n = 0, seed = anywhere(size), spin = minus[seed];
    seen[queue[n++] = seed] = ++stamp;
    for (int i = 0; i < n; i++, work++)
        for (int d = 0; d < 4; d++) {
            int s = queue[i] + offset[d];
            if (minus[s] != spin || seen[s] == stamp || draw() >> 11 >= bond) continue;
            if (!inside[s]) return;
            seen[queue[n++] = s] = stamp;
        }
    while (n--) minus[queue[n]] ^= 1;
}
static void heights_from_spins(void)
{
    int *now = queue, *later = queue + (ptrdiff_t)width * width, n = 0, m = 0;
    stamp++;
    for (int i = 0; i < size; i++)
        now[n++] = at(i, -1), now[n++] = at(i, size), now[n++] = at(-1, i), now[n++] = at(size, i);
    for (int level = 0; n; level++) {
        for (int i = 0; i < n; i++)
            for (int d = 0; d < 4; d++) {
                int s = now[i] + offset[d];
                if (s < 0 || !inside[s] || seen[s] == stamp) continue;
                seen[s] = stamp;
                if (minus[s] == (level & 1))
                    height[now[n++] = s] = level;
                else
                    height[later[m++] = s] = level + 1;
            }
        int *spent = now;
        now = later, later = spent, n = m, m = 0;
    }
}

/* ---- Measuring ---- */
static void measure(double *m, double *e)
{
    long odd = 0, length = 0, edges = 0;
    for (int y = 0; y <= size; y++)
        for (int s = at(0, y); s <= at(size, y); s++) {
            int a = abs(height[s] - height[s - 1]), b = abs(height[s] - height[s - width]);
            odd += height[s] & 1, length += a + b, edges += (a > 0) + (b > 0);
        }
    *m = 1 - 2.0 * (double)odd / size / size;
    *e = (2.0 * (double)length + (length > edges ? eps1 * (double)(length - edges) : 0)) / size / size;
}
/* The error comes from the autocorrelation function, summed over a window of six times its integral. */
static void report(const char *name, const double *x, long n, double seconds)
{
    double mean = 0, variance = 0, tau = 0.5;
    for (long i = 0; i < n; i++) mean += x[i] / (double)n;
    for (long lag = 0; (double)lag < 6 * tau && lag < n / 2; lag++) {
        double c = 0;
        for (long i = lag; i < n; i++) c += (x[i] - mean) * (x[i - lag] - mean) / (double)(n - lag);
        if (lag)
            tau += c / variance;
        else
            variance = c;
    }
    double square = 2 * tau * variance / (double)n;
    (void)printf("%s %.7f error %.7f cost %.4g independent %.0f\n", name, mean, sqrt(square), square * seconds,
                 (double)n / 2 / tau);
}
static double now(void)
{
    return (double)clock() / CLOCKS_PER_SEC;
}

static void *zeroed(size_t count, size_t bytes)
{
    void *block = calloc(count, bytes);
    if (!block) abort();
    return block;
}

int main(int argc, char **argv)
{
    if (argc < 5) return (void)fputs("usage: baseline L EPS1 T SECONDS [SEED]\n", stderr), 2;
    size = (int)strtol(argv[1], NULL, 10), eps1 = strtod(argv[2], NULL), temperature = strtod(argv[3], NULL);
    width = size + 3;
    const double limit = strtod(argv[4], NULL);
    const uint64_t seed = argc > 5 ? strtoull(argv[5], NULL, 10) : 1;
    offset[0] = 1, offset[1] = width, offset[2] = -1, offset[3] = -width;
    for (int i = 0; i < 4; i++) state[i] = (seed + (uint64_t)i + 1) * 0x9e3779b97f4a7c15;
    for (int i = 0; i < 64; i++) draw();
    const size_t cells = (size_t)width * (size_t)width;
    const int ising = isinf(eps1);
    height = zeroed(cells, sizeof *height), seen = zeroed(cells, sizeof *seen),
    queue = zeroed(2 * cells, sizeof *queue);
    flow = zeroed(cells, sizeof *flow), stack = zeroed(cells, sizeof *stack);
    inside = zeroed(cells, 1), leaving = zeroed(cells, 1), entering = zeroed(cells, 1), minus = zeroed(cells, 1);
    for (int y = 0; y < size + !ising; y++)
        for (int x = 0; x < size + !ising; x++) inside[at(x, y)] = 1;
    accept[0] = (uint64_t)(exp(-2 / temperature) * 0x1p53);
    accept[1] = (uint64_t)(exp(-(2 + eps1) / temperature) * 0x1p53);
    bond = (uint64_t)((1 - exp(-2 / temperature)) * 0x1p53);

    void (*update)(void) = ising ? wolff : worm;
    long updates = 0, n = 0, room = 1 << 24;
    for (; work < 1000 * (uint64_t)size * (uint64_t)size; updates++) update();
    long every = 1 + updates * 4 / 1000; /* a measurement in about 4 L^2 moves */
    double *m = zeroed((size_t)room, sizeof *m), *e = zeroed((size_t)room, sizeof *e), start = now(), seconds = 0;
    for (work = 0; n < room && (n % 16 || (seconds = now() - start) < limit); n++) {
        for (long i = 0; i < every; i++) update();
        ising ? heights_from_spins() : heights_from_flow();
        measure(&m[n], &e[n]);
    }
    report("m", m, n, seconds), report("e", e, n, seconds);
    free(m), free(e);
    return printf("seconds %.2f ns/move %.1f\n", seconds, seconds * 1e9 / (double)work) < 0 || fflush(stdout) != 0;
}
