#include <math.h>

#include "study/shares.h"
#include "support/unit.h"

enum { COUNT = 4 };

static void stages_grow_to_the_budget_and_no_further(void **state)
{
    (void)state;
    for (int power = 0; power < 14; power++) {
        const double budget = 3.6 * pow(3, power);
        double spent = 0.5, before_last = 0;
        int stages = 0;
        for (; !shares_are_spent(spent, budget); stages++) {
            const double total = shares_next_total(spent, budget);
            assert_true(total > 1.1 * spent && total <= budget && (stages == 0 || total <= 4.001 * spent));
            before_last = spent;
            spent = total;
        }
        assert_true(spent == budget && fabs(before_last / budget - 2.0 / 3) < 1e-9);
    }
}

static double variance_after(const struct share *shares)
{
    double sum = 0;
    for (int i = 0; i < COUNT; i++) sum += shares[i].variance * shares[i].has / (shares[i].has + shares[i].gets);
    return sum;
}

static void work_goes_where_it_lowers_the_variance_and_no_size_starves(void **state)
{
    (void)state;
    struct share shares[COUNT], even[COUNT];
    for (int i = 0; i < COUNT; i++) {
        shares[i] = even[i] = (struct share){.size = 16 << i, .has = 1, .variance = i == 3 ? 100 : 1e-6};
        even[i].gets = 25;
    }
    shares_weigh(shares, COUNT);
    assert_true(fabs(shares_divide(shares, COUNT, 100) - 100) < 1e-3);
    assert_true(variance_after(shares) < 0.45 * variance_after(even));
    for (int i = 0; i < COUNT; i++) assert_true(shares[i].has + shares[i].gets > 0.99 * 104 / 8);
}

static void a_new_size_gets_its_least_and_small_gains_are_not_worth_their_upkeep(void **state)
{
    (void)state;
    struct share shares[COUNT] = {{.size = 16, .has = 10, .variance = 1, .upkeep = 0.1},
                                  {.size = 32, .has = 10, .variance = 1, .upkeep = 0.1},
                                  {.size = 64, .has = 10, .variance = 1, .upkeep = 0.1},
                                  {.size = 128, .variance = NAN, .least = 3, .upkeep = 1}};
    shares_weigh(shares, COUNT);
    assert_true(shares_divide(shares, COUNT, 1) == 4);
    assert_true(shares_divide(shares, COUNT, 12) <= 12);
    assert_true(shares[0].gets == 0 && shares[3].gets > 10.9);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(stages_grow_to_the_budget_and_no_further),
        cmocka_unit_test(work_goes_where_it_lowers_the_variance_and_no_size_starves),
        cmocka_unit_test(a_new_size_gets_its_least_and_small_gains_are_not_worth_their_upkeep)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
