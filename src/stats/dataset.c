#include "stats/dataset.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "stats/excitations.h"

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

static struct dataset_source *source_at(struct dataset *dataset, double temperature)
{
    int place = dataset->source_count;
    while (place > 0 && dataset->sources[place - 1].temperature >= temperature) place--;
    if (place < dataset->source_count && dataset->sources[place].temperature == temperature)
        return &dataset->sources[place];
    struct dataset_source *sources = insert(dataset->sources, dataset->source_count, place, sizeof *sources);
    if (!sources) return NULL;
    dataset->sources = sources;
    dataset->source_count++;
    sources[place].temperature = temperature;
    return &sources[place];
}

static struct dataset_bin *bin_at(struct dataset *dataset, double start, double width)
{
    int place = 0;
    for (int end = dataset->bin_count; place < end;) {
        const int middle = (place + end) / 2;
        struct dataset_bin *bin = &dataset->bins[middle];
        if (bin->start == start && bin->width == width) return bin;
        if (bin->start < start || (bin->start == start && bin->width < width))
            place = middle + 1;
        else
            end = middle;
    }
    double(*sums)[ENERGY_BIN_SUMS] = calloc(DATASET_SLICES + 1, sizeof *sums);
    struct dataset_bin *bins = sums ? insert(dataset->bins, dataset->bin_count, place, sizeof *bins) : NULL;
    if (!bins) {
        free(sums);
        return NULL;
    }
    dataset->bins = bins;
    dataset->bin_count++;
    bins[place] = (struct dataset_bin){start, width, sums};
    return &bins[place];
}

static void add_scaled(double *to, double weight, const double *from, int count)
{
    for (int i = 0; i < count; i++) to[i] += weight * from[i];
}

static bool add_bin(struct dataset *dataset, struct dataset_source *source, const struct record *record, int bin,
                    double weight)
{
    const struct axis *axis = &record->energy_axis;
    const int blocks = (int)fmax(record_blocks(record), DATASET_SLICES);
    struct dataset_bin *target = NULL;
    for (int block = 0; block < RECORD_BLOCKS; block++) {
        const double *sums = record->energy[block][bin];
        if (!(sums[SUM_COUNT] > 0)) continue;
        if (!target) target = bin_at(dataset, axis->origin + (axis->first + bin) * axis->width, axis->width);
        if (!target) return false;
        const int slice = block < blocks ? block * DATASET_SLICES / blocks : DATASET_SLICES - 1;
        add_scaled(target->sums[slice], weight, sums, ENERGY_BIN_SUMS);
        add_scaled(target->sums[DATASET_SLICES], weight, sums, ENERGY_BIN_SUMS);
        add_scaled(source->sums, weight, sums, ENERGY_BIN_SUMS);
        source->counts[slice] += weight * sums[SUM_COUNT];
        source->counts[DATASET_SLICES] += weight * sums[SUM_COUNT];
    }
    return true;
}

/* A cold source may have seen no excitation at all, but the first one, which costs 4 tau, still sets the scale. */
double beta_scale(const struct model *model, double temperature, double energy_variance)
{
    return 1 / fmax(fmax(sqrt(energy_variance), 4 * model->tau), 5 * temperature);
}

/* A zeroed member in its place. NULL if memory runs out. */
static struct member *new_member(struct dataset *dataset, double temperature)
{
    int place = dataset->member_count;
    while (place > 0 && dataset->members[place - 1].temperature > temperature) place--;
    struct member *members = insert(dataset->members, dataset->member_count, place, sizeof *members);
    if (!members) return NULL;
    dataset->members = members;
    dataset->member_count++;
    return &members[place];
}

static bool add_member(struct dataset *dataset, const struct record *record, const char *file, double temperature,
                       const struct estimates *estimates)
{
    struct member *member = new_member(dataset, temperature);
    if (!member || !member_create(member, record, file, temperature, estimates)) return false;
    const double variance =
        estimates->of[OBS_C].value * (double)model_sites(&dataset->model) * temperature * temperature;
    member->event_energy = fmax(lone_site_energy(&dataset->model), winding_energy(&dataset->model));
    member->reach = 2 * REWEIGHT_REACH * beta_scale(&dataset->model, temperature, variance);
    return true;
}

bool dataset_add(struct dataset *dataset, const struct record *record, const char *file, double temperature,
                 const struct estimates *estimates, struct error *error)
{
    if (!(estimates->independent > 0) || isnan(estimates->of[OBS_E].error)) return true;
    struct dataset_source *source =
        add_member(dataset, record, file, temperature, estimates) ? source_at(dataset, temperature) : NULL;
    for (int bin = 0; bin < RECORD_BINS; bin++)
        if (!source || !add_bin(dataset, source, record, bin, estimates->independent / estimates->samples))
            return FAIL(error, "out of memory for pooled histograms");
    dataset->samples += estimates->samples;
    return true;
}

static bool take_all(struct dataset *dataset, struct dataset *other)
{
    for (int i = 0; i < other->bin_count; i++) {
        const struct dataset_bin *from = &other->bins[i], *to = bin_at(dataset, from->start, from->width);
        if (!to) return false;
        for (int slice = 0; slice <= DATASET_SLICES; slice++)
            add_scaled(to->sums[slice], 1, from->sums[slice], ENERGY_BIN_SUMS);
    }
    for (int k = 0; k < other->source_count; k++) {
        struct dataset_source *from = &other->sources[k], *to = source_at(dataset, from->temperature);
        if (!to) return false;
        add_scaled(to->counts, 1, from->counts, DATASET_SLICES + 1);
        add_scaled(to->sums, 1, from->sums, ENERGY_BIN_SUMS);
    }
    for (int i = 0; i < other->member_count; i++) {
        struct member *to = new_member(dataset, other->members[i].temperature);
        if (!to) return false;
        *to = other->members[i];
        other->members[i] = (struct member){0};
    }
    dataset->samples += other->samples;
    return true;
}

bool dataset_merge(struct dataset *dataset, struct dataset *other, struct error *error)
{
    bool ok = true;
    if (dataset->member_count == 0) {
        const struct dataset empty = *dataset;
        *dataset = *other;
        *other = empty;
    } else {
        ok = take_all(dataset, other) || FAIL(error, "out of memory for pooled histograms");
    }
    dataset_free(other);
    return ok;
}

void dataset_free(struct dataset *dataset)
{
    for (int bin = 0; bin < dataset->bin_count; bin++) free(dataset->bins[bin].sums);
    for (int i = 0; i < dataset->member_count; i++) member_free(&dataset->members[i]);
    free(dataset->members);
    free(dataset->bins);
    free(dataset->sources);
    *dataset = (struct dataset){.model = dataset->model};
}

enum { MOST_PARTNERS = 8 };

/* The next member of each run, so that a poor run between two good ones hides nothing. Returns their number. */
static int find_partners(const struct dataset *dataset, int own, int partners[MOST_PARTNERS])
{
    int count = 0;
    for (int next = own + 1; next < dataset->member_count && count < MOST_PARTNERS; next++) {
        bool seen = false;
        for (int i = 0; i < count; i++) seen |= dataset->members[partners[i]].file == dataset->members[next].file;
        if (!seen) partners[count++] = next;
    }
    return count;
}

void dataset_find_conflicts(const struct dataset *dataset, int *conflicts)
{
    int partners[MOST_PARTNERS], pairs = 0;
    for (int own = 0; own < dataset->member_count; own++) {
        pairs += find_partners(dataset, own, partners);
        conflicts[own] = -1;
    }
    for (int own = 0; own < dataset->member_count; own++)
        for (int i = find_partners(dataset, own, partners) - 1; i >= 0; i--)
            if (!members_agree(&dataset->members[own], &dataset->members[partners[i]], pairs)) {
                conflicts[own] = partners[i];
                conflicts[partners[i]] = own;
            }
}

int dataset_nearest(const struct dataset *dataset, double beta)
{
    int nearest = 0;
    for (int k = 1; k < dataset->source_count; k++)
        if (fabs(1 / dataset->sources[k].temperature - beta) < fabs(1 / dataset->sources[nearest].temperature - beta))
            nearest = k;
    return nearest;
}

double dataset_beta_scale(const struct dataset *dataset, int source)
{
    const struct dataset_source *own = &dataset->sources[source];
    return beta_scale(&dataset->model, own->temperature, moments_from_sums(own->sums).energy_variance);
}

double dataset_slice_share(const struct dataset *dataset, int slice)
{
    double part = 0, whole = 0;
    for (int k = 0; k < dataset->source_count; k++) {
        part += dataset->sources[k].counts[slice];
        whole += dataset->sources[k].counts[DATASET_SLICES];
    }
    return part / whole;
}
