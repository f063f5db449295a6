/* Between a sampler and its snapshot: the change of layout, and the checks on what comes from a file. */
#include "update/kernel.h"

#include <stdlib.h>
#include <string.h>

#include "model/validity.h"

enum worm_field { WORM_OPEN, HEAD_X, HEAD_Y, TAIL_X, TAIL_Y, HEAD_EDGE };

static bool state_create(struct state *state, const struct grid *grid, struct error *error)
{
    *state = (struct state){.flows = calloc(2, (size_t)grid->cells),
                            .heights = calloc((size_t)grid->cells, sizeof *state->heights)};
    return (state->flows && state->heights) || FAIL(error, "out of memory for a copy of the surface");
}

size_t sampler_scratch_memory(const struct model *model)
{
    const struct grid grid = grid_of(model);
    return (size_t)grid.cells * (2 * sizeof(int8_t) + sizeof(int16_t) + sizeof(bool)); /* a state, and its check */
}

static void state_free(struct state *state)
{
    free(state->flows);
    free(state->heights);
}

/* An array with a cell of `bytes` bytes for each x < width and y < height. */
struct plane {
    int width, height;
    size_t bytes;
};

/* `dense` may be NULL, for an array that is not wanted. */
static void pack(const struct grid *grid, struct plane plane, const void *padded, void *dense)
{
    const size_t row = (size_t)plane.width * plane.bytes;
    for (int y = 0; dense && y < plane.height; y++)
        memcpy((char *)dense + (size_t)y * row, (const char *)padded + (size_t)grid_at(grid, 0, y) * plane.bytes, row);
}

static void unpack(const struct grid *grid, struct plane plane, const void *dense, void *padded)
{
    const size_t row = (size_t)plane.width * plane.bytes;
    for (int y = 0; y < plane.height; y++)
        memcpy((char *)padded + (size_t)grid_at(grid, 0, y) * plane.bytes, (const char *)dense + (size_t)y * row, row);
}

bool sampler_save(struct sampler *sampler, struct snapshot *snapshot, struct error *error)
{
    const struct grid *grid = &sampler->grid;
    const int size = grid->size;
    struct state state;
    const bool saved = state_create(&state, grid, error) && sampler->kernel->save(sampler, &state, error);
    if (saved) {
        pack(grid, (struct plane){size, size + 1, 1}, state.flows, snapshot->east);
        pack(grid, (struct plane){size + 1, size, 1}, state.flows + grid->cells, snapshot->north);
        pack(grid, (struct plane){size, size, sizeof *state.heights}, state.heights, snapshot->heights);
        snapshot->winding[0] = state.winding.x;
        snapshot->winding[1] = state.winding.y;
        memcpy(snapshot->counts, sampler->counts, sizeof snapshot->counts);
        memset(snapshot->worm, 0, sizeof snapshot->worm);
    }
    if (saved && state.ends.open) {
        const struct worm_ends *ends = &state.ends;
        const int32_t worm[SNAPSHOT_WORM_FIELDS] = {1,         ends->head.x, ends->head.y, ends->tail.x, ends->tail.y,
                                                    ends->edge};
        memcpy(snapshot->worm, worm, sizeof worm);
    }
    state_free(&state);
    return saved;
}

bool sampler_measured_heights(struct sampler *sampler, int16_t *heights, int32_t winding[2], struct error *error)
{
    struct snapshot snapshot = {0};
    snapshot.heights = heights;
    if (!sampler_save(sampler, &snapshot, error)) return false;
    memcpy(winding, snapshot.winding, sizeof snapshot.winding);
    return true;
}

/* Fills the state with a closed surface. */
static bool take_heights(struct state *state, const struct sampler *sampler, const int16_t *heights,
                         const int32_t winding[2], struct error *error)
{
    const struct grid *grid = &sampler->grid;
    unpack(grid, (struct plane){grid->size, grid->size, sizeof *heights}, heights, state->heights);
    state->winding = (struct point){winding[0], winding[1]};
    if (!grid->is_periodic && (winding[0] || winding[1]))
        return FAIL(error, "the surface winds, which it cannot in a frame");
    if (!surface_all_flows_from_heights(grid, state->heights, state->winding, state->flows))
        return FAIL(error, "the surface has a height or a step out of range");
    return surface_check(&sampler->model, state->flows, (struct point){0}, (struct point){0}, error);
}

/* Puts the worm, and the flows that go with it, in place of the closed surface's. */
static bool take_worm(struct state *state, const struct sampler *sampler, const struct snapshot *snapshot,
                      struct error *error)
{
    const struct grid *grid = &sampler->grid;
    const int size = grid->size, last = grid->side - 1;
    const int32_t *worm = snapshot->worm;
    const int32_t most[SNAPSHOT_WORM_FIELDS] = {sampler->kernel->opens, last, last, last, last, DIRECTIONS - 1};
    for (int field = 0; field < SNAPSHOT_WORM_FIELDS; field++)
        if (worm[field] < 0 || worm[field] > most[field]) return FAIL(error, "the worm's ends are out of range");
    if (worm[WORM_OPEN])
        state->ends =
            (struct worm_ends){true, {worm[HEAD_X], worm[HEAD_Y]}, {worm[TAIL_X], worm[TAIL_Y]}, worm[HEAD_EDGE]};
    unpack(grid, (struct plane){size, grid->side, 1}, snapshot->east, state->flows);
    unpack(grid, (struct plane){size + 1, size, 1}, snapshot->north, state->flows + grid->cells);
    for (int y = 0; grid->is_periodic && y < size; y++) state->flows[grid->cells + grid_at(grid, size, y)] = 0;
    return surface_check(&sampler->model, state->flows, state->ends.tail, state->ends.head, error);
}

static bool check_counts(const int64_t *counts, struct error *error)
{
    for (int i = 0; i < SNAPSHOT_COUNTS; i++)
        if (counts[i] < 0 || counts[i] > INT64_MAX / 2) return FAIL(error, "the sampler's counts are out of range");
    return true;
}

bool sampler_load(struct sampler *sampler, const struct snapshot *snapshot, struct error *error)
{
    struct state state;
    const bool valid = state_create(&state, &sampler->grid, error) && check_counts(snapshot->counts, error) &&
                       take_heights(&state, sampler, snapshot->heights, snapshot->winding, error) &&
                       take_worm(&state, sampler, snapshot, error);
    if (valid) {
        memcpy(sampler->counts, snapshot->counts, sizeof sampler->counts);
        sampler->kernel->load(sampler, &state);
    }
    state_free(&state);
    return valid;
}

bool sampler_load_surface(struct sampler *sampler, const int16_t *heights, const int32_t winding[2],
                          struct error *error)
{
    struct state state;
    const bool valid =
        state_create(&state, &sampler->grid, error) && take_heights(&state, sampler, heights, winding, error);
    if (valid) sampler->kernel->load(sampler, &state);
    state_free(&state);
    return valid;
}
