#include "tempering/leg.h"

#include <math.h>
#include <sys/param.h>

#include "base/clock.h"
#include "tempering/checkpoint_interval.h"
#include "tempering/lead.h"
#include "tempering/round.h"

/* At the end of a batch the vector lanes run empty, so with copies a batch is longer. */
static const double BATCH_SECONDS = 0.1, BATCH_SECONDS_WITH_COPIES = 1, BATCH_GROWTH = 4;

/* With the batch under way, a meeting is at most five seconds off. */
static const double LEAD_SECONDS = 4;

/* Between a working rank's calls to MPI, and between its questions to the job. */
static const double PULSE_SECONDS = 0.02, ASKING_SECONDS = 0.1;

/* The weight that a batch keeps in the pace after each later one. */
static const double MEMORY = 0.9;

struct player {
    struct leg *leg;
    struct local_replicas *replicas;
    struct lead *lead; /* NULL if the leg is one batch */
    bool ok;
    int64_t batch;
    double seconds, rounds;        /* of the latest batches */
    double next_pulse, next_asked; /* on clock_seconds */
};

int64_t leg_next_batch(const struct run_header *header, int64_t batch, int64_t rounds, double seconds)
{
    const double aim = fmin(header->live_copies > 2 ? BATCH_SECONDS_WITH_COPIES : BATCH_SECONDS,
                            checkpoint_interval(&header->settings, 0));
    return (int64_t)fmax(fmin((double)rounds * aim / seconds, fmax((double)rounds * BATCH_GROWTH, (double)batch)), 1);
}

static void ask(struct player *player, bool is_within_batch)
{
    struct leg *leg = player->leg;
    player->next_asked = clock_seconds() + ASKING_SECONDS;
    if (player->lead) {
        leg->seconds_per_round = player->lead->slowest_seconds_per_round;
        leg->lead_seconds = lead_seconds(player->lead);
    }
    if (leg->wants_meeting(leg->context, leg, is_within_batch) && player->lead) player->lead->wants_meeting = true;
}

/* Other ranks may be waiting for any of these, so every wait goes on with them all. */
static void keep_in_touch(struct player *player, bool is_within_batch)
{
    if (clock_seconds() >= player->next_asked) ask(player, is_within_batch);
    if (player->lead) lead_advance(player->lead);
    pooling_advance(player->leg->pooling);
}

static void pulse(void *context)
{
    struct player *player = context;
    const double now = clock_seconds();
    if (now < player->next_pulse) return;
    player->next_pulse = now + PULSE_SECONDS;
    keep_in_touch(player, true);
}

/* One turn of a loop that waits. Most waits are over before a nap would be. */
static void wait_a_little(struct player *player, int64_t turns_so_far)
{
    enum { TURNS_AWAKE = 100 };
    const double began = clock_seconds();
    if (turns_so_far >= TURNS_AWAKE) comm_nap(turns_so_far - TURNS_AWAKE);
    keep_in_touch(player, false);
    player->replicas->waiting_seconds += clock_seconds() - began;
}

/* A rank that has failed only counts the rounds, as one without surfaces does. */
static void play_batch(struct player *player, int64_t rounds, struct error *error)
{
    struct leg *leg = player->leg;
    const struct progress *progress = &leg->header->progress;
    const int64_t measured = progress->rounds;
    const double began = clock_seconds();
    struct local_replicas none = {0};
    if (!rounds_play(player->ok ? player->replicas : &none, leg->header, rounds, (struct pulse){pulse, player}, error))
        player->ok = false;
    leg->batch_seconds = clock_seconds() - began;
    player->seconds = MEMORY * player->seconds + leg->batch_seconds;
    player->rounds = MEMORY * player->rounds + (double)rounds;
    player->batch = leg_next_batch(leg->header, player->batch, rounds, leg->batch_seconds);
    if (progress->rounds == measured) return;
    for (int64_t turns = 0; !pooling_end_rounds(leg->pooling, progress, rounds); turns++) wait_a_little(player, turns);
}

static int64_t rounds_of_batch(const struct player *player)
{
    const struct progress *progress = &player->leg->header->progress;
    const bool measures = progress->warmup_rounds == progress->warmup_rounds_wanted;
    return MIN(player->batch, measures ? pooling_rounds_left(progress) : INT64_MAX);
}

static void play_at_own_pace(struct player *player, struct lead *lead, struct error *error)
{
    struct leg *leg = player->leg;
    const struct run_header *header = leg->header;
    *lead = (struct lead){.most_seconds = LEAD_SECONDS * fmin(1, checkpoint_interval(&header->settings, 0)),
                          .meeting = header->next_round + leg->most_rounds,
                          .is_idle = player->replicas->count == 0,
                          .seconds_per_round = leg->seconds_per_round};
    lead_begin(lead, player->replicas->comm, header->next_round);
    player->lead = lead;
    for (int64_t turns = 0; lead->phase != LEAD_AGREED || header->next_round < lead->meeting;) {
        const int64_t rounds = player->ok || lead->phase == LEAD_AGREED ? lead_claim(lead, rounds_of_batch(player)) : 0;
        if (rounds == 0) {
            wait_a_little(player, turns++);
            continue;
        }
        turns = 0;
        lead_advance(lead);
        play_batch(player, rounds, error);
        lead->seconds_per_round = player->seconds / player->rounds;
        if (!player->ok) lead->wants_meeting = true;
        ask(player, false);
        keep_in_touch(player, false);
    }
}

bool leg_play(struct leg *leg, struct error *error)
{
    struct local_replicas *replicas = leg->pooling->replicas;
    struct lead lead;
    struct player player = {leg, replicas, .ok = true, .batch = leg->batch};
    player.next_asked = clock_seconds() + ASKING_SECONDS;
    const bool has_whole_copies = replicas->partition.unit == replicas->temperature_count;
    if (replicas->comm->size > 1 && has_whole_copies && leg->seconds_per_round > 0)
        play_at_own_pace(&player, &lead, error);
    else
        play_batch(&player, MIN(rounds_of_batch(&player), leg->most_rounds), error);
    for (int64_t turns = 0; leg->pooling->under_way > 0; turns++) wait_a_little(&player, turns);
    return player.ok;
}
