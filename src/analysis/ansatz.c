/* Near the frame, m and phi fall as a power of the distance, r^-x. Summing that over a lattice gives the bulk's L^-x, a
 * share 1/L from where exactly the frame stands, and a share L^(x - 1) from the first rows, which are not yet a power.
 * The two are large and nearly cancel, leaving about ln L / L, which 1/L alone cannot follow. In the Binder cumulant
 * the first drops out. For a logarithm, x is 0 and the pair is 1/L and ln L / L. */
#include "analysis/ansatz.h"

/* The sites span L and the frame L + 1. Forms take the middle, and a variation takes the end. */
static const double SHIFT = 0.5, OTHER_SHIFT = 1;

/* Loops that touch add a correction of about L^-0.7, of unknown size. Were a quarter of the leading correction of that
 * kind, its exponent would seem lower by this much. */
static const double SLOWER = 0.05;

static bool is_logarithmic(enum quantity quantity)
{
    return quantity == QUANTITY_B || quantity == QUANTITY_B_H0;
}

struct ansatz ansatz_of_paper(enum quantity quantity)
{
    if (is_logarithmic(quantity)) return (struct ansatz){.law = LAW_LOG, .corrections = CORRECTION_LOG};
    return (struct ansatz){.law = quantity == QUANTITY_TC ? LAW_CONSTANT : LAW_POWER,
                           .corrections = CORRECTION_INVERSE};
}

bool ansatz_of_rival(enum quantity quantity, struct ansatz *ansatz)
{
    *ansatz = ansatz_of_paper(is_logarithmic(quantity) ? QUANTITY_ALPHA_NU : QUANTITY_B);
    return is_logarithmic(quantity) || quantity == QUANTITY_ALPHA_NU;
}

enum observable ansatz_rim(enum quantity quantity)
{
    return quantity == QUANTITY_BETAP_NU ? OBS_PHI : OBS_M;
}

/* One correction, with the other of 1/L and ln L / L as its variation. */
static unsigned single_correction(enum correction usual, enum variation variation)
{
    return variation == VARIATION_LEADING ? (CORRECTION_LOG | CORRECTION_INVERSE) ^ usual : usual;
}

/* Only over a long span can a correction to the specific heat be told from its background. */
static bool has_long_span(struct ansatz_choice choice)
{
    return choice.span >= 20 && choice.size_count > 4;
}

static unsigned corrections_for(struct ansatz_choice choice)
{
    const bool slower = choice.variation == VARIATION_LEADING;
    switch (choice.quantity) {
    case QUANTITY_TC:
        return CORRECTION_POWER;
    case QUANTITY_ALPHA_NU:
        return has_long_span(choice) ? single_correction(CORRECTION_LOG, choice.variation) : 0;
    case QUANTITY_B_H0: /* the centre has no rim */
        return single_correction(CORRECTION_INVERSE, choice.variation);
    case QUANTITY_TC_POWER: /* it would be lost in the noise of the pair */
        return single_correction(CORRECTION_LOG, choice.variation);
    default:
        /* The pair makes four parameters, and takes one more size to be tested. */
        if (choice.size_count <= 4) return single_correction(CORRECTION_LOG, choice.variation);
        return CORRECTION_INVERSE | (choice.quantity == QUANTITY_B && !slower ? CORRECTION_LOG : CORRECTION_POWER);
    }
}

static struct ansatz fuller_ansatz(struct ansatz_choice choice)
{
    const bool heat = choice.quantity == QUANTITY_ALPHA_NU, leading = choice.variation == VARIATION_LEADING;
    if (heat && leading && !has_long_span(choice)) return ansatz_of_paper(choice.quantity);
    const enum law law = choice.quantity == QUANTITY_INV_NU ? LAW_POWER_EXP : ansatz_of_paper(choice.quantity).law;
    return (struct ansatz){.law = heat ? LAW_BACKGROUND : law,
                           .corrections = corrections_for(choice),
                           .omega = leading ? 1 - SLOWER : 1,
                           .shift = choice.variation == VARIATION_NEXT_ORDER ? OTHER_SHIFT : SHIFT};
}

struct ansatz ansatz_choose(struct ansatz_choice choice)
{
    if (!choice.paper) return fuller_ansatz(choice);
    if (choice.variation == VARIATION_LEADING) {
        choice.variation = VARIATION_NONE;
        return fuller_ansatz(choice);
    }
    struct ansatz ansatz = ansatz_of_paper(choice.quantity);
    if (choice.variation == VARIATION_NEXT_ORDER) ansatz.shift = SHIFT;
    return ansatz;
}
