#include "parallel/partition.h"
#include "support/unit.h"

static void assert_sound(int copies, int temperatures, int ranks)
{
    const struct partition partition = partition_of(copies, temperatures, ranks);
    const int surfaces = copies * temperatures;
    int most = 0;
    assert_int_equal(partition_first(partition, 0), 0);
    assert_int_equal(partition_first(partition, ranks), surfaces);
    for (int rank = 0; rank < ranks; rank++) {
        const int first = partition_first(partition, rank), count = partition_first(partition, rank + 1) - first;
        assert_int_equal(count > 0, rank < partition.ranks);
        if (count > 0) assert_int_equal(partition_owner(partition, first), rank);
        if (count > 0) assert_int_equal(partition_owner(partition, first + count - 1), rank);
        if (count > most) most = count;
    }
    assert_int_equal(most, partition_most(partition));
    assert_true(8 * (int64_t)most <= 9 * (int64_t)((surfaces + ranks - 1) / ranks));
}

static void every_surface_has_one_rank_and_none_has_much_more_than_it_must(void **state)
{
    (void)state;
    for (int copies = 1; copies <= 40; copies++)
        for (int temperatures = 1; temperatures <= 9; temperatures++)
            for (int ranks = 1; ranks <= 70; ranks++) assert_sound(copies, temperatures, ranks);
    assert_sound(65536, 4096, 100000);
    assert_sound(65536, 4096, 1);
}

static void copies_stay_whole_where_they_divide_well(void **state)
{
    (void)state;
    assert_int_equal(partition_of(64, 8, 7).unit, 8);
    assert_int_equal(partition_of(3, 8, 2).unit, 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_surface_has_one_rank_and_none_has_much_more_than_it_must),
        cmocka_unit_test(copies_stay_whole_where_they_divide_well),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
