#include "base/error.h"
#include "base/pages.h"
#include "engine/kernels/kernel.h"
#include "engine/kernels/torus.h"

#include <math.h>
#include <string.h>

enum { LEVELS = 2, BASE_LOG = 16, DIGITS = 2 * LEVELS, SLOTS = 2 * DIGITS, KEY_SHIFT = 3 };

/* A noiseless RGSW key of x^KEY_SHIFT. */
static void store_monomial(const kernel *const code, const void *const plan, const size_t degree,
                           double *const poly, double *const key, double *const scratch) {
    memset(poly, 0, degree * sizeof *poly);
    for (size_t slot = 0; slot < SLOTS; slot++) {
        poly[KEY_SHIFT] = slot % 2 == slot / 2 / LEVELS ? 1 : 0;
        code->store_key(plan, poly, slot, SLOTS, key, scratch);
    }
}

/* Whether out = row + x^KEY_SHIFT (x^shift - 1) row, but for the gadget's rounding. */
static bool agrees(const double *const row, const uint32_t shift, const double *const out,
                   const size_t degree, double *const spare) {
    bool right = true;
    for (size_t at = 0; at < row_length(degree); at += poly_length(degree)) {
        poly_shift((shifted){row + at, shift + KEY_SHIFT}, degree, spare);
        poly_shift((shifted){row + at, KEY_SHIFT}, degree, spare + degree);
        for (size_t i = 0; i < degree; i++) {
            const double expected = row[at + i] + spare[i] - spare[degree + i];
            right &= fabs(remainder(out[at + i] - expected, 1)) < 0x1p-31;
        }
    }
    return right;
}

mmpm_status kernel_self_check(const kernel *const code, const void *const plan, const size_t degree,
                              mmpm_error *const error) {
    const size_t length = 3 * row_length(degree) + 2 * (SLOTS * degree) +
                          digits_length(degree, DIGITS) + scratch_length(degree, DIGITS);
    double *const row = pages_allocate(length * sizeof(double));
    if (row == NULL) {
        return OUT_OF_MEMORY(error, "the kernel's self-check");
    }
    double *const out = row + row_length(degree);
    double *const spare = out + row_length(degree);
    double *const key = spare + row_length(degree);
    double *const bundle = key + SLOTS * degree;
    double *const digits = bundle + SLOTS * degree;
    decomposition split = {.levels = {LEVELS, LEVELS}};
    for (uint32_t level = 0; level < LEVELS; level++) {
        split.rounders[0][level] = split.rounders[1][level] = torus_rounder(BASE_LOG * (level + 1));
    }
    row_step step = {plan, &split, key, digits + digits_length(degree, DIGITS), {key, 0}};
    store_monomial(code, plan, degree, spare, key, step.scratch);
    for (uint64_t i = 0; i < row_length(degree); i++) {
        row[i] = torus_from_word((i + 1) * (i + 2) * UINT64_C(0x9E3779B97F4A7C15));
    }
    poly_seal(row, degree);
    poly_seal(row + poly_length(degree), degree);

    const uint32_t shift = (uint32_t)(degree + degree / 3);
    code->cmux(&step, row, (shifted){row, shift}, out);
    bool right = agrees(row, shift, out, degree, spare);
    memcpy(out, row, row_length(degree) * sizeof *out);
    code->analyse(&step, row, digits);
    code->combine(&step, 1, &(target){out, digits, {{digits, shift}}}, 1);
    right &= agrees(row, shift, out, degree, spare);
    memcpy(out, row, row_length(degree) * sizeof *out);
    code->bundle(&step, 1, &shift, (span){0, BLOCKS}, bundle);
    step.key = bundle;
    code->product(&step, out);
    right &= agrees(row, shift, out, degree, spare);
    code->split(&step, row, (span){0, BLOCKS}, digits);
    for (size_t block = 0; block < BLOCKS; block++) {
        step.key = bundle + block_offset(degree, SLOTS, block);
        code->multiply(&step, block, digits, digits);
    }
    code->join(&step, digits, digits, out);
    right &= agrees(row, shift, out, degree, spare);
    pages_free(row, length * sizeof(double));
    return right ? MMPM_OK
                 : FAIL(error, MMPM_ERROR_SYSTEM,
                        "the kernel failed its self-check; try the kernel fftw, and build without "
                        "-ffast-math");
}
