/* Suwa and Todo's allocation (Phys. Rev. Lett. 105, 120603): lay the weights round a circle, turn it by the largest,
 * and see where the entering edge's arc lands. Counted from the end of that arc, a uniform u lands at
 *
 *     largest - a_back + u a_back
 *
 * among arcs of a_right, a_ahead and a_left; beyond them the head bounces. Of the six orders round the circle, this
 * anticlockwise one decorrelates fastest. Its mirror image undoes it, so half of each is in detailed balance. */
#include "update/worm/scatter.h"

#include <math.h>

/* Weights are rounded to whole multiples of this. Their sums are then exact, so that a chance of 0 or 1 stays one
 * whatever the last bit of exp, which differs between processors. */
static const double quantum = 0x1p-44;

double scatter_barrier(const struct model *model, unsigned arrow)
{
    return fmax(0, model_energy(model, arrows_push_terms(STEPS_LINEAR, arrow_least_flow(arrow))));
}

/* The part of the entering edge's arc that lands within `length`. */
static double share_within(double length, double entering, double largest)
{
    return fmin(1, fmax(0, (length - (largest - entering)) / entering));
}

void scatter_chances(const double weights[TURNS], enum balance balance, double up_to[TURN_BACK])
{
    double arc[TURNS], largest = quantum;
    for (int turn = 0; turn < TURNS; turn++) {
        arc[turn] = quantum * rint(weights[turn] / quantum);
        largest = fmax(largest, arc[turn]);
    }
    /* An edge too light to survive rounding is never chosen, but a swap can bring a head that came by it. */
    const double entering = fmax(arc[TURN_BACK], quantum), onward = arc[TURN_RIGHT] + arc[TURN_AHEAD] + arc[TURN_LEFT];
    double length = 0;
    for (int turn = TURN_RIGHT; turn < TURN_BACK; turn++) {
        length += arc[turn];
        up_to[turn] = share_within(length, entering, largest);
        if (balance == BALANCE_GLOBAL) continue;
        const double mirrored =
            share_within(onward, entering, largest) - share_within(onward - length, entering, largest);
        up_to[turn] = balance == BALANCE_MIRRORED ? mirrored : (up_to[turn] + mirrored) / 2;
    }
}
