#include "update/lanes/short_draws.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#ifdef __x86_64__
#include <immintrin.h>
#endif

/* pick_exit of exits.h, for one vertex whose arrows are in the order of the turns. */
static int short_turn(const struct short_rules *rules, unsigned kinds, int draw)
{
    const unsigned back = arrow_at(kinds, TURN_BACK);
    int rest = kinds_have_in(back) ? draw : LARGEST_SHORT_DRAW - (255 - draw) * rules->weight[back] / 256, turn = 0;
    while (turn < TURN_BACK && rest >= rules->weight[arrow_at(kinds, turn)])
        rest -= rules->weight[arrow_at(kinds, turn++)];
    return turn;
}

/* Whether a short draw acts like a draw with these leading digits. A head's vertex always has an arrow in. */
static bool takes_same_exits(const struct short_rules *rules, const struct head_rules *exact, int draw, int leading)
{
    for (unsigned kinds = 0; kinds < VERTEX_KINDS; kinds++) {
        int turn = 0;
        while (turn < TURN_BACK && leading >= draw_limit(exact->up_to[kinds][turn])) turn++;
        if (kinds_have_in(kinds) && turn != short_turn(rules, kinds, draw)) return false;
    }
    return true;
}

/* The least limit above this one; DRAW_LEADING_VALUES if there is none. */
static int next_limit(const struct head_rules *exact, int above)
{
    int least = DRAW_LEADING_VALUES;
    for (unsigned kinds = 0; kinds < VERTEX_KINDS; kinds++)
        for (int turn = 0; kinds_have_in(kinds) && turn < TURN_BACK; turn++) {
            const int limit = draw_limit(exact->up_to[kinds][turn]);
            if (limit > above && limit < least) least = limit;
        }
    return least;
}

static uint8_t short_draw_like(const struct short_rules *rules, const struct head_rules *exact, int leading)
{
    int draw = 0;
    while (draw <= LARGEST_SHORT_DRAW && !takes_same_exits(rules, exact, draw, leading)) draw++;
    return (uint8_t)draw;
}
_Static_assert(NO_SHORT_DRAW == LARGEST_SHORT_DRAW + 1, "where the search ends");

void short_rules_init(struct short_rules *rules, const struct head_rules *exact)
{
    *rules = (struct short_rules){0};
    memset(rules->of_interval, NO_SHORT_DRAW, sizeof rules->of_interval);
    for (int arrow = 0; arrow < 4; arrow++)
        rules->weight[arrow] = (uint8_t)lrint(SHORT_WEIGHT_ONE * exact->weight[arrow]);
    for (int below = -1; rules->limit_count < MOST_INTERVALS - 1;) {
        rules->of_interval[rules->limit_count] = short_draw_like(rules, exact, below + 1);
        below = next_limit(exact, below);
        if (below == DRAW_LEADING_VALUES) break;
        rules->limits[rules->limit_count++] = (int16_t)below;
    }
}

#ifdef __x86_64__
/* Each limit adds 0, 1 or 2 for a draw below, on or above it. So half the sum is the interval, and an odd sum a tie. */
SIMD_AVX2_TARGET static void shorten(uint8_t *made, const struct short_rules *rules, const uint16_t *draws, int count)
{
    enum { WIDTH = 32, VECTORS = 4 };
    _Static_assert(DRAWS_AT_ONCE % (VECTORS * WIDTH) == 0 && DRAW_LOW_VALUES == 1 << 3, "as this loop has it");
    const __m256i table = _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)rules->of_interval));
    const __m256i one = _mm256_set1_epi8(1);
    for (int first = 0; first < count; first += VECTORS * WIDTH) {
        __m256i leading[2 * VECTORS], sums[VECTORS];
#pragma GCC unroll 8
        for (int i = 0; i < 2 * VECTORS; i++) {
            leading[i] = _mm256_srli_epi16(_mm256_loadu_si256((const __m256i *)(draws + first) + i), 3);
            sums[i / 2] = _mm256_set1_epi8((char)rules->limit_count);
        }
        for (int j = 0; j < rules->limit_count; j++) {
            const __m256i limit = _mm256_set1_epi16(rules->limits[j]);
#pragma GCC unroll 4
            for (ptrdiff_t i = 0; i < VECTORS; i++) {
                const __m256i beyond = _mm256_packs_epi16(_mm256_sub_epi16(leading[2 * i], limit),
                                                          _mm256_sub_epi16(leading[2 * i + 1], limit));
                sums[i] = _mm256_add_epi8(sums[i], _mm256_sign_epi8(one, beyond));
            }
        }
#pragma GCC unroll 4
        for (int i = 0; i < VECTORS; i++) {
            const __m256i interval = _mm256_avg_epu8(sums[i], _mm256_setzero_si256());
            const __m256i found = _mm256_shuffle_epi8(table, interval) | _mm256_cmpeq_epi8(sums[i] & one, one);
            _mm256_storeu_si256((__m256i *)(made + first) + i, _mm256_permute4x64_epi64(found, 0xd8));
        }
    }
}
#else
/* Other processors have no lanes, so nothing can call this. */
static void shorten(uint8_t *made, const struct short_rules *rules, const uint16_t *draws, int count)
{
    (void)made, (void)rules, (void)draws, (void)count;
    abort();
}
#endif

void short_draws_make(uint8_t *made, const struct short_rules *rules, const uint16_t *draws, int count)
{
    shorten(made, rules, draws, count);
    made[count] = NO_SHORT_DRAW;
}
