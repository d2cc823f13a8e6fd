/* The row step at N = 2048, written once over vector.h. Between the first pass and the last, each
 * quarter of the spectrum is transformed, multiplied and transformed back inside L1.
 *
 * The including file defines KERNEL_NAME and KERNEL_ID. */
#ifndef MMPM_ENGINE_KERNELS_VECTOR_KERNEL_H
#define MMPM_ENGINE_KERNELS_VECTOR_KERNEL_H

#define REGISTER_BYTES (LANES * sizeof(double))

#include "base/error.h"
#include "base/numbers.h"
#include "engine/kernels/fold_loops.h"
#include "engine/kernels/integer_loops.h"
#include "engine/kernels/vector_digits.h"
#include "engine/kernels/vector_product.h"

#include <stdlib.h>

static mmpm_status create(const uint32_t degree, const uint32_t threads, void **const plan,
                          mmpm_error *const error) {
    (void)degree;
    (void)threads;
    fft_plan *const made = aligned_alloc(64, round_up(sizeof *made, 64));
    if (made == NULL) {
        return OUT_OF_MEMORY(error, "a transform's plan");
    }
    fft_plan_fill(made);
    *plan = made;
    return MMPM_OK;
}

/* Takes ownership of lines that are about to be written. In a gang, another core has often read
 * them since, and stores would wait for each in turn. */
INLINE void claim(const double *const from, const size_t length) {
    UNROLL for (size_t at = 0; at < length; at += LINE) { __builtin_prefetch(from + at, 1); }
}

/* Passes 3 to 5 on one block of a row's digits, which is at `offset`. */
static void enter_block(const row_step *const step, const size_t block, double *const data,
                        fetcher *const shared) {
    fetcher ahead = *shared;
    forward_block(step->plan, block, splitter_digits(step->split), data, &ahead);
    *shared = ahead;
}

static void leave_block(const row_step *const step, const size_t block, double *const data,
                        double *const to, fetcher *const shared) {
    fetcher ahead = *shared;
    inverse_block(step->plan, block, layout_of(step).gap, data, to, &ahead);
    *shared = ahead;
}

INLINE size_t block_place(const row_step *const step, const size_t block) {
    return block / 4 * layout_of(step).stride + block % 4 * BLOCK;
}

/* Takes one block of the digits through passes 3 to 5, the product and the same passes back. */
static void multiply_block(const row_step *const step, const size_t block, const double *key,
                           double *const digits, double *const sums, fetcher *const shared) {
    const size_t count = splitter_digits(step->split);
    const size_t offset = block_place(step, block);
    const size_t gap = layout_of(step).gap;
    fetcher ahead = *shared;
    forward_block(step->plan, block, count, digits + offset, &ahead);
    times_key(digits + offset, count, gap, key);
    inverse_block(step->plan, block, gap, digits + offset, sums + offset, &ahead);
    *shared = ahead;
}

static void turn(const row_step *const step, const size_t keys, const size_t block,
                 const turning *const rows, const size_t count) {
    const size_t digits = splitter_digits(step->split);
    const size_t offset = block_place(step, block);
    fetcher ahead = fetcher_for(step->ahead, count * 3 * (PASS / BLOCKS) * (digits + 2) +
                                                 divide_up(count, WAYS) * 4 * GROUPS * digits);
    for (size_t first = 0; first < count; first += WAYS) {
        const size_t end = min_size(first + WAYS, count);
        for (size_t i = first; i < end; i++) {
            monomials_fetch(step->plan, keys, rows[i].shifts, block);
            enter_block(step, block, rows[i].digits + offset, &ahead);
        }
        const turning_block work = {step, rows + first, block, offset, layout_of(step).gap};
        turn_digits(keys, end - first, &work, &ahead);
        for (size_t i = first; i < end; i++) {
            leave_block(step, block, rows[i].digits + offset, rows[i].sums + offset, &ahead);
        }
    }
}

static void multiply(const row_step *const step, const size_t block, double *const digits,
                     double *const sums) {
    fetcher ahead =
        fetcher_for(step->ahead, 3 * (PASS / BLOCKS) * (splitter_digits(step->split) + 2));
    multiply_block(step, block, step->key, digits, sums, &ahead);
}

INLINE fetcher product_fetcher(const row_step *const step) {
    return fetcher_for(step->ahead, 5 * PASS * (splitter_digits(step->split) + 2));
}

/* out = base + key * digits, for digits in the scratch that have had the first pass. */
static void finish_product(const row_step *const step, const double *const base, double *const out,
                           fetcher ahead) {
    const size_t count = splitter_digits(step->split);
    const layout places = layout_of(step);
    for (size_t quarter = 0; quarter < 4; quarter++) {
        double *const data = step->scratch + quarter * places.stride;
        for (double *digit = data; digit < data + count * PITCH; digit += PITCH) {
            second_pass(step->plan, quarter, false, digit, digit, &ahead);
        }
        for (size_t block = 4 * quarter; block < 4 * quarter + 4; block++) {
            multiply_block(step, block, step->key + block_offset(DEGREE, 2 * count, block),
                           step->scratch, step->scratch, &ahead);
            if (base != NULL && out != base) {
                claim(out + 2 * block * BLOCK, 2 * BLOCK);
            }
        }
        for (double *sum = data; sum <= data + places.gap; sum += places.gap) {
            second_pass(step->plan, quarter, true, sum, sum, &ahead);
        }
    }
    join_row(step->plan, places, step->scratch, base, out, &ahead);
}

static void cmux(const row_step *const step, const double *const own, const shifted other,
                 double *const out) {
    fetcher ahead = product_fetcher(step);
    if (own == NULL) {
        __builtin_unreachable();
    }
    split_row(step, own, other, step->scratch, &ahead);
    finish_product(step, own, out, ahead);
}

static void add_product(const row_step *const step, const double *const other, double *const row) {
    fetcher ahead = product_fetcher(step);
    split_whole(step, other, step->scratch, &ahead);
    finish_product(step, row, row, ahead);
}

static void product(const row_step *const step, double *const row) {
    fetcher ahead = product_fetcher(step);
    split_whole(step, row, step->scratch, &ahead);
    finish_product(step, NULL, row, ahead);
}

static void analyse(const row_step *const step, const double *const row, double *const digits) {
    const size_t count = splitter_digits(step->split);
    fetcher ahead = fetcher_for(step->ahead, 5 * PASS * count);
    split_whole(step, row, digits, &ahead);
    for (size_t quarter = 0; quarter < 4; quarter++) {
        forward_quarter(step->plan, quarter, count, digits + quarter * count * PITCH, &ahead);
    }
}

/* A quarter of the keys and of every row's digits fits in L2, where the whole of them does not. So
 * all the targets take a quarter before any takes the next. */
static void combine(const row_step *const step, const size_t keys, const target *const targets,
                    const size_t count) {
    const layout places = {2 * PITCH, PITCH};
    fetcher ahead = fetcher_for(step->ahead, 5 * PASS * 2 * count);
    for (size_t quarter = 0; quarter < 4; quarter++) {
        for (size_t i = 0; i < count; i++) {
            double *const sums = step->scratch + digits_length(DEGREE, 2 * i);
            mix_quarter(step, keys, &targets[i], quarter, sums + quarter * places.stride);
            inverse_quarter(step->plan, quarter, sums + quarter * places.stride, &ahead);
            if (quarter == 3) {
                join_row(step->plan, places, sums, targets[i].row, targets[i].row, &ahead);
            }
        }
    }
}

/* Keys are stored in the order in which a step reads them. */
static void store_key(const void *const plan, const double *const poly, const size_t slot,
                      const size_t slots, double *const key, double *const scratch) {
    const twiddles r = outer_twiddles(plan, 0);
    const vec scale = splat(KEY_SCALE);
    /* The transform fetches places that the stores will need. */
    fetcher ahead = {(const char *)(key + slot * PAIR), WAYS * slots * PAIR * sizeof *key};
    for (size_t j = 0; j < QUARTER; j += WAYS * LANES) {
        points x[WAYS];
        load_coefficients(x, poly, j);
        butterflies(x, &r, 0);
        store_points(x, scratch + 2 * j, PITCH, PAIR);
    }
    for (size_t quarter = 0; quarter < 4; quarter++) {
        forward_quarter(plan, quarter, 1, scratch + quarter * PITCH, &ahead);
        for (size_t v = quarter * VECTORS; v < (quarter + 1) * VECTORS; v++) {
            const complex_vec x = load_complex(scratch + quarter * PITCH + v % VECTORS * PAIR);
            store_complex(key + (v * slots + slot) * PAIR,
                          (complex_vec){x.re * scale, x.im * scale});
        }
    }
}

static double spin(void) {
    enum { CHAINS = 12, ROUNDS = 20000 };
    volatile double opaque = 0.5;
    const vec half = splat(opaque);
    vec chains[CHAINS];
    UNROLL for (size_t i = 0; i < CHAINS; i++) { chains[i] = splat(opaque); }
    for (size_t round = 0; round < ROUNDS; round++) {
        UNROLL for (size_t i = 0; i < CHAINS; i++) {
            chains[i] = multiply_add(chains[i], half, half);
        }
    }
    volatile vec sink = half;
    UNROLL for (size_t i = 0; i < CHAINS; i++) { sink = sink + chains[i]; }
    return 2.0 * LANES * CHAINS * ROUNDS;
}

const kernel KERNEL_NAME = {
    .id = KERNEL_ID,
    .create = create,
    .destroy = free,
    .store_key = store_key,
    .cmux = cmux,
    .add_product = add_product,
    .analyse = analyse,
    .combine = combine,
    .bundle = bundle,
    .product = product,
    .split = split,
    .multiply = multiply,
    .turn = turn,
    .resplit = resplit,
    .join = join,
    .sum_shifted = sum_shifted,
    .halve = halve,
    .subtract_terms = {subtract_terms_32, subtract_terms_64},
    .add_multiple = add_multiple,
    .spin = spin,
};

#endif
