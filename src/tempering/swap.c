#include "tempering/swap.h"

#include <math.h>

enum { TAG_BID = 1, TAG_REPLICA, REPLICA_PIECE_BYTES = 1 << 22 };

/* All that a neighbour needs to know to decide on a swap. */
struct bid {
    struct swap_offer offer;
    double replica; /* as a trace names it */
    int32_t label, declines;
};

struct random rung_stream(const struct rounds *rounds, enum random_use use, const struct rung *rung, int place)
{
    return random_stream(rounds->run_id, use, (uint64_t)rung->copy << 32 | (uint64_t)place, (uint64_t)rung->round);
}

static struct bid bid_of(const struct rounds *rounds, const struct rung *rung)
{
    if (!rounds->ok) return (struct bid){.declines = true};
    return (struct bid){sampler_offer(rung->task.sampler), rung->trace ? rung->trace->latest[TRACE_REPLICA] : 0,
                        rung->state.label, false};
}

/* What comes with a replica. */
static void welcome(struct rung *rung, const struct bid *bid)
{
    rung->state.label = bid->label;
    if (rung->trace) rung->trace->latest[TRACE_REPLICA] = bid->replica;
}

/* Whether the pair of the rung's copy that begins at place `colder` has its turn. */
static bool has_turn(const struct rounds *rounds, const struct rung *rung, int colder)
{
    return colder >= 0 && colder + 1 < rounds->replicas->temperature_count && colder % 2 == rung->round % 2;
}

/* Either rung of a pair works this out from the same numbers. The colder one counts. */
static bool decide(const struct rounds *rounds, struct rung *rung, int colder, const struct bid *cold,
                   const struct bid *warm)
{
    if (cold->declines || warm->declines) return false;
    struct random random = rung_stream(rounds, RANDOM_SWAP, rung, colder);
    const double log_odds = swap_log_odds(&cold->offer, &warm->offer);
    const double chance = log_odds >= 0 ? 1 : exp(log_odds);
    const bool accepted = random_uniform(&random) < chance;
    if (rung->place == colder && rounds->measured) {
        rung->state.traffic.swaps_tried++;
        rung->state.traffic.swaps_accepted += accepted;
    } else if (rung->place == colder) {
        rung->state.stage.swaps_tried += 1;
        rung->state.stage.swap_chances += (float)chance; /* without the last bit of exp, which processors differ in */
    }
    return accepted;
}

/* In pieces, so that MPI needs no second copy of a large replica. */
static void trade_replica(struct sampler *sampler, int neighbour, MPI_Comm mpi)
{
    char *bytes = sampler_replica(sampler);
    const size_t size = sampler_replica_size(sampler);
    for (size_t at = 0; at < size; at += REPLICA_PIECE_BYTES) {
        const int piece = size - at < REPLICA_PIECE_BYTES ? (int)(size - at) : REPLICA_PIECE_BYTES;
        MPI_Sendrecv_replace(bytes + at, piece, MPI_BYTE, neighbour, TAG_REPLICA, neighbour, TAG_REPLICA, mpi,
                             MPI_STATUS_IGNORE);
    }
}

static void swap_with_neighbour(const struct rounds *rounds, bool upward)
{
    struct local_replicas *replicas = rounds->replicas;
    struct rung *rung = &replicas->rungs[upward ? replicas->count - 1 : 0];
    const int colder = upward ? rung->place : rung->place - 1;
    if (!has_turn(rounds, rung, colder)) return;
    const int neighbour = replicas->comm->rank + (upward ? 1 : -1);
    const struct bid ours = bid_of(rounds, rung);
    struct bid theirs;
    const double began = MPI_Wtime();
    MPI_Sendrecv(&ours, sizeof ours, MPI_BYTE, neighbour, TAG_BID, &theirs, sizeof theirs, MPI_BYTE, neighbour, TAG_BID,
                 replicas->comm->mpi, MPI_STATUS_IGNORE);
    if (decide(rounds, rung, colder, upward ? &ours : &theirs, upward ? &theirs : &ours)) {
        trade_replica(rung->task.sampler, neighbour, replicas->comm->mpi);
        welcome(rung, &theirs);
    }
    replicas->waiting_seconds += MPI_Wtime() - began;
}

/* Ranks pair off one way and then the other, so that no wait runs down the whole ladder. */
void swap_between_ranks(const struct rounds *rounds)
{
    swap_with_neighbour(rounds, rounds->replicas->comm->rank % 2 == 0);
    swap_with_neighbour(rounds, rounds->replicas->comm->rank % 2 != 0);
}

static void follow_replica(const struct rounds *rounds, struct rung *rung)
{
    struct rung_state *state = &rung->state;
    const bool warmest = rung->place == rounds->replicas->temperature_count - 1;
    if (rung->place == 0) {
        state->traffic.round_trips += rounds->measured && state->label == LABEL_FALLING;
        state->label = LABEL_RISING;
    } else if (warmest && state->label == LABEL_RISING) {
        state->label = LABEL_FALLING;
    } else if (warmest && state->label == LABEL_NONE) {
        state->label = LABEL_FIRST_FALL;
    }
    if (!rounds->measured || state->label == LABEL_NONE) return;
    if (state->label == LABEL_RISING)
        state->traffic.rising++;
    else
        state->traffic.falling++;
}

void swap_within_rank(const struct rounds *rounds, struct rung *rungs, int count)
{
    for (struct rung *cold = rungs, *warm = cold + 1; warm < rungs + count; cold++, warm++) {
        if (!has_turn(rounds, cold, cold->place)) continue;
        const struct bid cold_bid = bid_of(rounds, cold), warm_bid = bid_of(rounds, warm);
        if (!decide(rounds, cold, cold->place, &cold_bid, &warm_bid)) continue;
        sampler_exchange(cold->task.sampler, warm->task.sampler);
        welcome(cold, &warm_bid);
        welcome(warm, &cold_bid);
    }
    for (int i = 0; i < count; i++) follow_replica(rounds, &rungs[i]);
}
