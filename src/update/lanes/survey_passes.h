/* The passes of survey.h, written once for all widths. A vector holds WIDTH / 4 columns of one band. */
#include "update/lanes/survey.h"

VECTOR_INLINE bytes bytes_at(const void *place)
{
    bytes found;
    memcpy(&found, place, sizeof found);
    return found;
}

VECTOR_INLINE int64_t total_of(sums parts)
{
    uint64_t total = 0;
    for (int i = 0; i < WIDTH / 8; i++) total += parts[i];
    return (int64_t)total;
}

/* From the eastward flows, each plus CELL_NO_FLOW, and the heights of the band below. One product adds up the rows. */
VECTOR_INLINE bytes heights_from(bytes east, bytes below)
{
    const bytes last_row = table_of((const int8_t[16]){3, 3, 3, 3, 7, 7, 7, 7, 11, 11, 11, 11, 15, 15, 15, 15});
    const bytes surplus = (bytes)((indices){0} + CELL_NO_FLOW * 0x04030201);
    return (bytes)((indices)east * 0x01010101) - surplus + look_up(below, last_row);
}

/* The highest of a vertex's four sites above its north-east one, plus twice CELL_NO_FLOW. In the margin that is 0. */
VECTOR_INLINE bytes tops_of(bytes east, bytes north, bytes west)
{
    const bytes no_flow = all(CELL_NO_FLOW);
    return larger(larger(larger(no_flow, north), all(2 * CELL_NO_FLOW) - east) + no_flow, north + west);
}

VECTOR_INLINE struct vertex_sums pass_vertices_as(const struct survey *shared, const uint16_t *cells, int8_t *east,
                                                  int8_t *north, bool with_heights)
{
    const struct survey survey = *shared;
    const bytes by_row = table_of((const int8_t[16]){0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15});
    const bytes size_of = table_of(shared->size_of), excess_of = table_of(shared->excess_of);
    const bytes nibble = all(15), no_flow = all(CELL_NO_FLOW);
    sums length = {0}, excess = {0}, tops = {0};
    int64_t covered = 0;
    for (ptrdiff_t i = 0; i < survey.bands; i++, cells += cells_in_band(&survey.grid)) {
        const struct band band = band_at(&survey.grid, BAND_ROWS * (int)i);
        for (ptrdiff_t at = 0, place = i * survey.band_bytes; at < survey.band_bytes; at += WIDTH, place += WIDTH) {
            bytes low, high;
            split_words((words)bytes_at(cells + at), (words)bytes_at(cells + at + WIDTH / 2), &low, &high);
            low = in_order(low);
            const bytes to_east = low & nibble, to_north = shifted_right(low, 4) & nibble;
            length += sums_of_eight(look_up(size_of, to_east) + look_up(size_of, to_north));
            excess += sums_of_eight(look_up(excess_of, to_east) + look_up(excess_of, to_north));
            store_rows(east + at / BAND_ROWS, &band, look_up(to_east - no_flow, by_row));
            if (north) store_rows(north + at / BAND_ROWS, &band, look_up(to_north - no_flow, by_row));
            if (!with_heights) continue;
            tops += sums_of_eight(tops_of(to_east, to_north, in_order(high) & nibble));
            bytes heights = heights_from(to_east, *(const bytes *)(survey.heights + place - survey.band_bytes));
            if (survey.grid.is_periodic) heights &= *(const bytes *)(survey.weights[0] + place);
            *(bytes *)(survey.heights + place) = heights;
            covered += WIDTH - __builtin_popcountll(bits_of(equal(heights, all(0))));
        }
    }
    return (struct vertex_sums){total_of(length), total_of(excess),
                                total_of(tops) - (int64_t)2 * CELL_NO_FLOW * survey.bands * survey.band_bytes, covered};
}

VECTOR_APART struct vertex_sums pass_vertices(const struct survey *survey, const uint16_t *cells, int8_t *east,
                                              int8_t *north, bool heights)
{
    return heights ? pass_vertices_as(survey, cells, east, north, true)
                   : pass_vertices_as(survey, cells, east, north, false);
}

VECTOR_APART void pass_levels(const struct survey *survey, struct level levels[2])
{
    const bool weighs = survey->whole_weight > 0;
    const bytes wanted[2] = {all(levels[0].height), all(levels[1].height)};
    const ptrdiff_t end = (ptrdiff_t)survey->bands * survey->band_bytes;
    sums low[2] = {{0}}, high[2] = {{0}};
    int64_t sites[2] = {0};
    for (ptrdiff_t at = 0; at < end; at += WIDTH) {
#pragma GCC unroll 2
        for (int i = 0; i < 2; i++) {
            const flags there = equal(*(const bytes *)(survey->heights + at), wanted[i]);
            sites[i] += __builtin_popcountll(bits_of(there));
            if (!weighs) continue;
            low[i] += sums_of_eight(only_where(there, *(const bytes *)(survey->weights[0] + at)));
            high[i] += sums_of_eight(only_where(there, *(const bytes *)(survey->weights[1] + at)));
        }
    }
#pragma GCC unroll 2
    for (int i = 0; i < 2; i++) {
        levels[i].sites = sites[i];
        levels[i].weight = weighs ? total_of(low[i] + (high[i] << 8)) : 0;
    }
}
