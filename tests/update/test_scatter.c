#include "support/heads.h"

/* What the tables come to. Also holds the limits to the chances behind them. */
static double chance_of(const struct head_rules *rules, unsigned kinds, int in, int out)
{
    unsigned by_turn = 0;
    for (int turn = 0; turn < TURNS; turn++) by_turn |= arrow_at(kinds, (in + 1 + turn) % DIRECTIONS) << 2 * turn;
    const struct exit_row *row = &rules->rows[(unsigned)in * VERTEX_KINDS + kinds];
    double before = 0, chance = 0;
    for (int turn = 0; turn < TURNS; turn++) {
        const double up_to = turn == TURN_BACK ? 1 : rules->up_to[by_turn][turn];
        assert_true(up_to >= before);
        assert_true(row->limits[turn] <= up_to * DRAW_LEADING_VALUES &&
                    up_to * DRAW_LEADING_VALUES <= row->limits[turn] + 1);
        chance += (row->exits[turn] & 3) == out ? up_to - before : 0;
        before = up_to;
    }
    return chance;
}

static void assert_balanced(const struct head *head, double temperature, enum balance balance, unsigned kinds)
{
    double weight[DIRECTIONS];
    for (int d = 0; d < DIRECTIONS; d++) {
        const int flow = (const int[]){[ARROW_IN] = -1, [ARROW_OUT] = 1, [ARROW_IN_MANY] = -2}[arrow_at(kinds, d)];
        if (isinf(step_cost(head->model, flow)) || kinds == VERTEX_OUTSIDE) return;
        weight[d] = fmin(1, exp((step_cost(head->model, flow) - step_cost(head->model, flow + 1)) / temperature));
    }
    for (int out = 0; out < DIRECTIONS; out++) {
        double arriving = 0;
        for (int in = 0; in < DIRECTIONS; in++) {
            const double traffic = weight[in] * chance_of(head->rules, kinds, in, out);
            arriving += traffic;
            if (balance == BALANCE_DETAILED)
                assert_near(traffic, weight[out] * chance_of(head->rules, kinds, out, in), 1e-12);
        }
        assert_near(arriving, weight[out], 1e-12);
        if (weight[out] == 0) assert_near(arriving, 0, 0);
    }
}

static void the_exits_keep_the_weights_of_every_vertex(void **state)
{
    (void)state;
    const double eps1[] = {-1.99, -1, 0, 2, 40, INFINITY}, temperatures[] = {0.2, 2.2, 1000};
    const enum balance balances[] = {BALANCE_GLOBAL, BALANCE_MIRRORED, BALANCE_DETAILED};
    for (size_t i = 0; i < LENGTH(eps1) * LENGTH(temperatures) * LENGTH(balances); i++) {
        const struct model model = {.size = 4, .eps1 = eps1[i % LENGTH(eps1)], .tau = 2};
        const double temperature = temperatures[i / LENGTH(eps1) / LENGTH(balances)];
        const enum balance balance = balances[i / LENGTH(eps1) % LENGTH(balances)];
        struct head head = head_create(&model, temperature, 0);
        head_rules_init(head.rules, &model, temperature, balance);
        for (unsigned kinds = 0; kinds < VERTEX_KINDS; kinds++) assert_balanced(&head, temperature, balance, kinds);
        head_free(&head);
    }
}

/* With the very draw that ties, the exits must split as the rest of the chance does. */
static void a_tie_is_settled_by_further_digits(void **state)
{
    (void)state;
    enum { TRIES = 100000 };
    const struct model model = {.size = 4, .eps1 = 0, .tau = 2};
    const unsigned kinds = ARROW_IN << 2 * WEST; /* a new line, heading east over flat ground */
    struct head head = head_create(&model, 2.2, 0);
    const double scaled = exp(-2 / 2.2) * DRAW_LEADING_VALUES;
    double right = 0;
    for (int i = 0; i < TRIES; i++) {
        const uint16_t draw = (uint16_t)((int)scaled * DRAW_LOW_VALUES + i % DRAW_LOW_VALUES);
        right += head_exit(head.rules, kinds, WEST, draw, head.random) == SOUTH;
        assert_int_equal(head_exit(head.rules, kinds, WEST, draw - DRAW_LOW_VALUES, head.random), SOUTH);
        assert_int_equal(head_exit(head.rules, kinds, WEST, draw + DRAW_LOW_VALUES, head.random), EAST);
    }
    assert_near(right / TRIES, scaled - floor(scaled), 5 * 0.5 / sqrt(TRIES));
    head_free(&head);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_exits_keep_the_weights_of_every_vertex),
                                       cmocka_unit_test(a_tie_is_settled_by_further_digits)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
