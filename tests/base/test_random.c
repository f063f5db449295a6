#include <stdlib.h>

#include "base/random.h"
#include "support/unit.h"

static int compare_words(const void *a, const void *b)
{
    const uint64_t left = *(const uint64_t *)a, right = *(const uint64_t *)b;
    return (left > right) - (left < right);
}

/* Catches streams that are shifted copies of each other, as seed + rank would give. */
static void neighbouring_streams_share_no_number(void **state)
{
    (void)state;
    enum { SIDE = 12, DRAWS = 16 };
    static uint64_t drawn[SIDE * SIDE * SIDE * 2 * DRAWS];
    size_t count = 0;
    for (uint64_t name = 0; name < LENGTH(drawn) / DRAWS; name++) {
        const enum random_use use = name % 2 ? RANDOM_SWAP : RANDOM_UPDATE;
        struct random random = random_stream(name / 2 % SIDE, use, name / 2 / SIDE % SIDE, name / 2 / SIDE / SIDE);
        for (int i = 0; i < DRAWS; i++) drawn[count++] = random_bits(&random);
    }
    qsort(drawn, count, sizeof *drawn, compare_words);
    for (size_t i = 1; i < count; i++) assert_true(drawn[i] != drawn[i - 1]);
}

static void small_numbers_are_uniform(void **state)
{
    (void)state;
    enum { FACES = 7, EACH = 100000 };
    struct random random = random_stream(1, RANDOM_UPDATE, 0, 0);
    int seen[FACES] = {0};
    for (int i = 0; i < FACES * EACH; i++) seen[random_below(&random, FACES)]++;
    for (int face = 0; face < FACES; face++) assert_near(seen[face], EACH, 5 * sqrt(EACH));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(neighbouring_streams_share_no_number),
        cmocka_unit_test(small_numbers_are_uniform),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
