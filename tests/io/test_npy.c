#include "base/error.h"
#include "base/numbers.h"
#include "io/npy.h"
#include "tests/io/samples.h"

#include <stdlib.h>
#include <string.h>

static mmpm_status read_integers(const char *const path, int64_t *const values, const size_t count,
                                 mmpm_error *const error) {
    npy_reader *reader = NULL;
    TRY(npy_open(path, &reader, error));
    const mmpm_status status = npy_read_integers(reader, values, count, error);
    npy_free(reader);
    return status;
}

typedef struct element {
    const char *type;
    const char *bytes;
    int64_t value;
    const char *refusal;
} element;

static void every_type(void **const state) {
    (void)state;
    static const element elements[] = {
        {"|b1", "\1", 1, NULL},
        {"|i1", "\xFE", -2, NULL},
        {"|u1", "\xFE", 254, NULL},
        {"<i2", "\xFE\xFF", -2, NULL},
        {">u2", "\xFE\xFF", 65279, NULL},
        {">i4", "\xFF\xFF\xFF\xFE", -2, NULL},
        {"<u4", "\1\2\3\xFF", 0xFF030201, NULL},
        {"<i8", "\0\0\0\0\0\0\0\x80", INT64_MIN, NULL},
        {">u8", "\1\2\3\4\5\6\7\10", 0x0102030405060708, NULL},
        {"<f2", "\x00\xC5", -5, NULL},
        {">f4", "\x42\xF6\0\0", 123, NULL},
        {">f8", "\x40\x8F\x40\0\0\0\0\0", 1000, NULL},
        {">f8", "\x80\0\0\0\0\0\0\0", 0, NULL},
        {"|b1", "\2", 0, "out of range"},
        {">u8", "\x80\0\0\0\0\0\0\0", 0, "out of range"},
        {">f4", "\x40\x20\0\0", 0, "element [0]: 2.5 is not a whole"},
        {">f2", "\0\1", 0, "not a whole"},
        {">f4", "\x7F\xC0\0\0", 0, "NaN"},
        {">f4", "\x4B\x80\0\0", 0, "too large to be exact"},
        {"<c8", "\0\0\0\0\0\0\0\0", 0, "astype"},
        {"|O8", "\0\0\0\0\0\0\0\0", 0, "astype"}};
    for (const element *e = elements; e < elements + COUNT_OF(elements); e++) {
        int64_t value = 99;
        mmpm_error error;
        const mmpm_status status = read_integers(
            sample_array(e->type, "False", "(1,)", e->bytes, (size_t)(e->type[2] - '0')), &value, 1,
            &error);
        if (e->refusal != NULL) {
            expect_refused(status, &error, e->type, e->refusal);
        } else {
            expect_accepted(status, &error, e->type);
            assert_int_equal(value, e->value);
        }
    }
}

/* These were written by NumPy, in versions 1.0, 2.0 and 3.0. */
static void files_from_numpy(void **const state) {
    (void)state;
    static const int64_t expected[] = {0, 1, 2, 3, 4, 5, -3, -2, -1, 0, 1, 2, 0, -1, 2047};
    int64_t values[COUNT_OF(expected)];
    mmpm_error error;
    assert_int_equal(
        read_integers(MMPM_SOURCE_DIR "/tests/fuzz/seeds/npy/words", values, 6, &error), MMPM_OK);
    assert_int_equal(
        read_integers(MMPM_SOURCE_DIR "/tests/fuzz/seeds/npy/fortran", values + 6, 6, &error),
        MMPM_OK);
    assert_int_equal(
        read_integers(MMPM_SOURCE_DIR "/tests/fuzz/seeds/npy/half", values + 12, 3, &error),
        MMPM_OK);
    assert_memory_equal(values, expected, sizeof expected);
}

static void words_are_residues(void **const state) {
    (void)state;
    npy_reader *reader = NULL;
    uint64_t word = 0;
    mmpm_error error;
    assert_int_equal(
        npy_open(sample_array("<i4", "False", "()", "\xFF\xFF\xFF\xFF", 4), &reader, &error),
        MMPM_OK);
    assert_int_equal(npy_read_words(reader, &word, 1, &error), MMPM_OK);
    assert_int_equal(word, UINT32_MAX);
    assert_int_equal(npy_read_words(reader, &word, 1, &error), MMPM_ERROR_ARGUMENT);
    npy_free(reader);
    assert_int_equal(npy_open(sample_array("<f4", "False", "()", "\0\0\0\0", 4), &reader, &error),
                     MMPM_OK);
    expect_refused(npy_read_words(reader, &word, 1, &error), &error, "floats", "integer type");
    npy_free(reader);
}

static void a_written_file_reads_back_only_at_its_own_length(void **const state) {
    (void)state;
    const int64_t expected[] = {1, 2, 3, 4, 5, 6};
    enum { HEADER = 128, LENGTH = HEADER + sizeof expected };
    uint8_t file[NPY_HEADER_MAX_BYTES] = {0};
    assert_int_equal(npy_header(&(npy_axes){2, {2, 3}}, 'u', 64, file), HEADER);
    memcpy(file + HEADER, expected, sizeof expected);
    int64_t values[6];
    mmpm_error error;
    for (size_t length = 6; length < LENGTH; length++) {
        assert_int_equal(read_integers(sample_bytes(file, length), values, 6, &error),
                         MMPM_ERROR_TRUNCATED);
    }
    assert_int_equal(read_integers(sample_piped(sample_bytes(file, LENGTH - 1)), values, 6, &error),
                     MMPM_ERROR_TRUNCATED);
    assert_int_equal(read_integers(sample_bytes(file, LENGTH + 1), values, 6, &error),
                     MMPM_ERROR_CORRUPT);
    assert_int_equal(read_integers(sample_piped(sample_bytes(file, LENGTH + 1)), values, 6, &error),
                     MMPM_ERROR_CORRUPT);
    assert_int_equal(read_integers(sample_bytes(file, LENGTH), values, 6, &error), MMPM_OK);
    assert_memory_equal(values, expected, sizeof expected);
    file[6] = 4;
    assert_int_equal(read_integers(sample_bytes(file, LENGTH), values, 6, &error),
                     MMPM_ERROR_VERSION);
}

static void bad_shapes(void **const state) {
    (void)state;
    static const char *const cases[][2] = {{"(1, 1, 1, 1, 1, 1, 1, 1, 1, 1)", "10 dimensions"},
                                           {"(-1,)", "damaged"},
                                           {"(1 1)", "damaged"},
                                           {"(1,), 'shape': (1,)", "damaged"},
                                           {"(4294967296, 4294967296)", "limit"},
                                           {"(18446744073709551617,)", "limit"},
                                           {"(99999999999,)", "truncated"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        int64_t value = 0;
        mmpm_error error;
        expect_refused(
            read_integers(sample_array("|u1", "False", cases[i][0], "", 1), &value, 1, &error),
            &error, cases[i][0], cases[i][1]);
    }
}

static void fortran_order_over_several_blocks(void **const state) {
    (void)state;
    enum { A = 5001, B = 2, C = 3, D = 5, COUNT = A * B * C * D };
    int64_t *const values = malloc(COUNT * sizeof *values);
    assert_non_null(values);
    for (int64_t i = 0; i < COUNT; i++) {
        values[i] = ((i % A * B + i / A % B) * C + i / A / B % C) * D + i / A / B / C;
    }
    const char *const path =
        sample_array("=i8", "True", "(5001, 2, 3, 5)", values, COUNT * sizeof *values);
    for (int piped = 0; piped < 2; piped++) {
        mmpm_error error;
        memset(values, 0, COUNT * sizeof *values);
        expect_accepted(read_integers(piped ? sample_piped(path) : path, values, COUNT, &error),
                        &error, path);
        for (int64_t i = 0; i < COUNT; i++) {
            assert_int_equal(values[i], i);
        }
    }
    free(values);
}

static void ciphertexts_have_one_more_axis(void **const state) {
    (void)state;
    const npy_axes axes = {9, {0, 10, 10, 10, 10, 10, 10, 100, 901}};
    uint8_t file[NPY_HEADER_MAX_BYTES];
    const size_t length = npy_header(&axes, 'u', 64, file);
    assert_int_equal(length % 64, 0);
    npy_reader *reader = NULL;
    mmpm_shape shape;
    mmpm_error error;
    assert_int_equal(npy_open(sample_bytes(file, length), &reader, &error), MMPM_OK);
    assert_int_equal(npy_describe(reader)->columns, 901);
    assert_int_equal(npy_row_shape(reader, &shape, &error), MMPM_OK);
    assert_int_equal(shape.dimensions, 8);
    assert_memory_equal(shape.lengths, axes.lengths, sizeof shape.lengths);
    assert_int_equal(npy_whole_shape(reader, &shape, &error), MMPM_ERROR_LIMIT);
    npy_free(reader);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_type),
        cmocka_unit_test(files_from_numpy),

        cmocka_unit_test(words_are_residues),
        cmocka_unit_test(a_written_file_reads_back_only_at_its_own_length),
        cmocka_unit_test(bad_shapes),
        cmocka_unit_test(fortran_order_over_several_blocks),
        cmocka_unit_test(ciphertexts_have_one_more_axis),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
