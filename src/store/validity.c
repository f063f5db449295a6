#include "store/validity.h"

#include <math.h>
#include <stdlib.h>

#include "model/family.h"
#include "model/winding.h"

/* Far beyond any run, and small enough that sums of a few counts cannot overflow. */
static const int64_t MAX_COUNT = INT64_C(1) << 60;

static bool is_count(int64_t count, int64_t most)
{
    return count >= 0 && count <= most;
}

static bool is_amount(double x)
{
    return isfinite(x) && x >= 0;
}

static bool is_whole(double x)
{
    return fabs(x) <= 0x1p53 && x == floor(x);
}

static bool is_round_length(double sweeps)
{
    return sweeps > 0 && sweeps <= 1e15;
}

static bool copies_fit(const struct run_header *header)
{
    const struct progress *p = &header->progress;
    const bool before_branching = header->live_copies == run_ancestors(&header->settings) && p->rounds == 0;
    return p->copies >= 1 && p->copies == header->settings.copies && p->rounds % p->copies == 0 &&
           p->rounds_wanted % p->copies == 0 && (header->live_copies == p->copies || before_branching) &&
           p->precision_reached >= 0;
}

bool run_header_check(const struct run_header *header, struct error *error)
{
    const struct progress *p = &header->progress;
    if (header->id != run_settings_id(&header->settings)) return FAIL(error, "its id is not that of its settings");
    const bool counts_fit = copies_fit(header) && is_count(p->warmup_rounds_wanted, MAX_COUNT) &&
                            is_count(p->rounds_wanted, MAX_COUNT) &&
                            is_count(p->warmup_rounds, p->warmup_rounds_wanted) &&
                            is_count(p->rounds, p->rounds_wanted) && is_count(header->next_round, 4 * MAX_COUNT) &&
                            header->next_round >= p->warmup_rounds + progress_rounds_of_copy(p) &&
                            is_count(p->ranks, INT32_MAX) && p->complete == progress_is_complete(p) &&
                            header->sampler_version >= 0 && is_count(header->kept_count, header->settings.surfaces);
    const bool times_fit = is_amount(p->wall_seconds) && is_amount(p->cpu_seconds) && is_amount(p->rank_seconds) &&
                           is_amount(p->seconds_per_round) && is_amount(p->waiting_share) && p->waiting_share <= 1;
    return (counts_fit && times_fit && is_round_length(p->round_sweeps)) || FAIL(error, "/progress is impossible");
}

static bool ladder_fits(const struct rung_state *state, const struct run_header *header)
{
    const struct run_settings *settings = &header->settings;
    const struct traffic *t = &state->traffic;
    const int64_t rounds = header->progress.rounds;
    return state->temperature >= settings->temperatures[0] &&
           state->temperature <= settings->temperatures[settings->temperature_count - 1] &&
           is_round_length(state->sweeps_per_round) &&
           state->sweeps_per_round <= 1024 * header->progress.round_sweeps && is_count(t->swaps_tried, rounds) &&
           is_count(t->swaps_accepted, t->swaps_tried) && is_count(t->rising, rounds) &&
           is_count(t->falling, rounds - t->rising) && is_count(t->round_trips, rounds);
}

/* `unit` is the scale of the values. On a much finer axis, the number of a bin would overflow. */
static bool axis_fits(const struct axis *axis, double unit)
{
    return isfinite(axis->width) && axis->width >= 1e-12 * unit && fabs(axis->origin) / axis->width <= 1e12 &&
           is_whole(axis->first) && isfinite(axis->width * (fabs(axis->first) + RECORD_BINS));
}

/* The samples in one block of a histogram, or NaN if a bin is impossible. */
static double count_samples(double *bins, int sums, const struct model *model)
{
    double samples = 0;
    for (double *bin = bins; bin < bins + (ptrdiff_t)RECORD_BINS * sums; bin += sums) {
        if (bin[0] < 0 || !is_whole(bin[0])) return NAN;
        for (int i = 1; i < sums; i++) {
            const bool unrecorded = isnan(bin[i]) && i >= SUM_VALUES &&
                                    !value_is_required(model, (enum sampled_value)((i - SUM_VALUES) % VALUE_COUNT));
            if (unrecorded && bin[0] == 0) bin[i] = 0;
            if (!unrecorded && (!isfinite(bin[i]) || (bin[0] == 0 && bin[i] != 0))) return NAN;
        }
        samples += bin[0];
    }
    return samples;
}

_Static_assert(VALUE_WIND4 - VALUE_WIND0 + 1 == WINDING_SHELLS, "the shells are consecutive values");

/* The samples without winding in one block of a torus, or NaN if the shells of a bin do not count its samples. */
static double count_unwound(const double *bins)
{
    double unwound = 0;
    for (const double *bin = bins; bin < bins + (ptrdiff_t)RECORD_BINS * ENERGY_BIN_SUMS; bin += ENERGY_BIN_SUMS) {
        const double *shells = bin + SUM_VALUES + VALUE_WIND0;
        double left = bin[SUM_COUNT];
        for (int shell = 0; shell < WINDING_SHELLS; shell++) {
            left -= shells[shell];
            if (shells[shell] < 0 || !is_whole(shells[shell]) || left < 0) return NAN;
        }
        unwound += shells[0];
    }
    return unwound;
}

static bool block_fits(double *energy_bins, double *m_bins, const struct run_header *header)
{
    const struct model *model = &header->settings.model;
    const double samples = count_samples(energy_bins, ENERGY_BIN_SUMS, model);
    const double unwound = model_has(model, HAS_WINDINGS) ? count_unwound(energy_bins) : samples;
    return (samples == 0 || (samples > 0 && header->progress.rounds > 0)) && !isnan(unwound) &&
           count_samples(m_bins, M_BIN_SUMS, model) == (model_has_observable(model, OBS_M) ? unwound : 0);
}

static bool record_fits(struct record *record, const struct run_header *header)
{
    for (int block = 0; block < stored_blocks(&header->progress); block++)
        if (!block_fits((double *)record->energy[block], (double *)record->m[block], header)) return false;
    return axis_fits(&record->energy_axis, header->settings.model.tau) && axis_fits(&record->m_axis, 1);
}

/* A winding is the sum of L steps, which are all odd where none may be flat. */
static bool winding_fits(const int32_t winding[2], const struct model *model)
{
    for (int axis = 0; axis < 2; axis++)
        if (llabs(winding[axis]) > (long long)model->size * MODEL_MAX_STEP ||
            (!model_has(model, HAS_FLAT_STEPS) && winding[axis] % 2 != 0))
            return false;
    return true;
}

static bool surface_fits(const struct snapshot *snapshot, const struct model *model)
{
    const int16_t *heights = snapshot->heights;
    const int lowest = model_has(model, HAS_SIGNED_HEIGHTS | HAS_FRAME) ? -MODEL_MAX_HEIGHT : 0;
    const int64_t sites = model_sites(model);
    for (int64_t i = 0; i < sites; i++)
        if (heights[i] < lowest || heights[i] > MODEL_MAX_HEIGHT) return false;
    return winding_fits(snapshot->winding, model);
}

static bool candidates_fit(const struct rung_data *data, const struct run_settings *settings)
{
    const int count = kept_candidates(run_kept_plan(settings));
    for (int i = 0; i < count; i++)
        if (!winding_fits(data->kept.windings[i], &settings->model)) return false;
    return is_count(data->kept_samples, MAX_COUNT);
}

static bool copy_fits(struct rung_data *data, const struct run_header *header)
{
    struct block *block = data->block;
    return surface_fits(&data->snapshot, &header->settings.model) &&
           block_fits((double *)block->energy, (double *)block->m, header) &&
           axis_fits(&block->energy_axis, header->settings.model.tau) && axis_fits(&block->m_axis, 1);
}

static bool is_replica(double number, const struct run_header *header)
{
    return is_whole(number) && number >= 0 && number < header->settings.temperature_count;
}

static bool trace_fits(const struct trace *trace, const struct run_header *header)
{
    for (int i = 0; i < trace_length(header->next_round); i++)
        if (!isnan(trace->points[TRACE_REPLICA][i]) && !is_replica(trace->points[TRACE_REPLICA][i], header))
            return false;
    return is_replica(trace->latest[TRACE_REPLICA], header);
}

static bool label_fits(const struct rung_state *state)
{
    return state->label >= 0 && state->label < LABEL_COUNT;
}

static bool chain_fits(const struct rung_state *state)
{
    const struct stage_sums *s = &state->stage;
    return label_fits(state) && is_whole(s->rounds) && is_amount(s->samples) && s->samples >= s->rounds &&
           isfinite(s->energy) && is_amount(s->energy_squared) && is_amount(s->swap_chances) &&
           s->swap_chances <= s->swaps_tried && s->swaps_tried <= s->rounds;
}

bool rung_data_check(struct rung_data *data, const struct run_header *header, unsigned parts, struct error *error)
{
    const struct model *model = &header->settings.model;
    const char *group = parts & PART_LADDER && !ladder_fits(&data->state, header)             ? "/ladder"
                        : parts & PART_HISTOGRAMS && !record_fits(data->record, header)       ? "/histograms"
                        : parts & PART_SURFACE && !surface_fits(&data->snapshot, model)       ? "/surfaces"
                        : parts & PART_CHAIN && !chain_fits(&data->state)                     ? "/chain"
                        : parts & PART_COPY && !copy_fits(data, header)                       ? "/copies"
                        : parts & PART_COPY_CHAIN && !label_fits(&data->state)                ? "/copies"
                        : parts & PART_TRACE && !trace_fits(data->trace, header)              ? "/trace"
                        : parts & PART_CANDIDATES && !candidates_fit(data, &header->settings) ? "/candidates"
                                                                                              : NULL;
    return !group || FAIL(error, "%s holds impossible values", group);
}
