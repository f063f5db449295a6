/* The corrections come from the frame. At a distance r from it, m and phi fall as r^-x. Their mean over the lattice is
 * therefore L^-x with two corrections: 1/L, from where exactly the frame stands, and L^(x - 1), from the first rows,
 * which do not yet follow the power. Both are large and nearly cancel to ln L / L, which 1/L alone cannot follow.
 * The Binder cumulant has only the second. A height has x = 0, and so 1/L and ln L / L. */
#include "analysis/fit/ansatz.h"

/* Corrections are in W = L + shift. The sites span L and the frame L + 1: take the middle, and vary it to the end. */
static const double SHIFT = 0.5, OTHER_SHIFT = 1;

/* Loops that touch add a correction of about L^-0.7, of unknown size. Were a quarter of the leading correction of that
 * kind, its exponent would seem lower by this much. */
static const double SLOWER = 0.05;

static const struct ansatz PAPER_POWER = {.law = LAW_POWER, .corrections = CORRECTION_INVERSE},
                           PAPER_LOG = {.law = LAW_LOG, .corrections = CORRECTION_LOG},
                           PAPER_CONSTANT = {.law = LAW_CONSTANT, .corrections = CORRECTION_INVERSE};

struct ansatz ansatz_of_paper(enum quantity quantity)
{
    const enum law law = QUANTITIES[quantity].law;
    return law == LAW_LOG ? PAPER_LOG : law == LAW_CONSTANT ? PAPER_CONSTANT : PAPER_POWER;
}

bool ansatz_of_rival(enum quantity quantity, struct ansatz *ansatz)
{
    const enum law law = QUANTITIES[quantity].law;
    *ansatz = law == LAW_LOG ? PAPER_POWER : PAPER_LOG;
    return law == LAW_LOG || law == LAW_BACKGROUND;
}

static struct ansatz fuller_ansatz(struct ansatz_choice choice)
{
    const bool leading = choice.variation == VARIATION_LEADING, few = choice.size_count <= 4;
    struct ansatz ansatz = {.law = QUANTITIES[choice.quantity].law,
                            .corrections = QUANTITIES[choice.quantity].corrections,
                            .omega = leading ? 1 - SLOWER : 1,
                            .shift = choice.variation == VARIATION_NEXT_ORDER ? OTHER_SHIFT : SHIFT};
    /* Only over a long span can a correction be told from a background. */
    if (ansatz.law == LAW_BACKGROUND && (few || !(choice.span >= 20))) {
        if (leading) return ansatz_of_paper(choice.quantity);
        ansatz.corrections = 0;
    }
    /* Two corrections make four parameters, and a fifth size is needed to test them. */
    if (few && __builtin_popcount(ansatz.corrections) > 1) ansatz.corrections = CORRECTION_LOG;
    /* A leading correction with no exponent to lower is exchanged for another. */
    if (leading && !(ansatz.corrections & CORRECTION_POWER))
        ansatz.corrections = ansatz.corrections == CORRECTION_LOG       ? CORRECTION_INVERSE
                             : ansatz.corrections == CORRECTION_INVERSE ? CORRECTION_LOG
                                                                        : FRAME_TERMS;
    return ansatz;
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
