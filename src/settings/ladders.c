#include "settings/ladders.h"

#include <stdlib.h>

#include "base/number.h"
#include "settings/limits.h"
#include "settings/settings.h"

/* Evenly spaced temperatures are rounded, so that they read 2.1685 and not 2.1684999999999999. A spacing of at least
 * LEAST_SPACING times the temperature keeps them apart. */
enum { DEFAULT_COUNT = 8, SPACED_DIGITS = 12 };
#define LEAST_SPACING 1e-10

#define FORMS "temperatures; or min, max and count; or around, count and width"

static const struct range positive = {SETTINGS_MIN_REAL, SETTINGS_MAX_REAL, NULL};

static bool refuse_together(const struct value *values, enum key a, enum key b, struct error *error)
{
    if (!values[a].setting || !values[b].setting) return true;
    return REFUSE_VALUE(error, values[b], "cannot go with %s (%s): two forms of ladder at once; give " FORMS,
                        key_name(a), place_format(value_place(values[a])).text);
}

static bool read_form(const struct value *values, enum ladder_form *form, struct error *error)
{
    for (enum key key = KEY_MIN; key <= KEY_COUNT; key++)
        if (!refuse_together(values, KEY_TEMPERATURES, key, error)) return false;
    for (enum key key = KEY_MIN; key <= KEY_MAX; key++)
        if (!refuse_together(values, key, KEY_AROUND, error) || !refuse_together(values, key, KEY_WIDTH, error))
            return false;
    const bool min = values[KEY_MIN].setting, max = values[KEY_MAX].setting;
    if (min != max)
        return REFUSE_VALUE(error, values[min ? KEY_MIN : KEY_MAX], "needs %s too", key_name(min ? KEY_MAX : KEY_MIN));
    *form = min ? LADDER_SPANNED : values[KEY_AROUND].setting ? LADDER_CENTRED : LADDER_LISTED;
    if (*form != LADDER_LISTED || values[KEY_TEMPERATURES].setting) return true;
    return REFUSE_AT(error, value_place(values[KEY_TEMPERATURES]),
                     "the ladder is missing; in ladder = { } give " FORMS);
}

static bool is_per_eps1(struct value value)
{
    if (value_length(value) < 2) return false;
    return value.key != KEY_TEMPERATURES || value_is_list(value_element(value, 0));
}

/* The part of a key's value that is meant for one eps1. */
static bool entry_for(const struct given *given, enum key key, const struct scan_extent *scan, int index,
                      struct value *entry, struct error *error)
{
    const struct value value = *entry = given->values[key];
    if (!is_per_eps1(value)) {
        if (value_length(value) == 1 && (key != KEY_TEMPERATURES || value_is_list(value_element(value, 0))))
            *entry = value_element(value, 0);
        return true;
    }
    const struct scan_place place = {KEY_EPS1, index, scan->eps1_count, scan->eps1[index]};
    return (index > 0 || value_check_commas(value, error)) && given_entry(given, key, place, entry, error);
}

static int compare_doubles(const void *a, const void *b)
{
    const double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

static bool read_listed(struct ladder_plan *plan, struct value list, struct error *error)
{
    if (!value_check_length(list, SETTINGS_MAX_TEMPERATURES, error) || !value_check_commas(list, error)) return false;
    plan->count = value_length(list);
    plan->listed = calloc((size_t)plan->count, sizeof *plan->listed);
    if (!plan->listed) return OUT_OF_MEMORY(error);
    for (int i = 0; i < plan->count; i++) {
        const struct value element = value_element(list, i);
        if (!value_real(element, positive, &plan->listed[i], error)) return false;
        for (int j = 0; j < i; j++)
            if (plan->listed[j] == plan->listed[i])
                return REFUSE_VALUE(error, element, "%s is repeated; list each temperature once",
                                    number_format(plan->listed[i]).text);
    }
    qsort(plan->listed, (size_t)plan->count, sizeof *plan->listed, compare_doubles);
    return true;
}

static bool check_spacing(const struct ladder_plan *plan, double span, double top, struct value value,
                          struct error *error)
{
    if (span >= LEAST_SPACING * top * (plan->count - 1)) return true;
    return REFUSE_VALUE(error, value, "the ladder is too narrow for %d temperatures, which would be repeated",
                        plan->count);
}

static bool read_spanned(struct ladder_plan *plan, struct value min, struct value max, struct error *error)
{
    if (!value_real(min, positive, &plan->min, error) || !value_real(max, positive, &plan->max, error)) return false;
    if (plan->max < plan->min)
        return REFUSE_VALUE(error, max, "%s is below ladder.min = %s", number_format(plan->max).text,
                            number_format(plan->min).text);
    return check_spacing(plan, plan->max - plan->min, plan->max, max, error);
}

static double half_span(const struct ladder_plan *plan, double tau, int size)
{
    return plan->count > 1 ? plan->width * tau / (2.0 * size) : 0;
}

static bool read_centred(struct ladder_plan *plan, struct value around, const struct scan_extent *scan,
                         struct error *error)
{
    if (!value_real(around, positive, &plan->around, error)) return false;
    const double widest = half_span(plan, scan->tau, scan->least_size);
    const double low = plan->around - widest, high = plan->around + widest;
    if (low < positive.least || high > positive.most)
        return REFUSE_VALUE(error, around,
                            "at size %d the ladder would span %g to %g, but a temperature must be from %g to %g; "
                            "lower ladder.width",
                            scan->least_size, low, high, positive.least, positive.most);
    return check_spacing(plan, 2 * half_span(plan, scan->tau, scan->most_size), high, around, error);
}

static bool read_plan(struct ladder_plan *plan, const struct given *given, const struct scan_extent *scan, int index,
                      struct error *error)
{
    struct value first, second;
    if (plan->form == LADDER_LISTED)
        return entry_for(given, KEY_TEMPERATURES, scan, index, &first, error) && read_listed(plan, first, error);
    if (plan->form == LADDER_CENTRED)
        return entry_for(given, KEY_AROUND, scan, index, &first, error) && read_centred(plan, first, scan, error);
    return entry_for(given, KEY_MIN, scan, index, &first, error) &&
           entry_for(given, KEY_MAX, scan, index, &second, error) && read_spanned(plan, first, second, error);
}

bool ladders_read(struct ladders *ladders, const struct given *given, const struct scan_extent *scan,
                  struct error *error)
{
    *ladders = (struct ladders){0};
    struct ladder_plan shared = {.width = 1};
    uint64_t count = DEFAULT_COUNT;
    if (!read_form(given->values, &shared.form, error) ||
        !value_whole(given->values[KEY_COUNT], 1, SETTINGS_MAX_TEMPERATURES, &count, error) ||
        !value_real(given->values[KEY_WIDTH], positive, &shared.width, error))
        return false;
    shared.count = (int)count;
    int plan_count = 1;
    for (enum key key = KEY_TEMPERATURES; key <= KEY_AROUND; key++)
        if (is_per_eps1(given->values[key])) plan_count = scan->eps1_count;
    ladders->plans = calloc((size_t)plan_count, sizeof *ladders->plans);
    if (!ladders->plans) return OUT_OF_MEMORY(error);
    ladders->plan_count = plan_count;
    for (int i = 0; i < plan_count; i++) {
        ladders->plans[i] = shared;
        if (!read_plan(&ladders->plans[i], given, scan, i, error)) return false;
    }
    return true;
}

void ladders_free(struct ladders *ladders)
{
    for (int i = 0; i < ladders->plan_count; i++) free(ladders->plans[i].listed);
    free(ladders->plans);
    *ladders = (struct ladders){0};
}

/* Temperatures that the user typed (the ends, or the centre) are kept exactly. */
static double spaced_temperature(const struct ladder_plan *plan, const struct model *model, int index)
{
    const double share = plan->count > 1 ? (double)index / (plan->count - 1) : 0.5;
    if (plan->form == LADDER_CENTRED) {
        const double offset = (2 * share - 1) * half_span(plan, model->tau, model->size);
        return share == 0.5 ? plan->around : number_round(plan->around + offset, SPACED_DIGITS);
    }
    if (share == 0 || plan->min == plan->max) return plan->min;
    return share == 1 ? plan->max : number_round(plan->min + share * (plan->max - plan->min), SPACED_DIGITS);
}

int ladders_fill(const struct ladders *ladders, int eps1_index, const struct model *model, double *temperatures)
{
    const struct ladder_plan *plan = &ladders->plans[ladders->plan_count > 1 ? eps1_index : 0];
    for (int i = 0; i < plan->count; i++)
        temperatures[i] = plan->form == LADDER_LISTED ? plan->listed[i] : spaced_temperature(plan, model, i);
    return plan->count;
}
