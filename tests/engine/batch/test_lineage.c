/* Which noises add by variance, and which by deviation. */
#include "engine/batch/batch.h"
#include "tests/support/kit.h"

#include <math.h>

enum { MODULUS = 16, MANY = 64 };

static rig keys;

static mmpm_batch *fresh(const size_t count) {
    static const int64_t zeros[MANY * 4];
    return KEPT(mmpm_encrypt, keys.secret, zeros, count, NULL);
}

static mmpm_batch *threshold(const mmpm_batch *const x, const int64_t edge) {
    int64_t table[MODULUS];
    for (int64_t m = 0; m < MODULUS; m++) {
        table[m] = m >= edge;
    }
    return kit_keep(rig_bootstrap(&keys, x, table, 0, NULL));
}

static mmpm_batch *sum_of(const mmpm_term *const terms, const size_t count,
                          const int64_t constant) {
    const mmpm_linear_options options = {.size = sizeof options, .constant = constant};
    return KEPT(mmpm_linear, terms, count, &options);
}

static double growth(const mmpm_batch *const sum, const mmpm_batch *const term) {
    return sum->encoding.sigma / term->encoding.sigma;
}

/* The root mean square of the noise, in stated deviations. */
static double measured(const mmpm_batch *const batch) {
    int64_t values[MANY];
    double errors[MANY];
    double squares = 0;
    const mmpm_decrypt_options options = {.size = sizeof options, .errors = errors};
    assert_ok(mmpm_decrypt(keys.secret, batch, &options, values, &why));
    for (size_t i = 0; i < batch->count; i++) {
        squares += errors[i] * errors[i];
    }
    return sqrt(squares / (double)batch->count) / batch->encoding.sigma;
}

static void a_looked_up_constant_is_related_to_itself(void **const state) {
    (void)state;
    const mmpm_batch *const y = threshold(sum_of(&(mmpm_term){0, fresh(1)}, 1, 1), 1);
    assert_near(growth(sum_of((mmpm_term[]){{1, y}, {1, y}}, 2, 0), y), 2, 1e-9);
}

static void a_constant_does_not_hide_the_roots_of_a_sum(void **const state) {
    (void)state;
    const mmpm_batch *const x = fresh(1);
    const mmpm_batch *const raised =
        sum_of((mmpm_term[]){{1, x}, {1, sum_of(&(mmpm_term){0, x}, 1, 1)}}, 2, 0);
    assert_near(growth(sum_of((mmpm_term[]){{1, raised}, {1, fresh(1)}}, 2, 0), x), M_SQRT2, 1e-4);
}

static void look_ups_of_equal_words_from_different_encryptions_are_independent(void **const state) {
    (void)state;
    mmpm_term terms[MANY];
    for (size_t i = 0; i < MANY; i++) {
        const mmpm_batch *const x = fresh(16);
        mmpm_batch *const one = sum_of((mmpm_term[]){{1, x}, {-1, x}}, 2, 1);
        mmpm_batch_place(one, 0);
        terms[i] = (mmpm_term){1, threshold(one, 1)};
    }
    const mmpm_batch *const sum = sum_of(terms, MANY, 0);
    assert_near(growth(sum, terms->batch), 8, 1e-9);
    assert_true(measured(sum) < 2.2);
}

static void different_tables_of_one_input_are_independent(void **const state) {
    (void)state;
    const mmpm_batch *const x = fresh(MANY);
    mmpm_term terms[9];
    for (size_t i = 0; i < COUNT_OF(terms); i++) {
        terms[i] = (mmpm_term){1, threshold(x, (int64_t)i + 1)};
    }
    const mmpm_batch *const sum = sum_of(terms, COUNT_OF(terms), 0);
    assert_near(growth(sum, terms->batch), 3, 1e-9);
    assert_true(measured(sum) < 1.6);
}

static void the_neurons_of_a_layer_are_independent_once_they_are_looked_up(void **const state) {
    (void)state;
    int64_t ones[4 * 16];
    for (size_t i = 0; i < COUNT_OF(ones); i++) {
        ones[i] = 1;
    }
    const mmpm_batch *const x = KEPT(mmpm_reshape, fresh(4 * MANY), &(mmpm_shape){2, {MANY, 4}});
    const mmpm_batch *const layer =
        KEPT(mmpm_matmul, x, &(mmpm_array){ones, {2, {4, 16}}}, NULL, NULL);
    assert_near(growth(layer, x), 2, 1e-9);
    const mmpm_batch *const twice = KEPT(mmpm_sum, layer, &(int32_t){1}, NULL);
    assert_near(growth(twice, layer), 16, 1e-9);
    const mmpm_batch *const active = threshold(layer, 0);
    const mmpm_batch *const sum = KEPT(mmpm_sum, active, &(int32_t){1}, NULL);
    assert_near(growth(sum, active), 4, 1e-9);
    assert_true(measured(sum) < 1.6);
}

static void the_elements_of_an_import_are_related_until_they_have_positions(void **const state) {
    (void)state;
    mmpm_batch *const imported = KEPT(mmpm_batch_import, keys.eval, fresh(16)->words, 16, NULL);
    const mmpm_batch *y = threshold(imported, 1);
    assert_near(growth(KEPT(mmpm_sum, y, NULL, NULL), y), 16, 1e-9);
    mmpm_batch_place(imported, 0);
    y = threshold(imported, 1);
    assert_near(growth(KEPT(mmpm_sum, y, NULL, NULL), y), 4, 1e-9);
}

static void copies_that_a_caller_passes_off_as_independent_are_refused(void **const state) {
    (void)state;
    const mmpm_batch *const x = fresh(2);
    const mmpm_batch *const forged = KEPT(mmpm_batch_like, fresh(0), x->words, 2);
    assert_refused(mmpm_linear((mmpm_term[]){{1, x}, {1, forged}}, 2, NULL, &kit_made, &why),
                   MMPM_ERROR_NOISE, "copies");
    memcpy(x->words + batch_width(x), x->words, batch_width(x) * sizeof *x->words);
    assert_refused(mmpm_sum(x, NULL, NULL, &kit_made, &why), MMPM_ERROR_NOISE, "copies");
}

/* Writes x + b for each piece of x, with the same b. */
static mmpm_status write_with_bias(const mmpm_batch *const b, const mmpm_shape *const shape) {
    enum { PIECE = 4 };
    mmpm_reader *reader = NULL;
    mmpm_writer *writer = NULL;
    assert_ok(mmpm_batch_save(fresh(MANY), disk_path("x"), &why));
    assert_ok(mmpm_reader_open(disk_path("x"), &reader, &why));
    const mmpm_writer_options options = {.size = sizeof options, .shape = shape};
    mmpm_status status = MMPM_OK;
    for (uint64_t first = 0; first < MANY && status == MMPM_OK; first += PIECE) {
        const mmpm_batch *const sum =
            sum_of((mmpm_term[]){{1, b}, {1, KEPT(mmpm_reader_read, reader, first, PIECE)}}, 2, 0);
        assert_int_equal(sum->first, first);
        if (writer == NULL) {
            assert_ok(mmpm_writer_open(disk_path("y"), sum, MANY, &options, &writer, &why));
        }
        status = mmpm_writer_append(writer, sum, &why);
    }
    status = status == MMPM_OK ? mmpm_writer_finish(writer, &why) : status;
    mmpm_writer_free(writer);
    mmpm_reader_free(reader);
    return status;
}

static void pieces_that_share_a_term_do_not_make_an_independent_file(void **const state) {
    (void)state;
    const mmpm_shape shape = {1, {MANY}};
    const struct {
        size_t length;
        const mmpm_shape *shape;
    } cases[] = {{1, NULL}, {1, &shape}, {4, NULL}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_ok(write_with_bias(fresh(cases[i].length), cases[i].shape));
        const mmpm_batch *const y = KEPT(mmpm_batch_load, disk_path("y"));
        assert_near(growth(KEPT(mmpm_sum, y, NULL, NULL), y), MANY, 1e-9);
    }
    assert_refused(write_with_bias(fresh(4), &shape), MMPM_ERROR_MISMATCH, "element 4");
}

/* Writes two pieces as those of one array. */
static mmpm_status write_both(const mmpm_batch *const first, const mmpm_batch *const second) {
    const mmpm_shape shape = {1, {first->count + second->count}};
    const mmpm_writer_options options = {.size = sizeof options, .shape = &shape};
    mmpm_writer *writer = NULL;
    assert_ok(mmpm_writer_open(disk_path("y"), first, shape.lengths[0], &options, &writer, &why));
    assert_ok(mmpm_writer_append(writer, first, &why));
    const mmpm_status status = mmpm_writer_append(writer, second, &why);
    mmpm_writer_free(writer);
    return status;
}

/* The elements from `first` up to `end`, by way of a file. */
static mmpm_batch *piece_of(const mmpm_batch *const x, const size_t first, const size_t end) {
    mmpm_reader *reader = NULL;
    assert_ok(mmpm_batch_save(x, disk_path("x"), &why));
    assert_ok(mmpm_reader_open(disk_path("x"), &reader, &why));
    mmpm_batch *const piece = KEPT(mmpm_reader_read, reader, first, end - first);
    mmpm_reader_free(reader);
    return piece;
}

/* The second half of the reversed array is the first half again. */
static void halves_of_two_arrays_do_not_make_an_independent_file(void **const state) {
    (void)state;
    const mmpm_batch *const x = fresh(4);
    const mmpm_batch *const reversed =
        KEPT(mmpm_take, x, &(mmpm_array){(int64_t[]){3, 2, 1, 0}, {1, {4}}});
    assert_ok(write_both(piece_of(x, 0, 2), piece_of(x, 2, 4)));
    assert_refused(write_both(piece_of(x, 0, 2), piece_of(reversed, 2, 4)), MMPM_ERROR_MISMATCH,
                   "made in another way");
}

static void sums_that_overlap_do_not_make_an_independent_file(void **const state) {
    (void)state;
    const mmpm_batch *const x = fresh(12);
    const size_t ranges[][2] = {{0, 4}, {4, 8}, {0, 8}, {7, 11}};
    const mmpm_batch *sums[COUNT_OF(ranges)];
    for (size_t i = 0; i < COUNT_OF(ranges); i++) {
        sums[i] = KEPT(mmpm_sum, piece_of(x, ranges[i][0], ranges[i][1]), NULL, NULL);
    }
    assert_ok(write_both(sums[0], sums[1]));
    assert_refused(write_both(sums[2], sums[1]), MMPM_ERROR_MISMATCH, "made in another way");
    assert_refused(write_both(sums[0], sums[3]), MMPM_ERROR_MISMATCH, "a whole array");
}

/* Splits an array of copies by its words, looks the halves up, and gathers them again. */
static mmpm_batch *look_up_in_halves(const bool placed) {
    const mmpm_batch *const x = KEPT(mmpm_take, fresh(1), &(mmpm_array){(int64_t[2]){0}, {1, {2}}});
    const size_t width = batch_width(x);
    const mmpm_batch *half = NULL;
    for (size_t i = 0; i < 2; i++) {
        mmpm_batch *const piece = KEPT(mmpm_batch_like, x, x->words + i * width, 1);
        if (placed) {
            mmpm_batch_place(piece, i);
        }
        half = threshold(piece, 1);
        memcpy(x->words + i * width, half->words, width * sizeof *x->words);
    }
    return KEPT(mmpm_batch_like, half, x->words, 2);
}

static void pieces_split_off_by_a_caller_are_related_until_they_have_positions(void **const state) {
    (void)state;
    for (int placed = 0; placed < 2; placed++) {
        const mmpm_batch *const y = look_up_in_halves(placed);
        assert_near(growth(KEPT(mmpm_sum, y, NULL, NULL), y), placed ? M_SQRT2 : 2, 1e-9);
    }
}

/* No word is exactly a third, and nothing dithers a constant, so all are rounded the same way. */
static void the_rounding_of_packed_constants_adds_up(void **const state) {
    (void)state;
    const mmpm_encrypt_options options = {.size = sizeof options, .modulus = 3};
    mmpm_term terms[MANY];
    for (size_t i = 0; i < MANY; i++) {
        const mmpm_batch *const x = KEPT(mmpm_encrypt, keys.secret, &(int64_t){0}, 1, &options);
        const mmpm_batch *const one = sum_of((mmpm_term[]){{1, x}, {-1, x}}, 2, 1);
        terms[i] = (mmpm_term){
            1, KEPT(mmpm_unpack, keys.evaluator, KEPT(mmpm_pack, keys.evaluator, one, 1), 1)};
    }
    const mmpm_batch *const sum = sum_of(terms, MANY, 0);
    assert_near(growth(sum, terms->batch), MANY, 1e-9);
    assert_true(measured(sum) < 1);
}

static void the_quietest_encryptions_are_not_taken_for_constants(void **const state) {
    (void)state;
    mmpm_spec spec = toy_spec(MODULUS, MMPM_DOMAIN_FULL);
    spec.log2_lwe_sigma = -62;
    rig quiet = rig_open(spec, MMPM_KERNEL_AUTO);
    const mmpm_batch *const x = KEPT(mmpm_encrypt, quiet.secret, (int64_t[4]){0}, 4, NULL);
    const mmpm_batch *const copy =
        KEPT(mmpm_batch_import, quiet.eval, x->words, 4,
             &(mmpm_import_options){.size = sizeof(mmpm_import_options), .log2_sigma = -62});
    const mmpm_batch *const others[] = {x, copy};
    for (size_t i = 0; i < COUNT_OF(others); i++) {
        const mmpm_batch *const zero = sum_of((mmpm_term[]){{1, x}, {-1, others[i]}}, 2, 0);
        const mmpm_batch *const y =
            kit_keep(rig_bootstrap(&quiet, zero, (int64_t[MODULUS]){1}, 0, NULL));
        assert_near(growth(KEPT(mmpm_sum, y, NULL, NULL), y), 4, 1e-9);
    }
    rig_close(&quiet);
}

/* A third of 2^32 is a third of a unit above a whole one. */
static void an_export_counts_the_rounding_of_a_constant(void **const state) {
    (void)state;
    mmpm_spec spec = toy_spec(3, MMPM_DOMAIN_FULL);
    spec.ciphertext_bits = 32;
    rig narrow = rig_open(spec, MMPM_KERNEL_AUTO);
    const mmpm_batch *const x = KEPT(mmpm_encrypt, narrow.secret, &(int64_t){0}, 1, NULL);
    const mmpm_batch *const one = KEPT(mmpm_matmul, x, &(mmpm_array){&(int64_t){0}, {1, {1}}},
                                       &(mmpm_array){&(int64_t){1}, {1, {1}}}, NULL);
    uint64_t words[17];
    assert_int_equal(batch_width(one), COUNT_OF(words));
    double log2_sigma = 0;
    assert_ok(mmpm_batch_export(one, 32, words, &log2_sigma, &why));
    assert_int_equal(words[spec.n], UINT32_MAX / 3);
    assert_near(log2_sigma, -33, 1e-9);
    rig_close(&narrow);
}

static void an_array_cut_from_a_piece_has_its_own_channels(void **const state) {
    (void)state;
    mmpm_table *tables[3];
    for (int64_t c = 0; c < 3; c++) {
        assert_ok(
            mmpm_table_create((int64_t[MODULUS]){c}, MODULUS, 0, MMPM_SIGN_AUTO, &tables[c], &why));
    }
    mmpm_batch *const piece = fresh(6);
    mmpm_batch_place(piece, 4);
    const mmpm_batch *const inputs[] = {KEPT(mmpm_reshape, piece, &(mmpm_shape){2, {2, 3}}),
                                        KEPT(mmpm_slice, piece, 0, 0, 6), piece};
    for (size_t i = 0; i < COUNT_OF(inputs); i++) {
        const mmpm_batch *const y = KEPT(mmpm_bootstrap_channels, keys.evaluator, inputs[i],
                                         (const mmpm_table *const *)tables, 3, NULL);
        kit_assert_values((key_set){keys.secret, NULL}, y,
                          (int64_t[]){0, 1, 2, 0, 1, 2, 0} + (inputs[i] == piece), 6);
    }
    for (size_t c = 0; c < COUNT_OF(tables); c++) {
        mmpm_table_free(tables[c]);
    }
}

static void a_packed_piece_is_stored_only_from_the_start_of_a_block(void **const state) {
    (void)state;
    const mmpm_batch *const piece = piece_of(KEPT(mmpm_pack, keys.evaluator, fresh(4), 1), 1, 4);
    assert_refused(mmpm_batch_save(piece, disk_path("y"), &why), MMPM_ERROR_MISMATCH,
                   "middle of a block");
}

static void a_stored_lineage_of_no_roots_is_unknown(void **const state) {
    (void)state;
    enum { ROOTS_AT = 328 };
    const blob file = disk_read(MMPM_SOURCE_DIR "/tests/fixtures/v1/ternary.ct");
    memset(file.bytes + ROOTS_AT, 0, 2 * sizeof(uint64_t));
    const blob sealed = disk_seal(file.bytes, file.length, file.length);
    const mmpm_batch *const x = KEPT(mmpm_batch_from_bytes, sealed.bytes, sealed.length);
    assert_near(growth(sum_of((mmpm_term[]){{1, x}, {1, x}}, 2, 0), x), 2, 1e-9);
    free(sealed.bytes);
    free(file.bytes);
}

static void a_fresh_file_of_version_1_has_independent_elements(void **const state) {
    (void)state;
    const mmpm_batch *const x =
        KEPT(mmpm_batch_load, MMPM_SOURCE_DIR "/tests/fixtures/v1/ternary.ct");
    assert_near(growth(KEPT(mmpm_sum, x, NULL, NULL), x), 2, 1e-9);
}

int main(void) {
    keys = rig_open(toy_packing(toy_spec(MODULUS, MMPM_DOMAIN_FULL)), MMPM_KERNEL_AUTO);
    const struct CMUnitTest tests[] = {
        KIT_TEST(a_looked_up_constant_is_related_to_itself),
        KIT_TEST(a_constant_does_not_hide_the_roots_of_a_sum),
        KIT_TEST(look_ups_of_equal_words_from_different_encryptions_are_independent),
        KIT_TEST(different_tables_of_one_input_are_independent),
        KIT_TEST(the_neurons_of_a_layer_are_independent_once_they_are_looked_up),
        KIT_TEST(the_elements_of_an_import_are_related_until_they_have_positions),
        KIT_TEST(copies_that_a_caller_passes_off_as_independent_are_refused),
        KIT_TEST(pieces_that_share_a_term_do_not_make_an_independent_file),
        KIT_TEST(halves_of_two_arrays_do_not_make_an_independent_file),
        KIT_TEST(sums_that_overlap_do_not_make_an_independent_file),
        KIT_TEST(pieces_split_off_by_a_caller_are_related_until_they_have_positions),
        KIT_TEST(the_rounding_of_packed_constants_adds_up),
        KIT_TEST(the_quietest_encryptions_are_not_taken_for_constants),
        KIT_TEST(an_export_counts_the_rounding_of_a_constant),
        KIT_TEST(an_array_cut_from_a_piece_has_its_own_channels),
        KIT_TEST(a_packed_piece_is_stored_only_from_the_start_of_a_block),
        KIT_TEST(a_stored_lineage_of_no_roots_is_unknown),
        KIT_TEST(a_fresh_file_of_version_1_has_independent_elements),
    };
    const int failed = cmocka_run_group_tests(tests, NULL, NULL);
    rig_close(&keys);
    return failed != 0;
}
