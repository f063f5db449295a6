/* Seeded damage to the kept files of format 1. For a longer search: test_reader CASES SEED */
#include "support/unit.h"

#include <float.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "store/reader.h"
#include "store/records.h"

enum { MAX_FILE_BYTES = 1 << 16, MAX_CELLS = 1 << 16 };

struct original {
    enum file_kind kind;
    unsigned char bytes[MAX_FILE_BYTES];
    int size;
    struct run_header header;
    uint64_t digest;
};

static struct original originals[FILE_KIND_COUNT];
static char copy[] = "test_reader.XXXXXX";
static long cases = 600, seed = 1;

/* HDF5 1.10 leaks an object header that fails its checksum. That we close all that we open is checked in read_copy. */
const char *__lsan_default_suppressions(void);
const char *__lsan_default_suppressions(void)
{
    return "leak:libhdf5";
}

/* In format 1. */
static unsigned parts_of(enum file_kind kind)
{
    return (kind == FILE_RESULT ? PARTS_OF_RESULT : PARTS_OF_CHECKPOINT) & ~(unsigned)PART_TRACE;
}

static void take_sample(void *record, const struct sample *sample)
{
    record_add(record, sample);
}

/* Whatever the checks let through must be safe to go on from. */
static void go_on_from(const struct run_header *header, struct rung_data *data, unsigned parts)
{
    struct sampler *sampler;
    struct error error;
    struct random random = random_stream(header->id, RANDOM_UPDATE, 0, 0);
    assert_true(
        sampler_create(&sampler, &header->settings.model, header->settings.update, data->state.temperature, &error));
    const bool loaded = parts & PART_CHAIN
                            ? sampler_load(sampler, &data->snapshot, &error)
                            : sampler_load_surface(sampler, data->snapshot.heights, data->snapshot.winding, &error);
    if (loaded && sampler_advance(sampler, 50, &random, (struct sample_sink){take_sample, data->record}, &error)) {
        record_end_round(data->record);
        assert_true(sampler_retune(sampler) > 0);
    }
    sampler_destroy(sampler);
}

static uint64_t header_digest(struct reader *reader)
{
    uint64_t digest = 0, word;
    for (const struct number *n = HEADER_NUMBERS; n->name; n++)
        digest = 31 * digest + *(uint64_t *)memcpy(&word, (char *)&reader->header + n->offset, sizeof word);
    for (const char *at = reader->settings_text; *at; at++) digest = 31 * digest + (unsigned char)*at;
    return digest;
}

/* Whether the copy is accepted, and a hash of all that was read. */
static bool read_copy(enum file_kind kind, uint64_t *digest, struct error *error)
{
    struct reader reader = {.path = copy, .kind = kind};
    const struct run_header *header = &reader.header;
    while (reader_attempt(&reader, error)) {
        struct rung_data data = {0};
        reader.ok = rung_data_create(&data, &header->settings, error);
        *digest = header_digest(&reader);
        const unsigned parts = header->sampler_version == UPDATES[header->settings.update].version
                                   ? parts_of(kind)
                                   : parts_of(FILE_RESULT);
        for (int rung = 0; reader.ok && rung < header->settings.temperature_count; rung++) {
            reader.ok = reader_rung(&reader, rung, parts, &data, error);
            if (reader.ok) *digest = 31 * *digest + layout_digest(header, parts, rung, &data);
            if (reader.ok) go_on_from(header, &data, parts);
        }
        rung_data_free(&data);
    }
    const bool ok = reader.ok;
    if (!ok) assert_non_null(strstr(error->message, copy));
    assert_int_equal(H5Fget_obj_count(H5F_OBJ_ALL, H5F_OBJ_ALL & ~H5F_OBJ_DATATYPE), 0);
    return ok;
}

static void write_copy(const unsigned char *bytes, int size)
{
    assert_int_equal(unlink(copy), 0);
    FILE *file = fopen(copy, "wb");
    assert_non_null(file);
    assert_int_equal(fwrite(bytes, 1, (size_t)size, file), size);
    assert_int_equal(fclose(file), 0);
}

static void load_original(enum file_kind kind, const char *name)
{
    struct original *original = &originals[kind];
    char path[4096];
    const char *source = getenv("TERRACE_SOURCE");
    assert_true(snprintf(path, sizeof path, "%s/tests/store/format1/%s", source ? source : ".", name) > 0);
    FILE *file = fopen(path, "rb");
    assert_non_null(file);
    original->kind = kind;
    original->size = (int)fread(original->bytes, 1, MAX_FILE_BYTES, file);
    assert_int_equal(fclose(file), 0);

    struct reader reader = {.path = copy, .kind = kind};
    struct error error;
    write_copy(original->bytes, original->size);
    if (!read_copy(kind, &original->digest, &error)) fail_msg("%s", error.message);
    while (reader_attempt(&reader, &error)) reader.ok = true;
    assert_true(reader.ok);
    original->header = reader.header;
}

static int set_up(void **state)
{
    (void)state;
    assert_int_equal(close(mkstemp(copy)), 0);
    load_original(FILE_RESULT, "eps0_L4.h5");
    load_original(FILE_CHECKPOINT, "eps0_L4.checkpoint.h5");
    return 0;
}

static int tear_down(void **state)
{
    (void)state;
    return unlink(copy);
}

static void damage_bytes(const struct original *original, struct random *random)
{
    unsigned char bytes[MAX_FILE_BYTES];
    memcpy(bytes, original->bytes, sizeof bytes);
    const int at = random_below(random, original->size), how = random_below(random, 8);
    const int length = 1 + random_below(random, original->size - at < 512 ? original->size - at : 512);
    if (how == 1) memset(bytes + at, 0, (size_t)length);
    if (how == 2) memcpy(bytes + at, original->bytes + random_below(random, original->size), (size_t)length);
    if (how >= 3) bytes[at] ^= (unsigned char)(1 << random_below(random, 8));
    write_copy(bytes, how == 0 ? at : original->size);
}

static void damaged_bytes_are_never_misread(void **state)
{
    (void)state;
    long refused = 0;
    for (long i = 0; i < cases; i++) {
        struct random random = random_stream((uint64_t)seed, RANDOM_UPDATE, 0, (uint64_t)i);
        const struct original *original = &originals[i % FILE_KIND_COUNT];
        struct error error;
        uint64_t digest;
        damage_bytes(original, &random);
        if (!read_copy(original->kind, &digest, &error))
            refused++;
        else if (digest != original->digest)
            fail_msg("case %ld is misread", i);
    }
    assert_true(refused > cases / 2);
}

/* ---- Damage that HDF5 itself writes, with good checksums ---- */

enum harm { HARM_REMOVE, HARM_TYPE, HARM_SHAPE, HARM_VALUE };

static double odd_value(struct random *random, double was)
{
    const double values[] = {0,        -1,   1,       2,       0.5,     127,      -128,   32767,
                             3e9,      1e15, 4e18,    9.3e18,  -9.3e18, DBL_MAX,  1e-320, NAN,
                             INFINITY, -was, was + 1, was - 1, 2 * was, was / 1e9};
    return values[random_below(random, LENGTH(values))];
}

static hid_t odd_type(struct random *random)
{
    const hid_t types[] = {H5T_NATIVE_FLOAT, H5T_NATIVE_UINT16, H5T_NATIVE_B64, H5T_C_S1};
    return types[random_below(random, LENGTH(types))];
}

/* The library's conversion of doubles to integers is defined only within their range. */
static double storable(double value, enum h5_cell cell)
{
    const double most[] = {[CELL_INT8] = INT8_MAX,
                           [CELL_INT16] = INT16_MAX,
                           [CELL_INT32] = INT32_MAX,
                           [CELL_INT64] = 9e18,
                           [CELL_UINT64] = 9e18};
    return cell == CELL_DOUBLE ? value : fmax(fmin(value, most[cell]), -most[cell]);
}

static void harm_array(hid_t file, struct array array, enum harm harm, struct random *random)
{
    static double cells[MAX_CELLS];
    hid_t dataset = H5Dopen2(file, array.path, H5P_DEFAULT), space = H5Dget_space(dataset);
    const hid_t type = H5Dget_type(dataset);
    const int count = (int)H5Sget_simple_extent_npoints(space);
    assert_in_range(count, 1, MAX_CELLS);
    if (harm == HARM_VALUE) {
        assert_true(H5Dread(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, cells) >= 0);
        int at = random_below(random, count);
        for (int tries = random_below(random, 100); tries > 0 && cells[at] == 0; tries--)
            at = random_below(random, count);
        cells[at] = storable(odd_value(random, cells[at]), array.cell);
        assert_true(H5Dwrite(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, cells) >= 0);
    } else {
        assert_true(H5Ldelete(file, array.path, H5P_DEFAULT) >= 0);
    }
    assert_true(H5Dclose(dataset) >= 0 && H5Sclose(space) >= 0);

    hsize_t shape[ARRAY_MAX_RANK + 1] = {1, 1, 1, 1, 1};
    memcpy(shape, array.shape, (size_t)array.rank * sizeof *shape);
    const int axis = random_below(random, array.rank + 1);
    const hsize_t lengths[] = {0, shape[axis] - 1, shape[axis] + 1, 1 << 30};
    if (harm == HARM_SHAPE && axis == array.rank) array.rank++;
    if (harm == HARM_SHAPE) shape[axis] = lengths[random_below(random, LENGTH(lengths))];
    if (harm == HARM_SHAPE || harm == HARM_TYPE) {
        space = H5Screate_simple(array.rank, shape, NULL);
        dataset = H5Dcreate2(file, array.path, harm == HARM_TYPE ? odd_type(random) : type, space, H5P_DEFAULT,
                             H5P_DEFAULT, H5P_DEFAULT);
        assert_true(H5Dclose(dataset) >= 0 && H5Sclose(space) >= 0);
    }
    assert_true(H5Tclose(type) >= 0);
}

static void harm_number(hid_t file, const struct number *number, enum harm harm, struct random *random)
{
    const hid_t group = H5Gopen2(file, number->path, H5P_DEFAULT);
    hid_t attribute = H5Aopen(group, number->name, H5P_DEFAULT);
    const hid_t type = H5Aget_type(attribute),
                space = H5Screate_simple(harm == HARM_SHAPE, (const hsize_t[]){100}, NULL);
    double value;
    assert_true(H5Aread(attribute, H5T_NATIVE_DOUBLE, &value) >= 0);
    value = storable(odd_value(random, value), number->cell);
    assert_true(H5Awrite(attribute, H5T_NATIVE_DOUBLE, &value) >= 0 && H5Aclose(attribute) >= 0);
    if (harm != HARM_VALUE) assert_true(H5Adelete(group, number->name) >= 0);
    if (harm == HARM_SHAPE || harm == HARM_TYPE) {
        attribute = H5Acreate2(group, number->name, harm == HARM_TYPE ? odd_type(random) : type, space, H5P_DEFAULT,
                               H5P_DEFAULT);
        assert_true(H5Aclose(attribute) >= 0);
    }
    assert_true(H5Tclose(type) >= 0 && H5Sclose(space) >= 0 && H5Gclose(group) >= 0);
}

static void harm_settings(hid_t file, struct random *random)
{
    static const char marks[] = "0123456789.-e,;\"[]{}@ \xff";
    char *text;
    assert_true(h5_read_text(file, "/", "settings", &text));
    text[random_below(random, (int)strlen(text))] = marks[random_below(random, sizeof marks)];
    assert_true(H5Adelete(file, "settings") >= 0 && h5_write_text(file, "/", "settings", text));
    free(text);
}

static hid_t open_fresh_copy(const struct original *original)
{
    write_copy(original->bytes, original->size);
    const hid_t file = H5Fopen(copy, H5F_ACC_RDWR, H5P_DEFAULT);
    /* So that the chain is read, whichever sampler wrote it. */
    assert_true(H5Adelete(file, "sampler_version") >= 0);
    assert_true(
        h5_write_number(file, "/", "sampler_version", CELL_INT64, &(int64_t){UPDATES[UPDATE_DIRECTED].version}));
    return file;
}

static void wrong_structure_is_refused_and_odd_values_do_no_harm(void **state)
{
    (void)state;
    for (long i = 0; i < cases; i++) {
        struct random random = random_stream((uint64_t)seed, RANDOM_UPDATE, 1, (uint64_t)i);
        struct original *original = &originals[i % FILE_KIND_COUNT];
        struct array arrays[LAYOUT_MAX_ARRAYS];
        int number_count = 0;
        while (HEADER_NUMBERS[number_count].since == 1) number_count++; /* The originals are of format 1. */
        const int array_count =
            layout_arrays(&original->header, parts_of(original->kind), &(struct rung_data){0}, arrays);
        const enum harm harm = (enum harm)fmin(random_below(&random, 8), HARM_VALUE);
        const int target = random_below(&random, 8);

        const hid_t file = open_fresh_copy(original);
        if (target == 0 && harm == HARM_VALUE)
            harm_settings(file, &random);
        else if (target < 3)
            harm_number(file, &HEADER_NUMBERS[random_below(&random, number_count)], harm, &random);
        else
            harm_array(file, arrays[random_below(&random, array_count)], harm, &random);
        assert_true(H5Fclose(file) >= 0);

        struct error error;
        uint64_t digest;
        if (read_copy(original->kind, &digest, &error) && harm != HARM_VALUE) fail_msg("case %ld is accepted", i);
    }
}

static void impossible_values_are_named(void **state)
{
    (void)state;
    const struct {
        const char *path;
        int at;
        double value;
        const char *words;
    } faults[] = {{"/ladder/temperature", 1, NAN, "/ladder"},
                  {"/ladder/temperature", 1, 2, "do not rise"},
                  {"/ladder/sweeps_per_round", 0, 0, "/ladder"},
                  {"/ladder/traffic", 1, 1e6, "/ladder"},
                  {"/histograms/energy", 0, -1, "/histograms"},
                  {"/histograms/energy", 1, INFINITY, "/histograms"},
                  {"/histograms/m", 0, 1000, "/histograms"},
                  {"/histograms/energy", SUM_VALUES + VALUE_H0, NAN, "/histograms"},
                  {"/histograms/energy_axis", 1, 1e-300, "/histograms"},
                  {"/histograms/m_axis", 2, 0.5, "/histograms"},
                  {"/surfaces/heights", 5, -1, "/surfaces"},
                  {"/chain/heading", 2, LABEL_COUNT, "/chain"},
                  {"/chain/stage", 5, 1e9, "/chain"}};
    for (size_t i = 0; i < LENGTH(faults); i++) {
        static double cells[MAX_CELLS];
        const hid_t file = open_fresh_copy(&originals[FILE_CHECKPOINT]),
                    dataset = H5Dopen2(file, faults[i].path, H5P_DEFAULT);
        assert_true(H5Dread(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, cells) >= 0);
        cells[faults[i].at] = faults[i].value;
        assert_true(H5Dwrite(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, cells) >= 0);
        assert_true(H5Dclose(dataset) >= 0 && H5Fclose(file) >= 0);
        struct error error;
        uint64_t digest;
        assert_false(read_copy(FILE_CHECKPOINT, &digest, &error));
        assert_true(strstr(error.message, "is damaged") && strstr(error.message, faults[i].words));
    }
}

/* The originals are of format 1, which knew nothing of loops or the bulk. */
static bool check_record(void *unused, struct records *records, struct error *error)
{
    (void)unused;
    if (!records_read(records, 1, error)) return false;
    assert_int_equal(record_blocks(records->rung.record), 10);
    for (enum sampled_value value = 0; value < VALUE_COUNT; value++)
        assert_int_equal(record_has_value(records->rung.record, value), VALUE_IS_OF_FORMAT_1[value]);
    return true;
}

static void a_result_is_read_in_parts_and_a_checkpoint_is_no_result(void **state)
{
    (void)state;
    struct result result;
    struct error error;
    int16_t heights[4 * 4];
    write_copy(originals[FILE_RESULT].bytes, originals[FILE_RESULT].size);
    assert_true(result_read(&result, copy, &error));
    assert_true(result.rung_count == 3 && result.rungs[2].temperature == 3 && !result.rungs[0].record);
    assert_true(result.model.size == 4 && result.progress.complete && result.progress.rounds == 10);
    assert_true(result_read_surface(&result, 2, heights, (int32_t[2]){0}, &error));
    assert_false(result_read_surface(&result, 3, heights, (int32_t[2]){0}, &error));
    assert_true(records_visit(&result, (struct records_visit){check_record, NULL}, &error));
    result_free(&result);

    write_copy(originals[FILE_CHECKPOINT].bytes, originals[FILE_CHECKPOINT].size);
    assert_false(result_read(&result, copy, &error));
    assert_non_null(strstr(error.message, "is a checkpoint"));
    assert_false(result_read(&result, ".", &error));
    assert_non_null(strstr(error.message, "not a regular file"));
}

int main(int argc, char **argv)
{
    if (argc > 1) cases = strtol(argv[1], NULL, 10);
    if (argc > 2) seed = strtol(argv[2], NULL, 10);
    const struct CMUnitTest tests[] = {cmocka_unit_test(damaged_bytes_are_never_misread),
                                       cmocka_unit_test(wrong_structure_is_refused_and_odd_values_do_no_harm),
                                       cmocka_unit_test(impossible_values_are_named),
                                       cmocka_unit_test(a_result_is_read_in_parts_and_a_checkpoint_is_no_result)};
    return cmocka_run_group_tests(tests, set_up, tear_down);
}
