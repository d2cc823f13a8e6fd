/* Each kernel against exact integer arithmetic. */
#include "base/pages.h"
#include "engine/bootstrap/evaluator.h"
#include "engine/kernels/torus.h"
#include "tests/support/rig.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

extern const kernel kernel_emulated;

enum {
    N = VECTOR_DEGREE,
    POLY = N + POLY_TAIL,
    BASE_LOG = 12,
    MASK_LEVELS = 2,
    DIGITS = 3,
    KEYS = MOST_STEP_KEYS,
    SLOTS = KEYS * DIGITS * 2,
    PROBES = 37, /* coefficients compared in each polynomial: both ends, and every lane */
};

typedef struct bench {
    _Alignas(64) double spectra[SLOTS * N];
    double scratch[(DIGITS + 2 * MOST_TARGETS) * (N + DIGIT_PADDING)];
    double digits[KEYS + 1][DIGITS * (N + DIGIT_PADDING)];
    double rows[KEYS + 2][2 * POLY];
    double bundle[2 * DIGITS * N];
    double poly[N];
    uint64_t key[SLOTS][N];
    uint64_t words[KEYS + 1][2][N];
    decomposition split;
    const kernel *code;
    void *plan;
} bench;

static uint32_t depth_of(size_t digit) { return BASE_LOG * (digit == 1 ? 2 : 1); }

/* Words of 48 bits, so that doubles hold their differences exactly. */
static void fill(bench *b, size_t keys) {
    uint64_t state = keys;
    for (size_t slot = 0; slot < keys * DIGITS * 2; slot++) {
        for (size_t i = 0; i < N; i++) {
            b->key[slot][i] = rig_random(&state);
            b->poly[i] = ldexp(torus_from_word(b->key[slot][i]), (int)depth_of(slot / 2 % DIGITS));
        }
        const size_t place = slot / 2 % DIGITS * keys + slot / 2 / DIGITS;
        b->code->store_key(b->plan, b->poly, 2 * place + slot % 2, keys * DIGITS * 2, b->spectra,
                           b->scratch);
    }
    for (size_t poly = 0; poly < 2 * (size_t)(KEYS + 1); poly++) {
        double *const to = b->rows[poly / 2] + poly % 2 * POLY;
        for (size_t i = 0; i < N; i++) {
            b->words[poly / 2][poly % 2][i] = rig_random(&state) << 16;
            to[i] = torus_from_word(b->words[poly / 2][poly % 2][i]);
        }
        poly_seal(to, N);
    }
}

static uint64_t coefficient(const uint64_t *poly, size_t index) {
    return index % (2 * (size_t)N) < N ? poly[index % N] : -poly[index % N];
}

static uint64_t digit_of(uint64_t word, size_t digit) {
    const double upper = rint(ldexp(torus_from_word(word), BASE_LOG));
    const double lower = rint(ldexp(torus_from_word(word), 2 * BASE_LOG) - ldexp(upper, BASE_LOG));
    return (uint64_t)(int64_t)(digit == 1 ? lower : upper);
}

/* Coefficient c of polynomial `half` of key number `key` times a row. */
static uint64_t product(const bench *b, size_t key, uint64_t row[2][N], size_t half, size_t c) {
    uint64_t sum = 0;
    for (size_t digit = 0; digit < DIGITS; digit++) {
        const uint64_t *const poly = b->key[(key * DIGITS + digit) * 2 + half];
        for (size_t i = 0; i < N; i++) {
            sum += digit_of(row[digit / MASK_LEVELS][i], digit) * coefficient(poly, c - i);
        }
    }
    return sum;
}

static size_t probe(size_t k) { return k * (N - 1) / (PROBES - 1); }

/* The error's deviation is about 2^-37; a wrong index or sign gives 2^-2. */
static void assert_near(const double *row, size_t half, size_t c, uint64_t expected) {
    const double *const poly = row + half * POLY;
    assert_true(fabs(poly[c]) <= 0.5);
    assert_true(fabs(torus_from_word(torus_to_word(poly[c]) - expected)) < 0x1p-33);
    assert_true(poly[N + c % POLY_TAIL] == -poly[c % POLY_TAIL]);
}

static row_step step_of(bench *b) {
    return (row_step){b->plan, &b->split, b->spectra, b->scratch, {b->spectra, sizeof b->spectra}};
}

static void check_one_key(bench *b) {
    const uint32_t shifts[] = {0, 1, N - 3, N, 2 * N - 1};
    const row_step step = step_of(b);
    double *const out = b->rows[KEYS + 1];
    fill(b, 1);
    for (size_t s = 0; s < COUNT_OF(shifts); s++) {
        for (size_t i = 0; i < 2 * (size_t)N; i++) {
            b->words[2][i / N][i % N] =
                coefficient(b->words[1][i / N], i % N - shifts[s]) - b->words[0][i / N][i % N];
        }
        memcpy(out, b->rows[0], sizeof b->rows[0]);
        b->code->cmux(&step, out, (shifted){b->rows[1], shifts[s]}, out);
        for (size_t k = 0; k < PROBES; k++) {
            const size_t c = probe(k);
            const size_t half = (k + s) % 2;
            assert_near(out, half, c, b->words[0][half][c] + product(b, 0, b->words[2], half, c));
        }
    }
    b->code->add_product(&step, b->rows[1], b->rows[0]);
    for (size_t k = 0; k < PROBES; k++) {
        const size_t c = probe(k);
        assert_near(b->rows[0], k % 2, c,
                    b->words[0][k % 2][c] + product(b, 0, b->words[1], k % 2, c));
    }
}

/* Two products in phases, as two threads would divide them, give the bytes of two whole ones. */
static void check_phases(bench *b, row_step step) {
    const span halves[2] = {{0, 5}, {5, BLOCKS}};
    double *const whole = memcpy(b->rows[1], b->rows[0], sizeof b->rows[0]);
    for (size_t round = 0; round < 2; round++) {
        step.key = b->bundle;
        b->code->product(&step, whole);
        for (size_t h = 0; h < 2; h++) {
            if (round == 0) {
                b->code->split(&step, b->rows[0], halves[h], b->digits[h]);
            } else {
                b->code->resplit(&step, b->digits[2], halves[h], b->digits[h]);
            }
            for (size_t block = halves[h].begin; block < halves[h].end; block++) {
                step.key = b->bundle + block_offset(N, 2 * (size_t)DIGITS, block);
                b->code->multiply(&step, block, b->digits[h], b->digits[2 + round]);
            }
        }
    }
    b->code->join(&step, b->digits[3], b->digits[0], b->rows[2]);
    assert_memory_equal(b->rows[2], whole, sizeof b->rows[2]);
}

static void check_fold_loops(bench *b) {
    const uint32_t shifts[8] = {0, 2 * N - 1, 5, N, N + 5, 1234, N - 1, 5};
    double *const out = b->rows[KEYS + 1];
    shifted terms[8];
    fill(b, 1);
    for (size_t t = 0; t < 8; t++) {
        terms[t] = (shifted){b->rows[t], shifts[t]};
    }
    for (size_t count = 1; count <= 8; count *= 2) {
        b->code->sum_shifted(terms, count, N, out);
        for (size_t i = 0; i < N; i++) {
            uint64_t expected = 0;
            for (size_t t = 0; t < count; t++) {
                expected += coefficient(b->words[t][0], i - shifts[t]);
            }
            assert_int_equal(torus_to_word(out[i]), expected);
        }
    }
    /* Twice the result is even + odd + the image of even - odd. */
    b->code->halve(b->rows[0], terms[5], N, 77, b->rows[0], out);
    for (size_t i = 0; i < N; i++) {
        const uint64_t sum = b->words[0][0][i] + coefficient(b->words[5][0], i - shifts[5]);
        const uint64_t image =
            coefficient(b->words[0][0], 77 * i) - coefficient(b->words[5][0], 77 * i - shifts[5]);
        assert_int_equal(torus_to_word(torus_reduce(2 * b->rows[0][i])), sum + image);
    }
}

/* Each of three rows gives the bytes of a product with its stored bundle. */
static void check_turn(bench *b, size_t keys, const uint32_t *shifts) {
    row_step step = step_of(b);
    turning rows[3];
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        rows[i] = (turning){b->digits[i], b->digits[i == 1 ? 3 : i], {0}};
        for (size_t k = 0; k < keys; k++) {
            rows[i].shifts[k] = shifts[(k + i) % KEYS];
        }
        b->code->split(&step, b->rows[3 + i], (span){0, BLOCKS}, rows[i].digits);
    }
    for (size_t block = 0; block < BLOCKS; block++) {
        b->code->turn(&step, keys, block, rows, COUNT_OF(rows));
    }
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        step.key = b->spectra;
        b->code->join(&step, rows[i].sums, rows[i].digits, b->rows[KEYS + 1]);
        b->code->bundle(&step, keys, rows[i].shifts, (span){0, BLOCKS}, b->bundle);
        step.key = b->bundle;
        b->code->product(&step, b->rows[3 + i]);
        for (size_t c = 0; c < 2 * (size_t)POLY; c++) {
            assert_true(b->rows[3 + i][c] == b->rows[KEYS + 1][c]);
        }
    }
}

typedef enum motion { MIXED, OWN, BUNDLED } motion;

/* Unless the rows are mixed, every key turns the row itself. */
static void check_several_keys(bench *b, size_t keys, motion moves) {
    const uint32_t shifts[KEYS] = {2 * N - 1, 777, N + 2, 0, 12, N, 1001};
    const bool one_row = moves != MIXED;
    row_step step = step_of(b);
    target targets[2] = {{.row = b->rows[KEYS + 1], .own = b->digits[1]},
                         {.row = b->rows[0], .own = b->digits[0]}};
    fill(b, keys);
    for (size_t row = 0; row <= keys; row++) {
        b->code->analyse(&step, b->rows[row], b->digits[row]);
    }
    for (size_t key = 0; key < keys; key++) {
        targets[0].others[key] = targets[1].others[key] =
            (shifted){b->digits[one_row ? 0 : key + 1], shifts[key]};
    }
    if (moves == BUNDLED) {
        check_turn(b, keys, shifts);
        b->code->bundle(&step, keys, shifts, (span){0, BLOCKS}, b->bundle);
        step.key = b->bundle;
        check_phases(b, step);
        b->code->product(&step, b->rows[0]);
    } else {
        b->code->combine(&step, keys, targets, 2);
    }
    for (size_t k = 0; k < PROBES; k++) {
        const size_t c = probe(k);
        /* A bundle multiplies the row as its digits round it. */
        const uint32_t kept = moves == BUNDLED ? BASE_LOG * (k % 2 ? 1 : MASK_LEVELS) : 64;
        uint64_t expected = word_round(b->words[0][k % 2][c], kept);
        for (size_t key = 0; key < keys; key++) {
            expected += product(b, key, b->words[one_row ? 0 : key + 1], k % 2, c - shifts[key]) -
                        product(b, key, b->words[0], k % 2, c);
        }
        assert_near(b->rows[0], k % 2, c, expected);
    }
}

static void check_key_switch(bench *b) {
    enum { TERMS = 9, WORDS = STRIP_BYTES / 8 };
    const switch_term terms[TERMS] = {{3, 1}, {0, 1}, {7, -1},  {1, 2},         {9, 2},
                                      {4, 2}, {2, 1}, {5, 255}, {8, -(1 << 29)}};
    const uint64_t *const rows = b->key[0];
    for (size_t count = 0; count <= TERMS; count++) {
        _Alignas(64) uint64_t wide[WORDS + 1] = {5};
        _Alignas(64) uint32_t narrow[2 * WORDS + 1] = {5};
        b->code->subtract_terms[0](terms, count, rows, narrow, (lookahead){rows, 0});
        b->code->subtract_terms[1](terms, count, rows, wide, (lookahead){rows, 4096});
        for (size_t t = 0; t < count; t++) {
            for (size_t i = 0; i + 1 < COUNT_OF(narrow); i++) {
                const uint64_t word = rows[(size_t)terms[t].row * WORDS + i / 2];
                narrow[i] += (uint32_t)terms[t].digit * (uint32_t)(word >> i % 2 * 32);
                wide[i / 2] += i % 2 * (uint64_t)terms[t].digit * word;
            }
        }
        for (size_t i = 0; i < COUNT_OF(narrow); i++) {
            assert_int_equal(narrow[i], i == 0 ? 5 : 0);
            assert_int_equal(wide[i / 2], i < 2 ? 5 : 0);
        }
    }
}

static void check(const kernel *code) {
    bench *const b = pages_allocate(sizeof *b);
    assert_non_null(b);
    b->code = code;
    b->split =
        decomposition_for((mmpm_gadget){BASE_LOG, MASK_LEVELS}, (mmpm_gadget){BASE_LOG, 1}, 64);
    SUCCEEDS(code->create(N, 1, &b->plan, &error));
    SUCCEEDS(kernel_self_check(code, b->plan, N, &error));
    check_one_key(b);
    for (motion moves = MIXED; moves <= BUNDLED; moves++) {
        check_several_keys(b, 2, moves);
        check_several_keys(b, 3, moves);
        check_several_keys(b, 7, moves);
    }
    check_several_keys(b, 4, BUNDLED);
    check_several_keys(b, 5, BUNDLED);
    check_fold_loops(b);
    check_key_switch(b);
    code->destroy(b->plan);
    pages_free(b, sizeof *b);
}

static void check_if_present(mmpm_kernel id) {
    const kernel *code = NULL;
    if (kernel_select(id, N, &code, NULL) == MMPM_ERROR_UNSUPPORTED) {
        skip();
    }
    check(code);
}

static void fftw(void **state) {
    (void)state;
    check(&kernel_fftw);
}

static void avx2(void **state) {
    (void)state;
    check_if_present(MMPM_KERNEL_AVX2);
}

static void avx512(void **state) {
    (void)state;
    check_if_present(MMPM_KERNEL_AVX512);
}

static void eight_emulated_lanes(void **state) {
    (void)state;
    check(&kernel_emulated);
}

static void other_degrees_go_to_fftw(void **state) {
    (void)state;
    const kernel *code = NULL;
    SUCCEEDS(kernel_select(MMPM_KERNEL_AUTO, 1024, &code, &error));
    assert_ptr_equal(code, &kernel_fftw);
    FAILS(kernel_select(MMPM_KERNEL_AVX2, 1024, &code, &error), MMPM_ERROR_UNSUPPORTED, "fftw");
    FAILS(kernel_select((mmpm_kernel)9, N, &code, &error), MMPM_ERROR_ARGUMENT, "unknown");
}

static void the_self_check_notices_a_wrong_product(void **state) {
    (void)state;
    kernel broken = kernel_fftw;
    void *plan = NULL;
    SUCCEEDS(broken.create(N, 1, &plan, &error));
    broken.analyse = broken.add_product;
    FAILS(kernel_self_check(&broken, plan, N, &error), MMPM_ERROR_SYSTEM, "self-check");
    broken.destroy(plan);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fftw),
        cmocka_unit_test(avx2),
        cmocka_unit_test(avx512),
        cmocka_unit_test(eight_emulated_lanes),
        cmocka_unit_test(other_degrees_go_to_fftw),
        cmocka_unit_test(the_self_check_notices_a_wrong_product),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
