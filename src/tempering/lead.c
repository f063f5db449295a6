#include "tempering/lead.h"

#include <math.h>
#include <sys/param.h>

/* The numbers of a survey, which finds the greatest of each. */
enum { MINUS_LOWEST, HIGHEST, WANTS_MEETING, SECONDS_PER_ROUND };

void lead_begin(struct lead *lead, const struct comm *comm, int64_t round)
{
    lead->phase = LEAD_OPEN;
    lead->claimed = lead->lowest = lead->highest = round;
    lead->slowest_seconds_per_round = lead->seconds_per_round;
    survey_begin(&lead->survey, comm);
}

static void take_answer(struct lead *lead, const double greatest[SURVEY_NUMBERS])
{
    lead->lowest = (int64_t)-greatest[MINUS_LOWEST];
    lead->highest = (int64_t)greatest[HIGHEST];
    lead->slowest_seconds_per_round = greatest[SECONDS_PER_ROUND];
    if (lead->phase == LEAD_CLOSING || lead->lowest == lead->meeting) {
        lead->phase = LEAD_AGREED;
        lead->meeting = lead->highest;
    } else if (greatest[WANTS_MEETING] > 0) {
        lead->phase = LEAD_CLOSING;
    }
}

void lead_advance(struct lead *lead)
{
    const double own[SURVEY_NUMBERS] = {[MINUS_LOWEST] = lead->is_idle ? -INFINITY : -(double)lead->claimed,
                                        [HIGHEST] = (double)lead->claimed,
                                        [WANTS_MEETING] = lead->wants_meeting,
                                        [SECONDS_PER_ROUND] = lead->is_idle ? 0 : lead->seconds_per_round};
    /* The second pass answers the next survey at once, since the next call may be a round away. */
    for (int pass = 0; pass < 2 && lead->phase != LEAD_AGREED && survey_advance(&lead->survey, own); pass++) {
        take_answer(lead, lead->survey.greatest);
        if (lead->phase != LEAD_AGREED) survey_begin(&lead->survey, lead->survey.comm);
    }
}

/* Where rounds are long, news may take one for each step up and down the tree. */
static int64_t horizon(const struct lead *lead)
{
    const double in_time = fmin(lead->most_seconds / lead->slowest_seconds_per_round, 0x1p40);
    return lead->lowest + MAX((int64_t)in_time, (int64_t)2 * tree_depth(lead->survey.comm->size));
}

int64_t lead_claim(struct lead *lead, int64_t rounds)
{
    const int64_t end = lead->phase == LEAD_AGREED                     ? lead->meeting
                        : lead->phase == LEAD_CLOSING || lead->is_idle ? lead->claimed
                                                                       : MIN(horizon(lead), lead->meeting);
    rounds = MAX(MIN(rounds, end - lead->claimed), 0);
    lead->claimed += rounds;
    return rounds;
}

double lead_seconds(const struct lead *lead)
{
    return (double)(lead->highest - lead->lowest) * lead->slowest_seconds_per_round;
}
