/* Near the frame, m and phi fall as a power of the distance, d^-x. Summing that over a lattice gives the bulk's L^-x, a
 * share 1/L from where exactly the frame stands, and a share L^(x - 1) from the first rows, which are not yet a power.
 * The two are large and nearly cancel, leaving about ln L / L, which 1/L alone cannot follow. In the Binder cumulant
 * the first drops out. For a logarithm, x is 0 and the pair is 1/L and ln L / L. */
#include "analysis/forms.h"

/* The sites span L and the frame L + 1. Forms take the middle, and a variation takes the end. */
static const double SHIFT = 0.5, OTHER_SHIFT = 1;

/* Loops that touch add a correction of about L^-0.7, of unknown size. Were a quarter of the leading correction of that
 * kind, its exponent would seem lower by this much. */
static const double SLOWER = 0.05;

static bool is_logarithmic(enum quantity quantity)
{
    return quantity == QUANTITY_B || quantity == QUANTITY_B_H0;
}

struct form form_of_paper(enum quantity quantity)
{
    if (is_logarithmic(quantity)) return (struct form){.law = LAW_LOG, .corrections = CORRECTION_LOG};
    return (struct form){.law = quantity == QUANTITY_TC ? LAW_CONSTANT : LAW_POWER, .corrections = CORRECTION_INVERSE};
}

bool form_of_rival(enum quantity quantity, struct form *form)
{
    *form = form_of_paper(is_logarithmic(quantity) ? QUANTITY_ALPHA_NU : QUANTITY_B);
    return is_logarithmic(quantity) || quantity == QUANTITY_ALPHA_NU;
}

enum observable form_rim(enum quantity quantity)
{
    return quantity == QUANTITY_BETAP_NU ? OBS_PHI : OBS_M;
}

/* The specific heat's background outweighs any correction from the frame. */
static struct form specific_heat_form(enum variation variation)
{
    if (variation == VARIATION_LEADING) return form_of_paper(QUANTITY_ALPHA_NU);
    return (struct form){LAW_BACKGROUND, variation == VARIATION_NEXT_ORDER ? CORRECTION_LOG : 0, 0, SHIFT};
}

static struct form full_form(enum quantity quantity, enum variation variation)
{
    if (quantity == QUANTITY_ALPHA_NU) return specific_heat_form(variation);
    const bool slower = variation == VARIATION_LEADING;
    const bool logarithm = is_logarithmic(quantity) || quantity == QUANTITY_INV_NU;
    return (struct form){.law = form_of_paper(quantity).law,
                         .corrections = (logarithm && !slower ? CORRECTION_LOG : CORRECTION_POWER) |
                                        (quantity == QUANTITY_TC ? 0 : CORRECTION_INVERSE),
                         .omega = slower ? 1 - SLOWER : 1,
                         .shift = variation == VARIATION_NEXT_ORDER ? OTHER_SHIFT : SHIFT};
}

/* With too few sizes to test both corrections, ln L / L stands for the pair, and 1/L is its variation. */
static struct form fuller_form(struct form_choice choice)
{
    struct form form = full_form(choice.quantity, choice.variation);
    const int parameters = form_parameter_count(form) + (choice.quantity == QUANTITY_TC_POWER);
    if (__builtin_popcount(form.corrections) == 2 && choice.size_count <= parameters)
        form.corrections = choice.variation == VARIATION_LEADING ? CORRECTION_INVERSE : CORRECTION_LOG;
    return form;
}

struct form form_choose(struct form_choice choice)
{
    if (!choice.paper) return fuller_form(choice);
    if (choice.variation == VARIATION_LEADING) {
        choice.variation = VARIATION_NONE;
        return fuller_form(choice);
    }
    struct form form = form_of_paper(choice.quantity);
    if (choice.variation == VARIATION_NEXT_ORDER) form.shift = SHIFT;
    return form;
}
