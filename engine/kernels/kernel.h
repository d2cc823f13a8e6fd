/* engine/kernels/ holds the row step, once for each instruction set. It may use base/ alone.
 *
 * The row step, behind one table of functions. Every array is aligned to 64 bytes. The layout of
 * spectra, in keys and in digits, is each kernel's own. */
#ifndef MMPM_ENGINE_KERNELS_KERNEL_H
#define MMPM_ENGINE_KERNELS_KERNEL_H

#include "base/gang.h"
#include "engine/kernels/poly.h"
#include "engine/kernels/strips.h"

#include <mmpm/bootstrap.h>

enum { SPLIT_LEVELS = 16, MOST_STEP_KEYS = 7, MOST_TARGETS = 16, DIGIT_PADDING = 32 };

/* A spectrum is cut into this many blocks, whose products are independent. The keys of a step are
 * stored block by block. */
enum { BLOCKS = 16 };

/* Doubles before a block, in a key of this many spectra. A tiny ring has empty blocks. */
static inline size_t block_offset(const size_t degree, const size_t spectra, const size_t block) {
    return degree / 2 * block / BLOCKS * 2 * spectra;
}

/* Doubles in the spectra of `count` digits, and in a kernel's scratch for that many. */
static inline size_t digits_length(const size_t degree, const size_t count) {
    return count * (degree + DIGIT_PADDING);
}
static inline size_t scratch_length(const size_t degree, const size_t count) {
    return digits_length(degree, count + 2 * MOST_TARGETS);
}

/* How to split a row's two polynomials. Adding and subtracting a level's rounder rounds to that
 * level's weight. Digits keep their weight, so the keys are divided by it. */
typedef struct decomposition {
    uint32_t levels[2];
    double rounders[2][SPLIT_LEVELS];
} decomposition;

static inline size_t splitter_digits(const decomposition *const split) {
    return (size_t)split->levels[0] + split->levels[1];
}

/* Memory that the caller needs next, fetched a little at a time during the arithmetic. */
typedef struct lookahead {
    const void *start;
    size_t bytes;
} lookahead;

/* What every call in one step has in common. */
typedef struct row_step {
    const void *plan;
    const decomposition *split;
    const double *key; /* the step's RGSW keys */
    double *scratch;
    lookahead ahead;
} row_step;

/* row += sum over k of key[k] * (others[k] - own), given the spectra of their digits. */
typedef struct target {
    double *row;
    const double *own;
    shifted others[MOST_STEP_KEYS];
} target;

/* A row that turns only itself, between the phases of a product. */
typedef struct turning {
    double *digits;
    double *sums;
    uint32_t shifts[MOST_STEP_KEYS];
} turning;

typedef struct kernel {
    mmpm_kernel id;
    mmpm_status (*create)(uint32_t degree, uint32_t threads, void **plan, mmpm_error *error);
    void (*destroy)(void *plan);

    /* Stores a polynomial's spectrum as number `slot` of the `slots` in a step's keys: for each
     * digit, for each key, the mask and the body. Together they take slots * N doubles. */
    void (*store_key)(const void *plan, const double *poly, size_t slot, size_t slots, double *key,
                      double *scratch);

    /* out = own + key * (other - own). `out` may be either input. */
    void (*cmux)(const row_step *step, const double *own, shifted other, double *out);

    /* row += key * other. `other` may be `row`. */
    void (*add_product)(const row_step *step, const double *other, double *row);

    /* A step with several keys, in two halves: the spectra of each row's digits, and then the
     * products for up to MOST_TARGETS rows. */
    void (*analyse)(const row_step *step, const double *row, double *digits);
    void (*combine)(const row_step *step, size_t keys, const target *targets, size_t count);

    /* The same step for rows that each turn only themselves. Writes those blocks of the one key
     * 1 + sum over k of (x^shifts[k] - 1) key[k], which encrypts the step's power of x. */
    void (*bundle)(const row_step *step, size_t keys, const uint32_t *shifts, span blocks,
                   double *out);

    /* row = key * row. */
    void (*product)(const row_step *step, double *row);

    /* The same product in three phases, with the same result, so that rows can take turns at one
     * block of the keys, or threads at the blocks of one row. `split` prepares those blocks of a
     * row's digits. `multiply` turns one block of them into that block of the sums, with the key's
     * block at step->key. `join` makes the row from all the sums, and `resplit` is a join and a
     * split with no row between them.
     *
     * Digits and sums are both digits_length of the digits, and may be the same array. Every phase
     * overwrites the digits, and only `multiply` writes to separate sums. */
    void (*split)(const row_step *step, const double *row, span blocks, double *digits);
    void (*multiply)(const row_step *step, size_t block, double *digits, double *sums);
    void (*resplit)(const row_step *step, const double *sums, span blocks, double *digits);
    void (*join)(const row_step *step, const double *sums, double *digits, double *row);

    /* `bundle` and `multiply` on one block, for rows that each have shifts of their own. */
    void (*turn)(const row_step *step, size_t keys, size_t block, const turning *rows,
                 size_t count);

    /* out = the sum of 1, 2, 4 or 8 turned polynomials, reduced. */
    void (*sum_shifted)(const shifted *terms, size_t count, size_t degree, double *out);

    /* With h = (even - odd) / 2, replaces `even` with odd + h, and adds to `image` the polynomial
     * whose coefficient i is coefficient i * stride of h. `image` may be `even`. It needs 2N spare
     * doubles. */
    void (*halve)(double *even, shifted odd, size_t degree, size_t stride, double *image,
                  double *spare);

    /* sum -= the terms, over one strip of each of `rows`; for 4-byte words, then for 8-byte ones.
     * Terms with the same digit cost least when they are adjacent. */
    void (*subtract_terms[2])(const switch_term *terms, size_t count, const void *rows, void *sum,
                              lookahead ahead);

    /* sum += weight * words, modulo 2^64. */
    void (*add_multiple)(int64_t weight, const uint64_t *words, size_t count, uint64_t *sum);

    /* Runs independent multiply-adds, and returns how many floating-point operations they were.
     * NULL in the portable kernel. */
    double (*spin)(void);
} kernel;

extern const kernel kernel_fftw;
#ifdef __x86_64__
extern const kernel kernel_avx2;
extern const kernel kernel_avx512;
#endif

enum { VECTOR_DEGREE = 2048 };

/* The kernel asked for, or the fastest one, if this CPU can run it at this degree. */
mmpm_status kernel_select(mmpm_kernel wanted, uint32_t degree, const kernel **selected,
                          mmpm_error *error);

/* Runs each kind of step on a known answer. It guards against a faulty CPU, compiler or
 * floating-point mode, which would otherwise give wrong results in silence. */
mmpm_status kernel_self_check(const kernel *code, const void *plan, size_t degree,
                              mmpm_error *error);

#endif
