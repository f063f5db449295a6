#include "settings/ladder.h"

#include <gsl/gsl_sort_double.h>

#include "base/number.h"

/* Evenly spaced temperatures are rounded, so that they read 2.1685 and not 2.1684999999999999. A spacing of at least
 * LEAST_SPACING times the temperature keeps them apart. */
enum { SPACED_DIGITS = 12 };
#define LEAST_SPACING 1e-10

#define FORMS "temperatures; or min, max and count; or around, count and width"

enum { LISTED = 1, SPANNED = 2, CENTRED = 4 };

/* The forms that each key belongs to, and whether giving it chooses one. */
static const struct part {
    const char *name;
    int forms;
    bool chooses;
} PARTS[] = {
    {"ladder.temperatures", LISTED, true}, {"ladder.min", SPANNED, true},    {"ladder.max", SPANNED, true},
    {"ladder.around", CENTRED, true},      {"ladder.width", CENTRED, false}, {"ladder.count", SPANNED | CENTRED, false},
};
enum { PART_COUNT = sizeof PARTS / sizeof *PARTS };

void ladder_drop_other_forms(struct value *in_file, const struct value *overrides)
{
    for (const struct part *chosen = PARTS; chosen < PARTS + PART_COUNT; chosen++)
        for (const struct part *other = PARTS; other < PARTS + PART_COUNT; other++)
            if (chosen->chooses && overrides[key_index(chosen->name)].setting && !(chosen->forms & other->forms))
                in_file[key_index(other->name)].setting = NULL;
}

bool ladder_require_form(const struct value *values, struct error *error)
{
    bool chosen = false;
    for (const struct part *a = PARTS; a < PARTS + PART_COUNT; a++) {
        const struct value first = values[key_index(a->name)];
        chosen |= a->chooses && first.setting;
        for (const struct part *b = a + 1; b < PARTS + PART_COUNT && first.setting; b++)
            if (values[key_index(b->name)].setting && !(a->forms & b->forms))
                return REFUSE_VALUE(error, values[key_index(b->name)],
                                    "cannot go with %s (%s): two forms of ladder at once; give " FORMS, a->name,
                                    location_format(value_location(first)).text);
    }
    const struct value min = values[key_index("ladder.min")], max = values[key_index("ladder.max")];
    if (!min.setting != !max.setting)
        return REFUSE_VALUE(error, min.setting ? min : max, "needs %s too", (min.setting ? max : min).key->name);
    return chosen || REFUSE_AT(error, value_location(min), "the ladder is missing; in ladder = { } give " FORMS);
}

static double half_span(const struct draft *draft)
{
    return draft->count > 1 ? draft->width * draft->run.model.tau / (2.0 * draft->run.model.size) : 0;
}

bool ladder_check(const struct draft *draft, const struct value *values, struct error *error)
{
    const bool centred = draft->around > 0;
    const struct value value = values[key_index(centred ? "ladder.around" : "ladder.max")];
    if (!value.setting) return true;
    const double low = centred ? draft->around - half_span(draft) : draft->min;
    const double high = centred ? draft->around + half_span(draft) : draft->max;
    if (high < low)
        return REFUSE_VALUE(error, value, "%s is below ladder.min = %s", number_format(high).text,
                            number_format(low).text);
    if (low < value.key->least || high > value.key->most)
        return REFUSE_VALUE(error, value,
                            "at size %d the ladder would span %g to %g, but a temperature must be from %g to %g; "
                            "lower ladder.width",
                            draft->run.model.size, low, high, value.key->least, value.key->most);
    return high - low >= LEAST_SPACING * high * (draft->count - 1) ||
           REFUSE_VALUE(error, value, "the ladder is too narrow for %d temperatures, which would be repeated",
                        draft->count);
}

/* Temperatures that the user typed (the ends, or the centre) are kept exactly. */
static double spaced_temperature(const struct draft *draft, int index)
{
    const double share = draft->count > 1 ? (double)index / (draft->count - 1) : 0.5;
    if (draft->around > 0) {
        const double offset = (2 * share - 1) * half_span(draft);
        return share == 0.5 ? draft->around : number_round(draft->around + offset, SPACED_DIGITS);
    }
    if (share == 0 || draft->min == draft->max) return draft->min;
    return share == 1 ? draft->max : number_round(draft->min + share * (draft->max - draft->min), SPACED_DIGITS);
}

void ladder_fill(struct draft *draft)
{
    double *temperatures = draft->run.temperatures;
    int listed = 0;
    while (listed < SETTINGS_MAX_TEMPERATURES && temperatures[listed] > 0) listed++;
    gsl_sort(temperatures, 1, (size_t)listed);
    for (int i = 0; !listed && i < draft->count; i++) temperatures[i] = spaced_temperature(draft, i);
    draft->run.temperature_count = listed ? listed : draft->count;
}
