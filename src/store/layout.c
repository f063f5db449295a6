#include "store/layout.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "config.h"
#include "store/disk.h"

enum { AXIS_COLUMNS = 3, TRAFFIC_COLUMNS = 5, STAGE_COLUMNS = 6 };

_Static_assert(sizeof(struct axis) == AXIS_COLUMNS * sizeof(double) &&
                   sizeof(struct traffic) == TRAFFIC_COLUMNS * sizeof(int64_t) &&
                   sizeof(struct stage_sums) == STAGE_COLUMNS * sizeof(double),
               "these structs are stored as rows");
_Static_assert(RECORD_BLOCKS == 128 && RECORD_BINS == 64 && ENERGY_BIN_SUMS == 21 && M_BIN_SUMS == 4,
               "histograms of another shape need another format");

const char *layout_format(enum file_kind kind)
{
    return kind == FILE_RESULT ? "terrace result" : "terrace checkpoint";
}

unsigned layout_parts(enum file_kind kind)
{
    return kind == FILE_RESULT ? PARTS_OF_RESULT : PARTS_OF_CHECKPOINT;
}

int layout_numbers(struct run_header *header, struct number numbers[LAYOUT_MAX_NUMBERS])
{
    struct progress *p = &header->progress;
    const struct number all[] = {
        {"/", "run_id", CELL_UINT64, &header->id},
        {"/", "sampler_version", CELL_INT64, &header->sampler_version},
        {"/progress", "next_round", CELL_INT64, &header->next_round},
        {"/progress", "round_sweeps", CELL_DOUBLE, &p->round_sweeps},
        {"/progress", "warmup_rounds", CELL_INT64, &p->warmup_rounds},
        {"/progress", "warmup_rounds_wanted", CELL_INT64, &p->warmup_rounds_wanted},
        {"/progress", "rounds", CELL_INT64, &p->rounds},
        {"/progress", "rounds_wanted", CELL_INT64, &p->rounds_wanted},
        {"/progress", "ranks", CELL_INT64, &p->ranks},
        {"/progress", "wall_seconds", CELL_DOUBLE, &p->wall_seconds},
        {"/progress", "cpu_seconds", CELL_DOUBLE, &p->cpu_seconds},
        {"/progress", "rank_seconds", CELL_DOUBLE, &p->rank_seconds},
        {"/progress", "waiting_share", CELL_DOUBLE, &p->waiting_share},
        {"/progress", "seconds_per_round", CELL_DOUBLE, &p->seconds_per_round},
    };
    _Static_assert(sizeof all <= LAYOUT_MAX_NUMBERS * sizeof *all, "raise LAYOUT_MAX_NUMBERS");
    memcpy(numbers, all, sizeof all);
    return sizeof all / sizeof *all;
}

int layout_arrays(const struct run_header *header, unsigned parts, struct rung_data *data,
                  struct array arrays[LAYOUT_MAX_ARRAYS])
{
    const hsize_t rungs = (hsize_t)header->settings.temperature_count, size = (hsize_t)header->settings.model.size;
    const hsize_t blocks = (hsize_t)stored_blocks(header->progress.rounds);
    struct rung_state *state = &data->state;
    struct snapshot *snapshot = &data->snapshot;
    struct record *record = data->record;
    struct array *a = arrays;
    if (parts & PART_LADDER) {
        *a++ = (struct array){"/ladder/temperature", CELL_DOUBLE, 1, {rungs}, &state->temperature};
        *a++ = (struct array){"/ladder/sweeps_per_round", CELL_DOUBLE, 1, {rungs}, &state->sweeps_per_round};
        *a++ = (struct array){"/ladder/traffic", CELL_INT64, 2, {rungs, TRAFFIC_COLUMNS}, &state->traffic};
    }
    if (parts & PART_HISTOGRAMS) {
        *a++ = (struct array){
            "/histograms/energy_axis", CELL_DOUBLE, 2, {rungs, AXIS_COLUMNS}, record ? &record->energy_axis : NULL};
        *a++ = (struct array){
            "/histograms/m_axis", CELL_DOUBLE, 2, {rungs, AXIS_COLUMNS}, record ? &record->m_axis : NULL};
        *a++ = (struct array){"/histograms/energy",
                              CELL_DOUBLE,
                              4,
                              {rungs, blocks, RECORD_BINS, ENERGY_BIN_SUMS},
                              record ? record->energy : NULL};
        *a++ = (struct array){
            "/histograms/m", CELL_DOUBLE, 4, {rungs, blocks, RECORD_BINS, M_BIN_SUMS}, record ? record->m : NULL};
    }
    if (parts & PART_SURFACE)
        *a++ = (struct array){"/surfaces/heights", CELL_INT16, 3, {rungs, size, size}, snapshot->heights};
    if (parts & PART_CHAIN) {
        *a++ = (struct array){"/chain/east", CELL_INT8, 3, {rungs, size + 1, size}, snapshot->east};
        *a++ = (struct array){"/chain/north", CELL_INT8, 3, {rungs, size, size + 1}, snapshot->north};
        *a++ = (struct array){"/chain/worm", CELL_INT32, 2, {rungs, SNAPSHOT_WORM_FIELDS}, snapshot->worm};
        *a++ = (struct array){"/chain/counts", CELL_INT64, 2, {rungs, SNAPSHOT_COUNTS}, snapshot->counts};
        *a++ = (struct array){"/chain/heading", CELL_INT32, 1, {rungs}, &state->heading};
        *a++ = (struct array){"/chain/stage", CELL_DOUBLE, 2, {rungs, STAGE_COLUMNS}, &state->stage};
    }
    return (int)(a - arrays);
}

static bool write_identity(hid_t file, enum file_kind kind, const struct run_header *header)
{
    const int64_t version = FORMAT_VERSION, complete = header->progress.complete;
    char *settings = run_settings_text(&header->settings);
    const bool ok = settings && h5_write_text(file, "/", "format", layout_format(kind)) &&
                    h5_write_number(file, "/", "format_version", CELL_INT64, &version) &&
                    h5_write_text(file, "/", "program_version", PACKAGE_VERSION) &&
                    h5_write_text(file, "/", "settings", settings) &&
                    h5_write_number(file, "/", "complete", CELL_INT64, &complete);
    free(settings);
    return ok;
}

/* For readers that have no libconfig. Ours go by the settings and the count of rounds. */
static bool write_conveniences(hid_t file, const struct run_header *header)
{
    const struct model *model = &header->settings.model;
    const int64_t size = model->size, corrals = model->corrals;
    const int64_t block_rounds = stored_block_rounds(header->progress.rounds);
    return h5_write_number(file, "/model", "size", CELL_INT64, &size) &&
           h5_write_number(file, "/model", "eps1", CELL_DOUBLE, &model->eps1) &&
           h5_write_number(file, "/model", "tau", CELL_DOUBLE, &model->tau) &&
           h5_write_number(file, "/model", "substrate", CELL_DOUBLE, &model->substrate) &&
           h5_write_text(file, "/model", "steps", step_law_name(model->steps)) &&
           h5_write_number(file, "/model", "corrals", CELL_INT64, &corrals) &&
           h5_write_number(file, "/histograms", "block_rounds", CELL_INT64, &block_rounds);
}

static bool name_result_columns(hid_t file)
{
    char axis[AXIS_COLUMNS][COLUMN_NAME_SIZE] = {"origin", "width", "first"};
    char traffic[TRAFFIC_COLUMNS][COLUMN_NAME_SIZE] = {"swaps_tried", "swaps_accepted", "rising", "falling",
                                                       "round_trips"};
    char m[M_BIN_SUMS][COLUMN_NAME_SIZE] = {"count", "m", "m2", "m4"};
    char energy[ENERGY_BIN_SUMS][COLUMN_NAME_SIZE] = {"count", "E", "E2"};
    for (enum value value = 0; value < VALUE_COUNT; value++) {
        (void)snprintf(energy[SUM_VALUES + value], COLUMN_NAME_SIZE, "%s", value_name(value));
        (void)snprintf(energy[SUM_VALUES_E + value], COLUMN_NAME_SIZE, "%s*E", value_name(value));
    }
    return h5_write_columns(file, "/ladder/traffic", traffic, TRAFFIC_COLUMNS) &&
           h5_write_columns(file, "/histograms/energy_axis", axis, AXIS_COLUMNS) &&
           h5_write_columns(file, "/histograms/m_axis", axis, AXIS_COLUMNS) &&
           h5_write_columns(file, "/histograms/energy", energy, ENERGY_BIN_SUMS) &&
           h5_write_columns(file, "/histograms/m", m, M_BIN_SUMS);
}

static bool name_chain_columns(hid_t file)
{
    char worm[SNAPSHOT_WORM_FIELDS][COLUMN_NAME_SIZE] = {"open", "head_x", "head_y", "tail_x", "tail_y", "head_edge"};
    char stage[STAGE_COLUMNS][COLUMN_NAME_SIZE] = {"rounds", "samples", "E", "E2", "swaps_tried", "swap_chances"};
    return h5_write_columns(file, "/chain/worm", worm, SNAPSHOT_WORM_FIELDS) &&
           h5_write_columns(file, "/chain/stage", stage, STAGE_COLUMNS);
}

bool layout_create(hid_t file, enum file_kind kind, const struct run_header *header)
{
    static const char *const groups[] = {"/model", "/progress", "/ladder", "/histograms", "/surfaces"};
    bool ok = write_identity(file, kind, header) && (kind == FILE_RESULT || h5_add_group(file, "/chain"));
    for (size_t i = 0; i < sizeof groups / sizeof *groups; i++) ok = ok && h5_add_group(file, groups[i]);

    struct run_header copy = *header;
    struct number numbers[LAYOUT_MAX_NUMBERS];
    const int number_count = layout_numbers(&copy, numbers);
    for (const struct number *n = numbers; n < numbers + number_count; n++)
        ok = ok && h5_write_number(file, n->path, n->name, n->cell, n->value);

    struct rung_data none = {0};
    struct array arrays[LAYOUT_MAX_ARRAYS];
    const int array_count = layout_arrays(header, layout_parts(kind), &none, arrays);
    for (int i = 0; i < array_count; i++) ok = ok && array_create(file, &arrays[i]);
    return ok && write_conveniences(file, header) && name_result_columns(file) &&
           (kind == FILE_RESULT || name_chain_columns(file));
}

size_t layout_bytes(enum file_kind kind, const struct run_header *header)
{
    enum { FILE_OVERHEAD = 1 << 16, SLICE_OVERHEAD = 256 };
    struct rung_data none = {0};
    struct array arrays[LAYOUT_MAX_ARRAYS];
    const int count = layout_arrays(header, layout_parts(kind), &none, arrays);
    size_t per_rung = 0;
    for (int i = 0; i < count; i++) per_rung += array_slice_bytes(&arrays[i]) + SLICE_OVERHEAD;
    return FILE_OVERHEAD + (per_rung + per_rung / 64) * (size_t)header->settings.temperature_count;
}

uint64_t layout_digest(const struct run_header *header, unsigned parts, struct rung_data *data)
{
    struct array arrays[LAYOUT_MAX_ARRAYS];
    const int count = layout_arrays(header, parts, data, arrays);
    uint64_t digest = 1;
    for (int i = 0; i < count; i++)
        if (arrays[i].slice) digest = digest_add(digest, arrays[i].slice, array_slice_bytes(&arrays[i]));
    return digest;
}
