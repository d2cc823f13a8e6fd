/* Shapes, products and sums, in memory and through streams. */
#include "base/shape.h"
#include "engine/batch/batch.h"
#include "tests/support/kit.h"

#define SHAPE(...) ((mmpm_shape){COUNT_OF(((uint64_t[]){__VA_ARGS__})), {__VA_ARGS__}})
#define VALUES(...) (int64_t[]){__VA_ARGS__}, COUNT_OF(((int64_t[]){__VA_ARGS__}))

static key_set padded;
static key_set full;

static mmpm_batch *array_of(const key_set keys, const int64_t *const values, const size_t count,
                            const mmpm_shape shape, const mmpm_bounds bounds) {
    return kit_keep(kit_encrypt(keys, values, count,
                                &(mmpm_encrypt_options){.bounds = &bounds, .shape = &shape}));
}

static void assert_array(const key_set keys, const mmpm_batch *const batch, const mmpm_shape shape,
                         const int64_t *const values, const size_t count) {
    assert_string_equal(shape_shown(&batch->shape).text, shape_shown(&shape).text);
    kit_assert_values(keys, batch, values, count);
}

static void assert_bounds(const mmpm_batch *const batch, const int64_t min, const int64_t max) {
    assert_int_equal(batch->encoding.bounds.min, min);
    assert_int_equal(batch->encoding.bounds.max, max);
}

static mmpm_batch *six(const key_set keys) {
    return array_of(keys, VALUES(1, 2, 3, -1, 0, 2), SHAPE(2, 3), (mmpm_bounds){-1, 3});
}

static void a_product_has_the_bounds_of_its_worst_columns(void **const state) {
    (void)state;
    const mmpm_array matrix = {(int64_t[]){2, 0, -1, 0, 0, 5}, SHAPE(3, 2)};
    const mmpm_array bias = {(int64_t[]){-4, 1}, SHAPE(2)};
    const mmpm_batch *const y = KEPT(mmpm_matmul, six(padded), &matrix, &bias, NULL);
    assert_array(padded, y, SHAPE(2, 2), VALUES(-4, 16, -6, 11));
    assert_bounds(y, -9, 16);
    const mmpm_array vector = {(int64_t[]){1, 10}, SHAPE(2)};
    assert_refused(mmpm_matmul(y, &vector, NULL, NULL, &kit_made, &why), MMPM_ERROR_RANGE,
                   "--bits 9");
    const mmpm_batch *const wrapped =
        KEPT(mmpm_matmul, KEPT(mmpm_matmul, six(full), &matrix, &bias, NULL), &vector, NULL, NULL);
    assert_array(full, wrapped, SHAPE(2), VALUES(156 - 128, 104 - 128));
}

static void sums_run_along_any_axis(void **const state) {
    (void)state;
    assert_array(padded, KEPT(mmpm_sum, six(padded), &(int32_t){0}, NULL), SHAPE(3),
                 VALUES(0, 2, 5));
    assert_array(padded, KEPT(mmpm_sum, six(padded), &(int32_t){-1}, NULL), SHAPE(2), VALUES(6, 1));
    const mmpm_batch *const total = KEPT(mmpm_sum, six(padded), NULL, NULL);
    assert_array(padded, total, (mmpm_shape){0}, VALUES(7));
    assert_bounds(total, -6, 18);
    const mmpm_batch *const none = array_of(padded, NULL, 0, SHAPE(0, 2), (mmpm_bounds){-1, 3});
    assert_array(padded, KEPT(mmpm_sum, none, &(int32_t){0}, NULL), SHAPE(2), VALUES(0, 0));
    assert_int_equal(KEPT(mmpm_sum, none, &(int32_t){1}, NULL)->count, 0);
}

static void clear_arrays_and_ciphertexts_broadcast(void **const state) {
    (void)state;
    const mmpm_term terms[] = {
        {1, six(padded)}, {2, array_of(padded, VALUES(1, 0), SHAPE(2, 1), (mmpm_bounds){0, 1})}};
    const mmpm_array weights[] = {{(int64_t[]){1, -2, 0}, SHAPE(3)}, {0}};
    const mmpm_array constants = {(int64_t[]){0, 10}, SHAPE(2, 1, 1)};
    const mmpm_linear_options options = {
        .size = sizeof options, .constant = 1, .weights = weights, .constants = &constants};
    const mmpm_batch *const y = KEPT(mmpm_linear, terms, 2, &options);
    assert_array(padded, y, SHAPE(2, 2, 3), VALUES(4, -1, 3, 0, 1, 1, 14, 9, 13, 10, 11, 11));
    assert_bounds(y, -5, 16);
}

static void elements_can_be_rearranged(void **const state) {
    (void)state;
    const mmpm_batch *const x = six(padded);
    assert_array(padded, KEPT(mmpm_slice, x, 1, 1, 2), SHAPE(2, 2), VALUES(2, 3, 0, 2));
    assert_array(padded, KEPT(mmpm_take, x, &(mmpm_array){(int64_t[]){5, 0, 0}, SHAPE(3, 1)}),
                 SHAPE(3, 1), VALUES(2, 1, 1));
    const mmpm_batch *const parts[] = {
        x, array_of(padded, VALUES(-7, 9), SHAPE(2, 1), (mmpm_bounds){-7, 9})};
    const mmpm_batch *const joined = KEPT(mmpm_join, parts, 2, -1);
    assert_array(padded, joined, SHAPE(2, 4), VALUES(1, 2, 3, -7, -1, 0, 2, 9));
    assert_bounds(joined, -7, 9);
    assert_ok(mmpm_batch_save(KEPT(mmpm_reshape, x, &SHAPE(1, 3, 1, 1, 1, 1, 1, 2)), disk_path("x"),
                              &why));
    assert_array(padded, KEPT(mmpm_batch_load, disk_path("x")), SHAPE(1, 3, 1, 1, 1, 1, 1, 2),
                 VALUES(1, 2, 3, -1, 0, 2));
}

static void a_mismatch_shows_both_shapes(void **const state) {
    (void)state;
    const mmpm_batch *const x = six(padded);
    const mmpm_array square = {(int64_t[]){1, 2, 3, 4}, SHAPE(2, 2)};
    const mmpm_array vector = {square.values, SHAPE(3)};
    const mmpm_batch *const other = KEPT(mmpm_reshape, x, &SHAPE(3, 2));
    assert_refused(mmpm_matmul(x, &square, NULL, NULL, &kit_made, &why), MMPM_ERROR_MISMATCH,
                   "(2, 3) by a matrix of shape (2, 2)");
    assert_refused(mmpm_matmul(other, &square, &vector, NULL, &kit_made, &why), MMPM_ERROR_MISMATCH,
                   "(3,) and the matrix (2, 2)");
    assert_refused(mmpm_linear((mmpm_term[]){{1, x}, {1, other}}, 2, NULL, &kit_made, &why),
                   MMPM_ERROR_MISMATCH, "(2, 3) and (3, 2)");
    assert_refused(mmpm_join((const mmpm_batch *[]){x, other}, 2, 0, &kit_made, &why),
                   MMPM_ERROR_MISMATCH, "(2, 3) and (3, 2)");
    assert_refused(mmpm_reshape(x, &SHAPE(5), &kit_made, &why), MMPM_ERROR_MISMATCH,
                   "(2, 3) cannot take the shape (5,)");
    assert_refused(mmpm_sum(x, &(int32_t){2}, NULL, &kit_made, &why), MMPM_ERROR_MISMATCH,
                   "no axis 2");
    assert_refused(mmpm_slice(x, 0, 1, 2, &kit_made, &why), MMPM_ERROR_RANGE, "(2, 3)");
    assert_refused(mmpm_take(x, &(mmpm_array){(int64_t[]){-1}, SHAPE(1)}, &kit_made, &why),
                   MMPM_ERROR_RANGE, "position -1");
    assert_refused(mmpm_outline(x, &(mmpm_shape){.dimensions = 9}, &kit_made, &why),
                   MMPM_ERROR_LIMIT, "at most 8");
    assert_refused(mmpm_outline(x, &SHAPE(1 << 30, 0, 1 << 30), &kit_made, &why), MMPM_ERROR_LIMIT,
                   "2^40");
}

static void an_outline_has_no_ciphertexts(void **const state) {
    (void)state;
    const mmpm_batch *const outline = KEPT(mmpm_outline, six(full), &SHAPE(1 << 20, 3));
    const mmpm_batch *const sums = KEPT(mmpm_sum, outline, &(int32_t){1}, NULL);
    assert_int_equal(sums->count, 1 << 20);
    assert_bounds(sums, -3, 9);
    assert_null(mmpm_batch_words(sums));
    assert_refused(mmpm_decrypt(full.secret, sums, NULL, &(int64_t){0}, &why), MMPM_ERROR_ARGUMENT,
                   "outline");
    assert_refused(mmpm_batch_save(sums, disk_path("outline"), &why), MMPM_ERROR_ARGUMENT,
                   "outline");
}

/* Streams from batches in memory, and compares what comes out with the result made there. */
typedef struct comparison {
    const mmpm_batch *operands[2];
    const mmpm_batch *expected;
    size_t written;
    size_t largest; /* piece that was read */
} comparison;

static mmpm_status read_piece(void *const context, const size_t operand, const uint64_t first,
                              const size_t count, mmpm_batch **const piece,
                              mmpm_error *const error) {
    comparison *const self = context;
    const mmpm_batch *const x = self->operands[operand];
    assert_true(first + count <= x->count);
    self->largest = count > self->largest ? count : self->largest;
    return mmpm_batch_like(x, x->words + first * batch_width(x), count, piece, error);
}

static mmpm_status compare_piece(void *const context, const mmpm_batch *const piece,
                                 mmpm_error *const error) {
    (void)error;
    comparison *const self = context;
    const size_t width = batch_width(piece);
    assert_null(encoding_difference(&piece->encoding, &self->expected->encoding));
    assert_true(memcmp(piece->words, self->expected->words + self->written * width,
                       piece->count * width * sizeof(uint64_t)) == 0);
    self->written += piece->count;
    return MMPM_OK;
}

static void assert_streamed(comparison *const self) {
    assert_int_equal(self->written, self->expected->count);
    assert_in_range(self->largest, 1, 64);
    self->written = 0;
}

static void streams_give_the_same_words_in_bounded_pieces(void **const state) {
    (void)state;
    mmpm_spec spec = kit_ternary_spec();
    spec.n = LIMIT_DIMENSION; /* so that a piece is 63 ciphertexts */
    spec.N = LEAST_DEGREE;
    spec.route.rows = spec.sign_route.rows = 1;
    spec.p_fail = 0;
    const key_set keys = kit_keys(spec, 1);
    int64_t *const values = rig_values(2 * 140, spec.modulus, 1);
    const mmpm_batch *const list = array_of(keys, values, 140, SHAPE(140), (mmpm_bounds){0, 5});
    const mmpm_shape shapes[] = {SHAPE(2, 70), SHAPE(70, 2), SHAPE(2, 35, 2)};
    for (size_t s = 0; s < COUNT_OF(shapes); s++) {
        const mmpm_batch *const x = KEPT(mmpm_reshape, list, &shapes[s]);
        const mmpm_batch *const outline = KEPT(mmpm_outline, x, &x->shape);
        comparison self = {.operands = {x, KEPT(mmpm_slice, x, 0, 1, 1)}};
        const mmpm_streams streams = {read_piece, compare_piece, &self};
        const mmpm_sum_options options = {
            .size = sizeof options, .threads = 2, .streams = &streams};
        for (int32_t axis = 0; axis < 2; axis++) {
            self.expected = KEPT(mmpm_sum, x, &axis, NULL);
            KEPT(mmpm_sum, outline, &axis, &options);
            assert_streamed(&self);
        }
        const mmpm_array matrix = {values, SHAPE(x->shape.lengths[x->shape.dimensions - 1], 3)};
        self.expected = KEPT(mmpm_matmul, x, &matrix, NULL, NULL);
        KEPT(mmpm_matmul, outline, &matrix, NULL, &options);
        assert_streamed(&self);
        const mmpm_term terms[] = {{2, x}, {1, self.operands[1]}};
        self.expected = KEPT(mmpm_linear, terms, 2, NULL);
        KEPT(mmpm_linear, terms, 2,
             &(mmpm_linear_options){.size = sizeof(mmpm_linear_options), .streams = &streams});
        assert_streamed(&self);
    }
    free(values);
    kit_free_keys(keys);
}

int main(void) {
    padded = kit_keys(toy_spec(64, MMPM_DOMAIN_PADDED), 1);
    full = kit_keys(toy_spec(64, MMPM_DOMAIN_FULL), 1);
    const struct CMUnitTest tests[] = {
        KIT_TEST(a_product_has_the_bounds_of_its_worst_columns),
        KIT_TEST(sums_run_along_any_axis),
        KIT_TEST(clear_arrays_and_ciphertexts_broadcast),
        KIT_TEST(elements_can_be_rearranged),
        KIT_TEST(a_mismatch_shows_both_shapes),
        KIT_TEST(an_outline_has_no_ciphertexts),
        KIT_TEST(streams_give_the_same_words_in_bounded_pieces),
    };
    const int failed = cmocka_run_group_tests(tests, NULL, NULL);
    kit_free_keys(padded);
    kit_free_keys(full);
    return failed != 0;
}
