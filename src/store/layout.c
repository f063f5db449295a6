#include "store/layout.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "config.h"
#include "model/family.h"
#include "model/parameters.h"
#include "stats/moments.h"
#include "store/disk.h"

enum { AXIS_COLUMNS = 3, TRAFFIC_COLUMNS = 5, STAGE_COLUMNS = 6 };

_Static_assert(sizeof(struct axis) == AXIS_COLUMNS * sizeof(double) &&
                   sizeof(struct traffic) == TRAFFIC_COLUMNS * sizeof(int64_t) &&
                   sizeof(struct stage_sums) == STAGE_COLUMNS * sizeof(double),
               "these structs are stored as rows");
_Static_assert(RECORD_BLOCKS == 128 && RECORD_BINS == 64, "histograms of another shape need another format");
_Static_assert((int)ENERGY_BIN_SUMS <= (int)MAX_COLUMNS, "raise MAX_COLUMNS");

const char *layout_format(enum file_kind kind)
{
    return kind == FILE_RESULT ? "terrace result" : "terrace checkpoint";
}

/* The surfaces that hold candidates for run.surfaces; they are the first. */
static int count_holders(const struct run_header *header)
{
    const int copies = run_kept_plan(&header->settings).holders;
    return (copies < header->live_copies ? copies : (int)header->live_copies) * header->settings.temperature_count;
}

void layout_sections(enum file_kind kind, const struct run_header *header, struct section sections[MOST_SECTIONS + 1])
{
    const int rungs = header->settings.temperature_count;
    const unsigned of_result = PARTS_OF_RESULT | (header->kept_count > 0 ? PART_KEPT : 0);
    *sections++ = (struct section){kind == FILE_RESULT ? of_result : PARTS_OF_CHECKPOINT, rungs};
    if (kind == FILE_CHECKPOINT && header->progress.copies > 1)
        *sections++ = (struct section){PARTS_OF_COPIES, (int)header->live_copies * rungs};
    if (kind == FILE_CHECKPOINT && header->settings.surfaces > 0)
        *sections++ = (struct section){PART_CANDIDATES, count_holders(header)};
    *sections = (struct section){0};
}

const struct number HEADER_NUMBERS[] = {
    {"/", "run_id", CELL_UINT64, 1, offsetof(struct run_header, id)},
    {"/", "sampler_version", CELL_INT64, 1, offsetof(struct run_header, sampler_version)},
    {"/progress", "next_round", CELL_INT64, 1, offsetof(struct run_header, next_round)},
    {"/progress", "round_sweeps", CELL_DOUBLE, 1, offsetof(struct run_header, progress.round_sweeps)},
    {"/progress", "warmup_rounds", CELL_INT64, 1, offsetof(struct run_header, progress.warmup_rounds)},
    {"/progress", "warmup_rounds_wanted", CELL_INT64, 1, offsetof(struct run_header, progress.warmup_rounds_wanted)},
    {"/progress", "rounds", CELL_INT64, 1, offsetof(struct run_header, progress.rounds)},
    {"/progress", "rounds_wanted", CELL_INT64, 1, offsetof(struct run_header, progress.rounds_wanted)},
    {"/progress", "ranks", CELL_INT64, 1, offsetof(struct run_header, progress.ranks)},
    {"/progress", "wall_seconds", CELL_DOUBLE, 1, offsetof(struct run_header, progress.wall_seconds)},
    {"/progress", "cpu_seconds", CELL_DOUBLE, 1, offsetof(struct run_header, progress.cpu_seconds)},
    {"/progress", "rank_seconds", CELL_DOUBLE, 1, offsetof(struct run_header, progress.rank_seconds)},
    {"/progress", "waiting_share", CELL_DOUBLE, 1, offsetof(struct run_header, progress.waiting_share)},
    {"/progress", "seconds_per_round", CELL_DOUBLE, 1, offsetof(struct run_header, progress.seconds_per_round)},
    {"/progress", "copies", CELL_INT64, 2, offsetof(struct run_header, progress.copies)},
    {"/progress", "live_copies", CELL_INT64, 2, offsetof(struct run_header, live_copies)},
    {"/progress", "precision_reached", CELL_DOUBLE, 2, offsetof(struct run_header, progress.precision_reached)},
    {"/surfaces", "kept_count", CELL_INT64, 2, offsetof(struct run_header, kept_count)},
    {0},
};

/* `names` are separated by spaces, in the order of a row in memory. */
static struct array with_columns(struct array array, const char *names)
{
    for (const char *at = names; *at; at += strspn(at, " ")) {
        char name[COLUMN_NAME_SIZE];
        const int length = (int)strcspn(at, " ");
        (void)snprintf(name, sizeof name, "%.*s", length, at);
        array_add_column(&array, name, array.columns.count, true);
        at += length;
    }
    return array;
}

/* Released columns keep their places, so each later value comes at the end, followed by its product with E. */
static struct array with_energy_columns(struct array array, const struct model *model)
{
    array = with_columns(array, "count E E2");
    for (enum sampled_value value = 0; value < VALUE_COUNT; value++)
        if (VALUE_IS_OF_FORMAT_1[value])
            array_add_column(&array, value_name(value), SUM_VALUES + (int)value, value_is_required(model, value));
    for (enum sampled_value value = 0; value < VALUE_COUNT; value++) {
        char product[COLUMN_NAME_SIZE];
        (void)snprintf(product, sizeof product, "%s*E", value_name(value));
        if (!VALUE_IS_OF_FORMAT_1[value])
            array_add_column(&array, value_name(value), SUM_VALUES + (int)value, value_is_required(model, value));
        array_add_column(&array, product, SUM_VALUES_E + (int)value, value_is_required(model, value));
    }
    return array;
}

static struct array placed(struct array array, const char *group, const char *name)
{
    (void)snprintf(array.path, sizeof array.path, "%s/%s", group, name);
    return array;
}

#define ARRAY(group, name, type, values, axes, ...)                                                                    \
    placed((struct array){.cell = (type), .slice = (values), .rank = (axes), .shape = {__VA_ARGS__}}, group, name)

/* Of a record or of a block, which may be NULL. Each of these functions returns the end of its list. */
#define HISTOGRAM_ARRAYS(a, group, owner, ...)                                                                         \
    histogram_arrays(a, group,                                                                                         \
                     (owner) ? (void *[]){&(owner)->energy_axis, &(owner)->m_axis, (owner)->energy, (owner)->m}        \
                             : (void *[4]){0},                                                                         \
                     __VA_ARGS__)

static struct array *histogram_arrays(struct array *a, const char *group, void *values[4], hsize_t count,
                                      hsize_t blocks, const struct model *model)
{
    *a++ = with_columns(ARRAY(group, "energy_axis", CELL_DOUBLE, values[0], 2, count), "origin width first");
    *a++ = with_columns(ARRAY(group, "m_axis", CELL_DOUBLE, values[1], 2, count), "origin width first");
    *a++ = with_energy_columns(ARRAY(group, "energy", CELL_DOUBLE, values[2], 4, count, blocks, RECORD_BINS), model);
    *a++ = with_columns(ARRAY(group, "m", CELL_DOUBLE, values[3], 4, count, blocks, RECORD_BINS), "count m m2 m4");
    return a;
}

static struct array *chain_arrays(struct array *a, const char *group, struct rung_data *data, hsize_t count,
                                  hsize_t size)
{
    struct snapshot *snapshot = &data->snapshot;
    *a++ = ARRAY(group, "east", CELL_INT8, snapshot->east, 3, count, size + 1, size);
    *a++ = ARRAY(group, "north", CELL_INT8, snapshot->north, 3, count, size, size + 1);
    *a++ = with_columns(ARRAY(group, "worm", CELL_INT32, snapshot->worm, 2, count),
                        "open head_x head_y tail_x tail_y head_edge");
    *a++ = ARRAY(group, "counts", CELL_INT64, snapshot->counts, 2, count, SNAPSHOT_COUNTS);
    *a++ = ARRAY(group, "heading", CELL_INT32, &data->state.label, 1, count);
    return a;
}

static struct array *trace_arrays(struct array *a, struct trace *trace, hsize_t rungs, hsize_t length)
{
    static const char *const names[TRACE_COLUMNS] = {"energy", "m", "replica"};
    for (int column = 0; column < TRACE_COLUMNS; column++)
        *a++ = ARRAY("/trace", names[column], CELL_DOUBLE, trace ? trace->points[column] : NULL, 2, rungs, length);
    *a++ = with_columns(ARRAY("/trace", "latest", CELL_DOUBLE, trace ? trace->latest : NULL, 2, rungs),
                        "energy m replica");
    return a;
}

int layout_arrays(const struct run_header *header, unsigned parts, struct rung_data *data,
                  struct array arrays[LAYOUT_MAX_ARRAYS])
{
    const struct model *model = &header->settings.model;
    const hsize_t rungs = (hsize_t)header->settings.temperature_count, size = (hsize_t)model->size;
    const hsize_t surfaces = (hsize_t)header->live_copies * rungs, blocks = (hsize_t)stored_blocks(&header->progress);
    struct rung_state *state = &data->state;
    int16_t *heights = data->snapshot.heights;
    const bool winds = model_has(model, HAS_WINDINGS);
    struct array *a = arrays;
    if (parts & PART_LADDER) {
        *a++ = ARRAY("/ladder", "temperature", CELL_DOUBLE, &state->temperature, 1, rungs);
        *a++ = ARRAY("/ladder", "sweeps_per_round", CELL_DOUBLE, &state->sweeps_per_round, 1, rungs);
        *a++ = with_columns(ARRAY("/ladder", "traffic", CELL_INT64, &state->traffic, 2, rungs),
                            "swaps_tried swaps_accepted rising falling round_trips");
    }
    if (parts & PART_HISTOGRAMS) a = HISTOGRAM_ARRAYS(a, "/histograms", data->record, rungs, blocks, model);
    if (parts & PART_SURFACE) *a++ = ARRAY("/surfaces", "heights", CELL_INT16, heights, 3, rungs, size, size);
    if (parts & PART_SURFACE && winds)
        *a++ = ARRAY("/surfaces", "winding", CELL_INT32, data->snapshot.winding, 2, rungs, 2);
    if (parts & PART_CHAIN) {
        a = chain_arrays(a, "/chain", data, rungs, size);
        *a++ = with_columns(ARRAY("/chain", "stage", CELL_DOUBLE, &state->stage, 2, rungs),
                            "rounds samples E E2 swaps_tried swap_chances");
    }
    if (parts & PART_COPY) {
        a = HISTOGRAM_ARRAYS(a, "/copies", data->block, surfaces, 1, model);
        *a++ = ARRAY("/copies", "heights", CELL_INT16, heights, 3, surfaces, size, size);
        if (winds) *a++ = ARRAY("/copies", "winding", CELL_INT32, data->snapshot.winding, 2, surfaces, 2);
    }
    if (parts & PART_COPY_CHAIN) a = chain_arrays(a, "/copies", data, surfaces, size);
    if (parts & PART_TRACE) a = trace_arrays(a, data->trace, rungs, (hsize_t)trace_length(header->next_round));
    if (parts & PART_KEPT) {
        const hsize_t count = (hsize_t)header->kept_count;
        *a++ = ARRAY("/surfaces", "kept", CELL_INT16, data->kept.heights, 4, rungs, count, size, size);
        if (winds) *a++ = ARRAY("/surfaces", "kept_winding", CELL_INT32, data->kept.windings, 3, rungs, count, 2);
    }
    if (parts & PART_CANDIDATES) {
        const hsize_t holders = (hsize_t)count_holders(header),
                      room = (hsize_t)kept_candidates(run_kept_plan(&header->settings));
        *a++ = ARRAY("/candidates", "heights", CELL_INT16, data->kept.heights, 4, holders, room, size, size);
        if (winds) *a++ = ARRAY("/candidates", "winding", CELL_INT32, data->kept.windings, 3, holders, room, 2);
        *a++ = ARRAY("/candidates", "samples", CELL_INT64, &data->kept_samples, 1, holders);
    }
    return (int)(a - arrays);
}

/* Of one rung or surface, with that much more for each dataset. */
static size_t slice_bytes(const struct run_header *header, unsigned parts, size_t overhead)
{
    struct array arrays[LAYOUT_MAX_ARRAYS];
    const int count = layout_arrays(header, parts, &(struct rung_data){0}, arrays);
    size_t bytes = 0;
    for (int i = 0; i < count; i++) bytes += array_slice_bytes(&arrays[i]) + overhead;
    return bytes;
}

int layout_slab_length(const struct run_header *header, unsigned parts)
{
    const size_t bytes = slice_bytes(header, parts, 0);
    return bytes > 0 && bytes < LAYOUT_SLAB_BYTES ? (int)(LAYOUT_SLAB_BYTES / bytes) : 1;
}

static bool write_identity(hid_t file, enum file_kind kind, const struct run_header *header)
{
    const int64_t version = model_has(&header->settings.model, HAS_FRAME) ? FORMAT_OF_FRAME : FORMAT_VERSION;
    const int64_t complete = header->progress.complete;
    char *settings = run_settings_text(&header->settings);
    const bool ok = settings && h5_write_text(file, "/", "format", layout_format(kind)) &&
                    h5_write_number(file, "/", "format_version", CELL_INT64, &version) &&
                    h5_write_text(file, "/", "program_version", PACKAGE_VERSION) &&
                    h5_write_text(file, "/", "settings", settings) &&
                    (!header->started_from[0] || h5_write_text(file, "/", "started_from", header->started_from)) &&
                    h5_write_number(file, "/", "complete", CELL_INT64, &complete);
    free(settings);
    return ok;
}

static bool write_model(hid_t file, const struct model *model)
{
    const int64_t size = model->size;
    bool ok = h5_write_number(file, "/model", "size", CELL_INT64, &size) &&
              h5_write_text(file, "/model", "boundary", boundary_word((int)model->boundary));
    FOR_EACH_PARAMETER (row) {
        const double real = parameter_value(row, model);
        const int64_t flag = real != 0;
        ok = ok && (row->type == PARAMETER_REAL ? h5_write_number(file, "/model", row->name, CELL_DOUBLE, &real)
                    : row->type == PARAMETER_FLAG
                        ? h5_write_number(file, "/model", row->name, CELL_INT64, &flag)
                        : h5_write_text(file, "/model", row->name, parameter_text(row, model).text));
    }
    return ok;
}

/* For readers that have no libconfig. Ours go by the settings and the count of rounds. */
static bool write_conveniences(hid_t file, const struct run_header *header)
{
    const struct progress *progress = &header->progress;
    const int64_t block_rounds = record_stretch_after(progress->copies, progress_rounds_of_copy(progress));
    const int64_t groups = record_groups(progress->copies), stride = trace_stride(header->next_round);
    return write_model(file, &header->settings.model) &&
           h5_write_number(file, "/histograms", "block_rounds", CELL_INT64, &block_rounds) &&
           h5_write_number(file, "/histograms", "groups", CELL_INT64, &groups) &&
           h5_write_number(file, "/trace", "stride", CELL_INT64, &stride);
}

bool layout_create(hid_t file, enum file_kind kind, const struct run_header *header, enum storage storage)
{
    static const char *const groups[] = {"/model", "/progress", "/ladder", "/histograms", "/surfaces", "/trace"};
    bool ok = write_identity(file, kind, header) && (kind == FILE_RESULT || h5_add_group(file, "/chain"));
    for (size_t i = 0; i < sizeof groups / sizeof *groups; i++) ok = ok && h5_add_group(file, groups[i]);

    for (const struct number *n = HEADER_NUMBERS; n->name; n++)
        ok = ok && h5_write_number(file, n->path, n->name, n->cell, (const char *)header + n->offset);

    struct section sections[MOST_SECTIONS + 1];
    layout_sections(kind, header, sections);
    for (const struct section *section = sections; section->parts; section++) {
        if (section > sections) ok = ok && h5_add_group(file, section->parts & PART_COPY ? "/copies" : "/candidates");
        struct array arrays[LAYOUT_MAX_ARRAYS];
        const int array_count = layout_arrays(header, section->parts, &(struct rung_data){0}, arrays);
        for (int i = 0; i < array_count; i++) ok = ok && array_create(file, &arrays[i], storage);
    }
    const enum verdict blocked_by = header->progress.blocked_by;
    return ok && write_conveniences(file, header) &&
           (blocked_by == VERDICT_OK || h5_write_text(file, "/progress", "blocked_by", VERDICTS[blocked_by].name));
}

size_t layout_chunks(const struct run_header *header)
{
    struct section sections[MOST_SECTIONS + 1];
    layout_sections(FILE_CHECKPOINT, header, sections);
    size_t chunks = 0;
    for (const struct section *s = sections; s->parts; s++) {
        struct array arrays[LAYOUT_MAX_ARRAYS];
        const int count = layout_arrays(header, s->parts, &(struct rung_data){0}, arrays);
        for (int i = 0; i < count; i++) chunks += array_chunks(&arrays[i]);
    }
    return chunks;
}

size_t layout_bytes(enum file_kind kind, const struct run_header *header)
{
    enum { FILE_OVERHEAD = 1 << 17, SLICE_OVERHEAD = 256 };
    struct section sections[MOST_SECTIONS + 1];
    layout_sections(kind, header, sections);
    size_t bytes = 0;
    for (const struct section *s = sections; s->parts; s++)
        bytes += slice_bytes(header, s->parts, SLICE_OVERHEAD) * (size_t)s->count;
    return FILE_OVERHEAD + bytes + bytes / 64;
}

uint64_t layout_digest(const struct run_header *header, unsigned parts, int index, struct rung_data *data)
{
    struct array arrays[LAYOUT_MAX_ARRAYS];
    const int count = layout_arrays(header, parts, data, arrays);
    uint64_t digest = 1 + (uint64_t)index;
    for (int i = 0; i < count; i++)
        if (arrays[i].slice) digest = digest_add(digest, arrays[i].slice, array_slice_bytes(&arrays[i]));
    return digest;
}
