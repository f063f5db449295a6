#include "support/heads.h"

/* What the alias slots come to. */
static double chance_of(const struct head_rules *rules, unsigned kinds, int in, int out)
{
    double chance = 0;
    for (int i = 0; i < DIRECTIONS; i++) {
        const struct exit_slot *slot = &rules->exits[(unsigned)in * VERTEX_KINDS + kinds][i];
        const double below = slot->limit * 0x1p-32;
        chance += (((slot->below & 3) == out ? below : 0) + ((slot->above & 3) == out ? 1 - below : 0)) / DIRECTIONS;
    }
    return chance;
}

static void assert_balanced(const struct head *head, double temperature, enum balance balance, unsigned kinds)
{
    double weight[DIRECTIONS], largest = 0;
    for (int d = 0; d < DIRECTIONS; d++) {
        const int flow = (const int[]){[ARROW_IN] = -1, [ARROW_OUT] = 1, [ARROW_IN_MANY] = -2}[arrow_at(kinds, d)];
        if (isinf(step_cost(head->model, flow)) || kinds == VERTEX_OUTSIDE) return;
        weight[d] = exp((step_cost(head->model, flow) - step_cost(head->model, flow + 1)) / (2 * temperature));
        largest = fmax(largest, weight[d]);
    }
    for (int out = 0; out < DIRECTIONS; out++) {
        double arriving = 0;
        for (int in = 0; in < DIRECTIONS; in++) {
            const double traffic = weight[in] * chance_of(head->rules, kinds, in, out);
            arriving += traffic;
            if (balance == BALANCE_DETAILED)
                assert_near(traffic, weight[out] * chance_of(head->rules, kinds, out, in), 2e-9 * largest);
        }
        assert_near(arriving, weight[out], 4e-9 * largest);
        if (weight[out] == 0) assert_near(arriving, 0, 0);
    }
}

static void the_exits_keep_the_weights_of_every_vertex(void **state)
{
    (void)state;
    const double eps1[] = {-1.99, -1, 0, 2, 40, INFINITY}, temperatures[] = {0.2, 2.2, 1000};
    for (size_t i = 0; i < LENGTH(eps1) * LENGTH(temperatures) * 2; i++) {
        const struct model model = {.size = 4, .eps1 = eps1[i % LENGTH(eps1)], .tau = 2};
        const double temperature = temperatures[i / LENGTH(eps1) / 2];
        const enum balance balance = i / LENGTH(eps1) % 2 ? BALANCE_DETAILED : BALANCE_GLOBAL;
        struct head head = head_create(&model, temperature, 0);
        head_rules_init(head.rules, &model, temperature, balance);
        for (unsigned kinds = 0; kinds < VERTEX_KINDS; kinds++) assert_balanced(&head, temperature, balance, kinds);
        head_free(&head);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_exits_keep_the_weights_of_every_vertex)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
