/* The lanes' memory, and which round is in which lane. Busy lanes are kept together, so that few groups have to be
 * computed. */
#include "update/lanes/lanes.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "model/family.h"
#include "update/lanes/events.h"

enum { HUGE_PAGE = 2 << 20, AVX2_WIDTH = 32, AVX512_WIDTH = 64 };

/* A group that runs alone waits for its own loads, which otherwise overlap with another group's operation. That costs
 * as much as this many more lanes. */
static const double lone_group_work = 12;

/* Beyond this size, worms are so long that it does not pay to start and close them in every operation. */
enum { LARGEST_FOR_STARTS = 40 };

/* Up to this flow, quadratic steps cost what linear ones do. */
enum { LARGEST_LINEAR_FLOW = 2 };

/* Scalar code tests a quadratic step once the head has arrived. A step that a search on a diagonal has refused arrives
 * alike, and cannot be told from it. */
bool lanes_serve(const struct model *model)
{
    return model->steps == STEPS_LINEAR || !model_has(model, HAS_LOOPS) || !grid_of(model).has_diagonals;
}

/* Where the surfaces take more than this, it pays to fetch the cache lines around each cursor before it gets there. */
static const size_t bytes_in_cache = 3 << 18;

int lanes_capacity(const struct model *model, enum simd simd, int wanted)
{
    const struct grid grid = grid_of(model);
    if (simd == SIMD_PLAIN || cells_in_band(&grid) > INT16_MAX) return 0;
    const size_t indexable = UINT32_MAX / cells_in_surface(&grid) - 1;
    const int two_groups = 2 * (simd == SIMD_AVX512 ? AVX512_WIDTH : AVX2_WIDTH); /* more only crowd the caches */
    const int most = indexable < (size_t)two_groups ? (int)indexable : two_groups;
    return wanted < most ? wanted : most;
}

/* The cells begin with a cache line for each idle lane. Then comes margin to the south and west of the first surface,
 * and then the surfaces. */
static size_t first_cell(const struct grid *grid, int surface)
{
    return (size_t)(MOST_LANES + 1) * LINE_CELLS + (size_t)cells_in_band(grid) +
           (size_t)surface * cells_in_surface(grid);
}

/* With a band before the cells, which is only ever fetched. */
static size_t cell_bytes(const struct grid *grid, int capacity)
{
    return (((size_t)cells_in_band(grid) + first_cell(grid, capacity)) * sizeof(uint16_t) + HUGE_PAGE - 1) / HUGE_PAGE *
           HUGE_PAGE;
}

size_t lanes_memory(const struct model *model, int capacity)
{
    const struct grid grid = grid_of(model);
    return sizeof(struct lanes) + cell_bytes(&grid, capacity) + survey_memory(&grid);
}

void lanes_clear(struct lanes *lanes)
{
    lanes->busy = lanes->leaving = 0;
    lanes->failed = NULL;
    for (int lane = 0; lane < MOST_LANES; lane++) {
        lanes->lane[lane].round = NULL;
        events_idle(lanes, lane);
    }
}

static const struct survey_passes *passes_of(enum simd simd)
{
#ifdef __x86_64__
    return simd == SIMD_AVX512 ? &survey_passes_avx512 : &survey_passes_avx2;
#else
    (void)simd;
    return NULL; /* other processors have no lanes */
#endif
}

struct lanes *lanes_create(const struct model *model, enum simd simd, int capacity)
{
    const struct grid grid = grid_of(model);
    struct lanes *lanes = aligned_alloc(_Alignof(struct lanes), sizeof *lanes);
    uint16_t *memory = aligned_alloc(HUGE_PAGE, cell_bytes(&grid, capacity));
    if (!lanes || !memory) {
        free(lanes);
        free(memory);
        return NULL;
    }
#ifdef MADV_HUGEPAGE
    (void)madvise(memory, cell_bytes(&grid, capacity), MADV_HUGEPAGE); /* only advice */
#endif
    const bool searches = model_has(model, HAS_LOOPS), weighted = model_weighs_vertices(model);
    uint16_t *cells = memory + cells_in_band(&grid);
    *lanes = (struct lanes){.memory = memory,
                            .cells = cells,
                            .grid = grid,
                            .simd = simd,
                            .searches = searches,
                            .searches_diagonals = searches && grid.has_diagonals,
                            .weighted = weighted,
                            .starts = head_can_start_in_turn(model) &&
                                      grid.size <= (searches ? LARGEST_FOR_STARTS : LARGEST_SMALL),
                            .largest_flow = model->steps == STEPS_LINEAR ? CELL_LARGEST_FLOW : LARGEST_LINEAR_FLOW,
                            .shift = head_shift_of_starts(grid.side)};
    if (!survey_init(&lanes->survey, model, simd, passes_of(simd))) {
        lanes_destroy(lanes);
        return NULL;
    }
    for (size_t at = 0; at < first_cell(&grid, capacity); at++) cells[at] = CELL_MARGIN;
    for (int lane = 0; lane < capacity; lane++) lanes->surface[lane] = (uint32_t)first_cell(&grid, lane);
    const int to_next_line[DIRECTIONS] = {cells_in_band(&grid), -cells_in_band(&grid), LINE_CELLS, -LINE_CELLS};
    if ((size_t)capacity * (size_t)model_sites(model) * sizeof *cells > bytes_in_cache)
        for (int i = 0; i < DIRECTIONS; i++) lanes->beside[i] = cells + to_next_line[i];
    lanes_clear(lanes);
    return lanes;
}

void lanes_destroy(struct lanes *lanes)
{
    if (!lanes) return;
    survey_free(&lanes->survey);
    free(lanes->memory);
    free(lanes);
}

int lanes_busy(const struct lanes *lanes)
{
    return lanes->busy;
}

void lanes_share_init(struct lanes_share *share, const struct head_rules *rules, double credit)
{
    share->credit = credit;
    if (rules->weighs_vertices)
        exit_table_init(&share->table, rules);
    else
        short_rules_init(&share->rules, rules);
}

bool lanes_enter(struct lanes *lanes, struct directed_round *round, struct lanes_share *share)
{
    const int lane = lanes->busy;
    if (!cells_from_arrows(lanes->cells + lanes->surface[lane], &round->head.arrows, lanes->simd)) return false;
    lanes->lane[lane] = (struct lane){.round = round, .clock = lanes->clock, .steps_left = draws_left(&round->draws)};
    lanes->lane[lane].share = share;
    lanes->busy++;
    events_begin(lanes, lane);
    return true;
}

void lanes_evict(struct lanes *lanes)
{
    if (lanes->leaving) return;
    lanes->lane[0].evicted = true;
    /* Without a short draw its next step is an event, and scalar code then sees the flag. */
    lanes->short_draws[0][lanes->first_draw[0] + lanes->byte[LANE_DRAWS_USED][0]] = NO_SHORT_DRAW;
}

static void operate(struct lanes *lanes)
{
    const bool wide = lanes->simd == SIMD_AVX512 && lanes->busy > AVX512_WIDTH + AVX2_WIDTH;
    const int width = wide ? AVX512_WIDTH : AVX2_WIDTH, groups = (lanes->busy + width - 1) / width;
    lanes->tick = (width + (groups == 1 ? lone_group_work : 0)) / lanes->busy;
#ifdef __x86_64__
    if (lanes->simd == SIMD_AVX2)
        lanes_operate_avx2(lanes);
    else
        (wide ? lanes_operate_avx512 : lanes_operate_avx512_narrow)(lanes);
#endif
}

/* Moves the last busy lane into one that has fallen free. No cells are copied: the two exchange their places in memory.
 */
static void close_gap(struct lanes *lanes, int gap)
{
    const int last = --lanes->busy;
    const uint32_t free_surface = lanes->surface[gap];
    for (int which = 0; which < LANE_BYTES; which++) lanes->byte[which][gap] = lanes->byte[which][last];
    lanes->first_draw[gap] = lanes->first_draw[last];
    memmove(lanes->short_draws[gap], lanes->short_draws[last], sizeof *lanes->short_draws);
    lanes->entries[gap] = lanes->entries[last];
    lanes->surface[gap] = lanes->surface[last];
    lanes->lane[gap] = lanes->lane[last];
    lanes->surface[last] = free_surface;
    lanes->lane[last].round = NULL;
    events_idle(lanes, last);
}

bool lanes_run(struct lanes *lanes, struct directed_round **round)
{
    if (!lanes->leaving) operate(lanes);
    int lane = 0;
    while (!lanes->lane[lane].left) lane++;
    *round = lanes->failed ? lanes->failed : lanes->lane[lane].round;
    lanes->leaving--;
    close_gap(lanes, lane);
    return !lanes->failed;
}
