/* What each row of the table of keys must satisfy, so that a slip in a new row shows at once. */
#include "fixture.h"
#include "model/parameters.h"
#include "settings/value.h"

#define assert_row(key, condition)                                                                                     \
    do {                                                                                                               \
        if (!(condition)) fail_msg("%s: not %s", (key)->name, #condition);                                             \
    } while (0)

static void each_field_can_hold_its_values(void **state)
{
    (void)state;
    for (const struct key *key = KEYS; key < KEYS + KEY_COUNT; key++) {
        if (key->type == KEY_WHOLE)
            assert_row(key, key->size == sizeof(uint64_t) || (key->size == sizeof(int) && key->most <= INT32_MAX));
        if (key->type == KEY_WHOLE) assert_row(key, key->least >= 0);
        if (key->type == KEY_WHOLE || key->type == KEY_REAL) assert_row(key, key->least < key->most);
        if (key->type == KEY_REAL) assert_row(key, key->size == sizeof(double));
        if (key->type == KEY_FLAG) assert_row(key, key->size == sizeof(bool));
        if (key->type == KEY_CHOICE) assert_row(key, key->size == sizeof(int) && key->word);
        if (key->type == KEY_PATH) assert_row(key, key->size == SETTINGS_MAX_PATH);
        if (key->or_auto) assert_row(key, key->least > 0);
        for (int i = 0; key->word && key->word(i); i++) {
            assert_row(key, strcasecmp(characters_plain_word(key->word(i)).text, key->word(i)) == 0);
            assert_row(key, key->type == KEY_CHOICE || strlen(key->word(i)) < key->size);
        }
    }
}

static void rows_agree_with_each_other(void **state)
{
    (void)state;
    for (int k = 0; k < KEY_COUNT; k++) {
        const struct key *key = &KEYS[k];
        assert_row(key, key_index(key->name) == k);
        assert_row(key, !(key->in_id && key->may_change));
        /* The runs of a scan need different files and different random streams. */
        if (key->scanned)
            assert_row(key, key->in_id && (key->label || strcmp(key_group(key->name).text, "model") == 0));
        for (int i = 0; i < MAX_SCANS_OF_A_LIST && key->one_for_each[i]; i++) {
            const int scanned = key_index(key->one_for_each[i]);
            assert_row(key, scanned < k && KEYS[scanned].scanned);
            if (i == 0) continue;
            int before = scanned - 1;
            while (before > 0 && !KEYS[before].scanned) before--;
            assert_row(key, before == key_index(key->one_for_each[i - 1]));
        }
        if (!key->format1 && key->offset < sizeof(struct run_settings)) assert_row(key, key->default_text);
        for (int j = 0; j < k; j++) {
            assert_row(key, KEYS[j].offset != key->offset);
            if (key_group(key->name).text[0] && strcmp(key_group(KEYS[j].name).text, key_group(key->name).text) == 0)
                assert_string_equal(key_group(KEYS[j + 1].name).text, key_group(key->name).text);
        }
    }
}

static void typing_a_default_changes_nothing(void **state)
{
    (void)state;
    const char *file = file_of(MODEL "ladder.around = 2;");
    const struct run_settings plain = run_of(file, NULL, 0);
    for (const struct key *key = KEYS; key < KEYS + KEY_COUNT; key++) {
        if (!key->default_text || strcmp(key_group(key->name).text, "study") == 0) continue; /* That makes a study. */
        char override[128];
        assert_true(snprintf(override, sizeof override, "%s=%s", key->name, key->default_text) > 0);
        const struct run_settings run = run_of(file, SET(override), 0);
        assert_same_run(&run, &plain);
    }
}

/* A key of the model with no row among the parameters would let the analysis pool different models. The size and
 * the boundary are geometry. */
static void each_key_of_the_model_is_a_parameter(void **state)
{
    (void)state;
    const struct run_settings plain = run_of(file_of(MODEL "ladder.around = 2;"), NULL, 0);
    int keys = 0;
    for (const struct key *key = KEYS; key < KEYS + KEY_COUNT; key++)
        keys += strcmp(key_group(key->name).text, "model") == 0 && key != &KEYS[key_index("model.size")] &&
                key != &KEYS[key_index("model.boundary")];
    assert_int_equal(keys, PARAMETER_COUNT);
    FOR_EACH_PARAMETER (row) {
        char name[64];
        assert_true(snprintf(name, sizeof name, "model.%s", row->name) > 0);
        const struct key *key = &KEYS[key_index(name)];
        assert_row(key, key->in_id && key->offset == offsetof(struct draft, run.model) + row->offset);
        assert_row(key, row->has_no_default ? !key->default_text : parameter_value(row, &plain.model) == row->standard);
        assert_row(key, !key->scanned || !row->is_left_out_of_run_names || key->labelled_if);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_field_can_hold_its_values),
        cmocka_unit_test(rows_agree_with_each_other),
        cmocka_unit_test(each_key_of_the_model_is_a_parameter),
        cmocka_unit_test(typing_a_default_changes_nothing),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
