/* How far a rank may run ahead of the others, and at which round they all meet again.
 *
 * A rank claims rounds before it plays them. Surveys follow each other without end, and tell all ranks the lowest and
 * highest claim, and whether any rank wants a meeting. Once one does, the ranks claim no more, and a last survey finds
 * the highest claim: that is where they meet. Nothing here waits. */
#ifndef TERRACE_TEMPERING_LEAD_H
#define TERRACE_TEMPERING_LEAD_H

#include "parallel/survey.h"

/* It must stay in its place until the meeting is agreed. */
struct lead {
    struct survey survey;
    enum { LEAD_OPEN, LEAD_CLOSING, LEAD_AGREED } phase;
    double most_seconds; /* of the slowest rank's work, between its claim and any other */
    int64_t meeting;     /* until it is agreed, the latest that it can be */
    /* Of this rank, whose owner keeps the last two up to date: */
    bool is_idle; /* it has no surfaces, so it claims nothing and holds nobody back */
    int64_t claimed;
    bool wants_meeting;
    double seconds_per_round;
    /* As of the last survey: */
    int64_t lowest, highest;
    double slowest_seconds_per_round;
};

/* Collective, with all ranks at `round`. The caller has filled in most_seconds, meeting, is_idle and the pace. */
void lead_begin(struct lead *lead, const struct comm *comm, int64_t round);

/* Often, until the meeting is agreed. */
void lead_advance(struct lead *lead);

/* Claims up to that many more rounds, and returns how many. With 0, the rank must wait for news. */
int64_t lead_claim(struct lead *lead, int64_t rounds);

/* What the slowest rank would need to catch up. */
double lead_seconds(const struct lead *lead);

#endif
