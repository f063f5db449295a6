/* A checkpoint goes on digit for digit only if its update's version is the same. So a chain must not change unless its
 * version does. If this fails, raise the update's version, and add a row with the digest that is printed. Old rows
 * stay, so that a version is never used twice. */
#include <inttypes.h>
#include <stdio.h>

#include "support/unit.h"
#include "update/sampler.h"

static const struct pin {
    enum update update;
    int version;
    enum boundary boundary;
    uint64_t digest;
} pins[] = {
    {UPDATE_DIRECTED, 1, BOUNDARY_FRAME, 0x7d94463acbc6adfd},
    {UPDATE_WORM, 1, BOUNDARY_FRAME, 0xcb0d130a10c5cc44},
    {UPDATE_WOLFF, 1, BOUNDARY_FRAME, 0x46725daf570f811b},
    {UPDATE_LOCAL, 1, BOUNDARY_FRAME, 0x41629b1129625ad4},
    {UPDATE_SUBSTRATE, 1, BOUNDARY_FRAME, 0x6b63abd16ef6882e},
    {UPDATE_SUBSTRATE, 2, BOUNDARY_FRAME, 0x9d0979a188ec50e7},
    {UPDATE_DIRECTED, 2, BOUNDARY_FRAME, 0x795e8d497e9e9645},
    {UPDATE_SUBSTRATE, 3, BOUNDARY_FRAME, 0x5e4d5bd1a4a4c043},
    {UPDATE_DIRECTED, 3, BOUNDARY_FRAME, 0x31ad34bba0d4491b},
    {UPDATE_DIRECTED, 3, BOUNDARY_PERIODIC, 0x9584fb0e199f1961},
    {UPDATE_WORM, 1, BOUNDARY_PERIODIC, 0x319876f3ac6cfecc},
    {UPDATE_BCSOS, 1, BOUNDARY_PERIODIC, 0x612356b775d53dd5},
    {UPDATE_DIRECTED, 4, BOUNDARY_FRAME, 0xa09b45d434f9ef8d},
    {UPDATE_DIRECTED, 4, BOUNDARY_PERIODIC, 0x102f25ba6e2451cb},
};

enum { LARGEST = 40, ROUNDS = 12 };

/* Small and large, cold and rough, and each variant, since each has code of its own. */
static const struct {
    struct model model;
    double temperature;
} chains[] = {
    {{.size = 3, .eps1 = 0, .tau = 2}, 3},
    {{.size = LARGEST, .eps1 = 0, .tau = 2}, 2.5},
    {{.size = 21, .eps1 = -1.5, .tau = 2}, 2},
    {{.size = LARGEST, .eps1 = INFINITY, .tau = 2}, 2.27},
    {{.size = 9, .eps1 = INFINITY, .tau = 1}, 8},
    {{.size = 12, .eps1 = 0.5, .tau = 1.5, .steps = STEPS_QUADRATIC}, 2.7},
    {{.size = 12, .eps1 = 4, .tau = 2, .steps = STEPS_QUADRATIC, .corrals = true}, 3},
    {{.size = 15, .eps1 = INFINITY, .tau = 2, .substrate = -0.8}, 0.9},
    {{.size = 3, .eps1 = 0, .tau = 2, .substrate = -2.5}, 1.2},
    {{.size = 15, .eps1 = 0, .tau = 2, .substrate = 0.5}, 3},
    {{.size = 9, .eps1 = 1, .tau = 2, .substrate = -1, .corrals = true}, 1.5},
    {{.size = 12, .eps1 = 2, .tau = 2, .fugacity = 1.5}, 2.4},
    {{.size = 21, .eps1 = INFINITY, .tau = 2, .fugacity = 1.5, .lattice = LATTICE_HONEYCOMB}, 4},
    {{.size = 9, .eps1 = 0, .tau = 2, .corrals = true, .lattice = LATTICE_HONEYCOMB}, 4},
    {{.size = 18, .eps1 = 0, .tau = 2, .boundary = BOUNDARY_PERIODIC}, 2.2},
    {{.size = 7, .eps1 = 4, .tau = 2, .steps = STEPS_QUADRATIC, .corrals = true, .boundary = BOUNDARY_PERIODIC}, 3},
    {{.size = 9,
      .eps1 = INFINITY,
      .tau = 2,
      .fugacity = 1.5,
      .lattice = LATTICE_HONEYCOMB,
      .boundary = BOUNDARY_PERIODIC},
     4},
    {{.size = 6, .tau = 2, .steps = STEPS_BCSOS, .corrals = true, .boundary = BOUNDARY_PERIODIC}, 2.5},
    {{.size = 12, .tau = 2, .steps = STEPS_BCSOS, .corrals = true, .boundary = BOUNDARY_PERIODIC}, 5},
};

/* Fowler, Noll and Vo's hash, on whole numbers, so that the order of bytes does not matter. */
static void absorb(uint64_t *digest, int64_t value)
{
    *digest = (*digest ^ (uint64_t)value) * 0x100000001b3;
}

static void absorb_sample(void *digest, const struct sample *sample)
{
    absorb(digest, llrint(sample->energy * 1024));
    absorb(digest, sample->lacks_m ? llrint(2 * sample->w2) : llrint(sample->hbar * 0x1p20));
}

static void absorb_chain(uint64_t *digest, const struct model *model, enum update update, double temperature)
{
    int8_t east[LARGEST * (LARGEST + 1)] = {0}, north[LARGEST * (LARGEST + 1)] = {0};
    int16_t heights[LARGEST * LARGEST] = {0};
    struct snapshot snapshot = {east, north, heights, {0}, {0}, {0}};
    struct sampler *sampler;
    struct error error;
    assert_true(sampler_create(&sampler, model, update, temperature, &error));
    for (uint64_t round = 0; round < ROUNDS; round++) {
        struct random random = random_stream(5, RANDOM_UPDATE, 0, round);
        assert_true(sampler_advance(sampler, sampler_round_sweeps(model, update, 0), &random,
                                    (struct sample_sink){absorb_sample, digest}, &error));
        absorb(digest, llrint(sampler_offer(sampler).energy * 1024));
        if (round == ROUNDS / 2) absorb(digest, llrint(sampler_retune(sampler) * 1024));
    }
    assert_true(sampler_save(sampler, &snapshot, &error));
    for (size_t i = 0; i < LENGTH(east); i++) absorb(digest, 256 * east[i] + north[i]);
    for (size_t i = 0; i < LENGTH(heights); i++) absorb(digest, heights[i]);
    for (size_t i = 0; i < LENGTH(snapshot.worm); i++) absorb(digest, snapshot.worm[i]);
    for (size_t i = 0; i < LENGTH(snapshot.counts); i++) absorb(digest, snapshot.counts[i]);
    sampler_destroy(sampler);
}

/* 0 if the update samples no model with that boundary. */
static uint64_t digest_of(enum update update, enum boundary boundary)
{
    const uint64_t empty = 0xcbf29ce484222325;
    uint64_t digest = empty;
    struct error error;
    enum update chosen;
    for (size_t i = 0; i < LENGTH(chains); i++)
        if (chains[i].model.boundary == boundary && update_choose(&chains[i].model, update, &chosen, &error))
            absorb_chain(&digest, &chains[i].model, update, chains[i].temperature);
    return digest == empty ? 0 : digest;
}

static bool is_pinned(enum update update, enum boundary boundary)
{
    const uint64_t digest = digest_of(update, boundary);
    const struct pin *newest = NULL;
    for (const struct pin *pin = pins; pin < pins + LENGTH(pins); pin++)
        if (pin->update == update && pin->boundary == boundary && (!newest || pin->version > newest->version))
            newest = pin;
    if (newest ? newest->version == UPDATES[update].version && newest->digest == digest : digest == 0) return true;
    print_error("\"%s\", version %d, has the digest 0x%016" PRIx64 " with the boundary \"%s\"\n", UPDATES[update].name,
                UPDATES[update].version, digest, boundary_word((int)boundary));
    return false;
}

static void each_update_gives_the_digits_of_its_version(void **state)
{
    (void)state;
    int wrong = 0;
    for (enum update update = UPDATE_DIRECTED; update < UPDATE_COUNT; update++)
        wrong += !is_pinned(update, BOUNDARY_FRAME) + !is_pinned(update, BOUNDARY_PERIODIC);
    assert_int_equal(wrong, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(each_update_gives_the_digits_of_its_version)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
