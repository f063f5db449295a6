#include "stats/pool.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Makes room for one zeroed item at `place`. NULL if memory runs out, and then the array is as it was. */
static void *insert(void *items, int count, int place, size_t size)
{
    char *grown = realloc(items, (size_t)(count + 1) * size);
    if (!grown) return NULL;
    char *item = grown + (size_t)place * size;
    memmove(item + size, item, (size_t)(count - place) * size);
    memset(item, 0, size);
    return grown;
}

static struct pool_source *source_at(struct pool *pool, double temperature)
{
    int place = pool->source_count;
    while (place > 0 && pool->sources[place - 1].temperature >= temperature) place--;
    if (place < pool->source_count && pool->sources[place].temperature == temperature) return &pool->sources[place];
    struct pool_source *sources = insert(pool->sources, pool->source_count, place, sizeof *sources);
    if (!sources) return NULL;
    pool->sources = sources;
    pool->source_count++;
    sources[place].temperature = temperature;
    return &sources[place];
}

static struct pool_bin *bin_at(struct pool *pool, double start, double width)
{
    int place = 0;
    for (int end = pool->bin_count; place < end;) {
        const int middle = (place + end) / 2;
        struct pool_bin *bin = &pool->bins[middle];
        if (bin->start == start && bin->width == width) return bin;
        if (bin->start < start || (bin->start == start && bin->width < width))
            place = middle + 1;
        else
            end = middle;
    }
    double(*sums)[ENERGY_BIN_SUMS] = calloc(POOL_SLICES + 1, sizeof *sums);
    struct pool_bin *bins = sums ? insert(pool->bins, pool->bin_count, place, sizeof *bins) : NULL;
    if (!bins) {
        free(sums);
        return NULL;
    }
    pool->bins = bins;
    pool->bin_count++;
    bins[place] = (struct pool_bin){start, width, sums};
    return &bins[place];
}

static bool add_bin(struct pool *pool, struct pool_source *source, const struct record *record, int bin, double weight)
{
    const struct axis *axis = &record->energy_axis;
    const int blocks = (int)fmax(record_blocks(record), POOL_SLICES);
    struct pool_bin *target = NULL;
    for (int block = 0; block < RECORD_BLOCKS; block++) {
        const double *sums = record->energy[block][bin];
        if (!(sums[SUM_COUNT] > 0)) continue;
        if (!target) target = bin_at(pool, axis->origin + (axis->first + bin) * axis->width, axis->width);
        if (!target) return false;
        const int slice = block < blocks ? block * POOL_SLICES / blocks : POOL_SLICES - 1;
        for (int i = 0; i < ENERGY_BIN_SUMS; i++) {
            target->sums[slice][i] += weight * sums[i];
            target->sums[POOL_SLICES][i] += weight * sums[i];
            source->sums[i] += weight * sums[i];
        }
        source->counts[slice] += weight * sums[SUM_COUNT];
        source->counts[POOL_SLICES] += weight * sums[SUM_COUNT];
    }
    return true;
}

/* A cold source may have seen no excitation at all, but the first one, which costs 4 tau, still sets the scale. */
static double beta_scale(const struct model *model, double temperature, double energy_variance)
{
    return 1 / fmax(fmax(sqrt(energy_variance), 4 * model->tau), 5 * temperature);
}

/* A zeroed member in its place. NULL if memory runs out. */
static struct member *new_member(struct pool *pool, double temperature)
{
    int place = pool->member_count;
    while (place > 0 && pool->members[place - 1].temperature > temperature) place--;
    struct member *members = insert(pool->members, pool->member_count, place, sizeof *members);
    if (!members) return NULL;
    pool->members = members;
    pool->member_count++;
    return &members[place];
}

static bool add_member(struct pool *pool, const struct record *record, const char *file, double temperature,
                       const struct estimates *estimates)
{
    struct member *member = new_member(pool, temperature);
    if (!member || !member_create(member, record, file, temperature, estimates)) return false;
    const double variance = estimates->of[OBS_C].value * (double)model_sites(&pool->model) * temperature * temperature;
    member->reach = 2 * REWEIGHT_REACH * beta_scale(&pool->model, temperature, variance);
    return true;
}

bool pool_add(struct pool *pool, const struct record *record, const char *file, double temperature,
              const struct estimates *estimates, struct error *error)
{
    if (!(estimates->independent > 0) || isnan(estimates->of[OBS_E].error)) return true;
    struct pool_source *source =
        add_member(pool, record, file, temperature, estimates) ? source_at(pool, temperature) : NULL;
    for (int bin = 0; bin < RECORD_BINS; bin++)
        if (!source || !add_bin(pool, source, record, bin, estimates->independent / estimates->samples))
            return FAIL(error, "out of memory for pooled histograms");
    pool->samples += estimates->samples;
    return true;
}

static void add_sums(double *to, const double *from, int count)
{
    for (int i = 0; i < count; i++) to[i] += from[i];
}

static bool take_all(struct pool *pool, struct pool *other)
{
    for (int i = 0; i < other->bin_count; i++) {
        const struct pool_bin *from = &other->bins[i], *to = bin_at(pool, from->start, from->width);
        if (!to) return false;
        for (int slice = 0; slice <= POOL_SLICES; slice++)
            add_sums(to->sums[slice], from->sums[slice], ENERGY_BIN_SUMS);
    }
    for (int k = 0; k < other->source_count; k++) {
        struct pool_source *from = &other->sources[k], *to = source_at(pool, from->temperature);
        if (!to) return false;
        add_sums(to->counts, from->counts, POOL_SLICES + 1);
        add_sums(to->sums, from->sums, ENERGY_BIN_SUMS);
    }
    for (int i = 0; i < other->member_count; i++) {
        struct member *to = new_member(pool, other->members[i].temperature);
        if (!to) return false;
        *to = other->members[i];
        other->members[i] = (struct member){0};
    }
    pool->samples += other->samples;
    return true;
}

bool pool_merge(struct pool *pool, struct pool *other, struct error *error)
{
    bool ok = true;
    if (pool->member_count == 0) {
        const struct pool empty = *pool;
        *pool = *other;
        *other = empty;
    } else {
        ok = take_all(pool, other) || FAIL(error, "out of memory for pooled histograms");
    }
    pool_free(other);
    return ok;
}

void pool_free(struct pool *pool)
{
    for (int bin = 0; bin < pool->bin_count; bin++) free(pool->bins[bin].sums);
    for (int i = 0; i < pool->member_count; i++) member_free(&pool->members[i]);
    free(pool->members);
    free(pool->bins);
    free(pool->sources);
    *pool = (struct pool){.model = pool->model};
}

enum { MOST_PARTNERS = 8 };

/* The next member of each run, so that a poor run between two good ones hides nothing. Returns their number. */
static int find_partners(const struct pool *pool, int own, int partners[MOST_PARTNERS])
{
    int count = 0;
    for (int next = own + 1; next < pool->member_count && count < MOST_PARTNERS; next++) {
        bool seen = false;
        for (int i = 0; i < count; i++) seen |= pool->members[partners[i]].file == pool->members[next].file;
        if (!seen) partners[count++] = next;
    }
    return count;
}

void pool_find_rivals(const struct pool *pool, int *rivals)
{
    int partners[MOST_PARTNERS], pairs = 0;
    for (int own = 0; own < pool->member_count; own++) {
        pairs += find_partners(pool, own, partners);
        rivals[own] = -1;
    }
    for (int own = 0; own < pool->member_count; own++)
        for (int i = find_partners(pool, own, partners) - 1; i >= 0; i--)
            if (!members_agree(&pool->members[own], &pool->members[partners[i]], pairs)) {
                rivals[own] = partners[i];
                rivals[partners[i]] = own;
            }
}

int pool_nearest(const struct pool *pool, double beta)
{
    int nearest = 0;
    for (int k = 1; k < pool->source_count; k++)
        if (fabs(1 / pool->sources[k].temperature - beta) < fabs(1 / pool->sources[nearest].temperature - beta))
            nearest = k;
    return nearest;
}

double pool_beta_scale(const struct pool *pool, int source)
{
    const struct pool_source *own = &pool->sources[source];
    return beta_scale(&pool->model, own->temperature, moments_from_sums(own->sums).energy_variance);
}
