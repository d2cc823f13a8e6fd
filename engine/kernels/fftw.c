/* The portable kernel: any CPU and any degree, in plain C around FFTW. */
#define REGISTER_BYTES 16

#include "base/error.h"
#include "engine/kernels/fold_loops.h"
#include "engine/kernels/integer_loops.h"
#include "engine/kernels/kernel.h"
#include "engine/kernels/torus.h"
#include "engine/kernels/transform.h"

#include <stdlib.h>
#include <string.h>

typedef struct portable_plan {
    size_t degree;
    transform *fft;
    double roots[][2]; /* exp(i pi e / N) for e < 2N */
} portable_plan;

/* The scratch, in spectra: a row's two, three to work in, and the digits. */
enum { SUMS = 0, SPARE = 2, WORK = 3, REST = 4, DIGITS = 5 };

static double *slot_of(const row_step *const step, const size_t slot) {
    const portable_plan *const plan = step->plan;
    return step->scratch + digits_length(plan->degree, slot);
}

/* The doubles of a spectrum that make one block. In a key, its real parts come before its imaginary
 * parts, so that a bundle needs no shuffles. */
typedef struct piece {
    size_t first;
    size_t length;
} piece;

static piece piece_of(const portable_plan *const plan, const size_t block) {
    const size_t first = block_offset(plan->degree, 1, block);
    return (piece){first, block_offset(plan->degree, 1, block + 1) - first};
}

static mmpm_status create(const uint32_t degree, const uint32_t threads, void **const plan,
                          mmpm_error *const error) {
    portable_plan *const made = malloc(sizeof *made + 2 * (size_t)degree * sizeof made->roots[0]);
    if (made == NULL) {
        return OUT_OF_MEMORY(error, "a transform's plan");
    }
    const mmpm_status status = transform_create(degree, threads, &made->fft, error);
    if (status != MMPM_OK) {
        free(made);
        return status;
    }
    made->degree = degree;
    for (size_t exponent = 0; exponent < 2 * made->degree; exponent++) {
        transform_root(exponent, degree, made->roots[exponent]);
    }
    *plan = made;
    return MMPM_OK;
}

static void destroy(void *const plan) {
    if (plan != NULL) {
        transform_free(((portable_plan *)plan)->fft);
        free(plan);
    }
}

static void store_key(const void *const plan, const double *const poly, const size_t slot,
                      const size_t slots, double *const key, double *const scratch) {
    const portable_plan *const ours = plan;
    double *const spectrum = scratch + ours->degree;
    transform_forward(ours->fft, poly, scratch, spectrum);
    for (size_t block = 0; block < BLOCKS; block++) {
        const piece part = piece_of(ours, block);
        double *const to = key + part.first * slots + slot * part.length;
        for (size_t i = 0; i < part.length; i++) {
            to[i / 2 + i % 2 * (part.length / 2)] = spectrum[part.first + i];
        }
    }
}

/* Transforms the digits of a row, which may lie in the sums' place. */
static void analyse(const row_step *const step, const double *const row, double *digits) {
    const portable_plan *const plan = step->plan;
    const size_t degree = plan->degree;
    double *restrict const digit = slot_of(step, SPARE);
    double *restrict const rest = slot_of(step, REST);
    for (size_t poly = 0; poly < 2; poly++) {
        memcpy(rest, row + poly * poly_length(degree), degree * sizeof *rest);
        for (size_t level = 0; level < step->split->levels[poly]; level++) {
            const double rounder = step->split->rounders[poly][level];
            for (size_t i = 0; i < degree; i++) {
                digit[i] = rest[i] + rounder - rounder;
                rest[i] -= digit[i];
            }
            transform_forward(plan->fft, digit, slot_of(step, WORK), digits);
            digits += digits_length(degree, 1);
        }
    }
}

/* Adds one block of a digit's spectrum, times that block of one row of a key, to the sums. */
static void accumulate_piece(const row_step *const step, const piece part,
                             const double *const digit, const double *restrict const key_row) {
    const size_t half = part.length / 2;
    const double *restrict const x = digit + part.first;
    for (size_t poly = 0; poly < 2; poly++) {
        double *restrict const sum = slot_of(step, SUMS + poly) + part.first;
        const double *const key = key_row + poly * part.length;
        for (size_t i = 0; i < half; i++) {
            const double re = x[2 * i] * key[i] - x[2 * i + 1] * key[half + i];
            const double im = x[2 * i] * key[half + i] + x[2 * i + 1] * key[i];
            sum[2 * i] += re;
            sum[2 * i + 1] += im;
        }
    }
}

/* The same for every block, with one of the `rows` rows of the step's keys. */
static void accumulate(const row_step *const step, const double *const digit, const size_t row,
                       const size_t rows) {
    for (size_t block = 0; block < BLOCKS; block++) {
        const piece part = piece_of(step->plan, block);
        accumulate_piece(step, part, digit,
                         step->key + 2 * (part.first * rows + row * part.length));
    }
}

static void clear_sums(const row_step *const step) {
    memset(slot_of(step, SUMS), 0, (size_t)(slot_of(step, SPARE) - step->scratch) * sizeof(double));
}

/* out = base + the sums. */
static void add_sums(const row_step *const step, const double *const base, double *const out) {
    const portable_plan *const plan = step->plan;
    double *const product = slot_of(step, SPARE);
    for (size_t poly = 0; poly < 2; poly++) {
        const size_t at = poly * poly_length(plan->degree);
        transform_inverse(plan->fft, slot_of(step, SUMS + poly), slot_of(step, WORK), product);
        for (size_t i = 0; i < plan->degree; i++) {
            out[at + i] = torus_reduce(base[at + i] + product[i]);
        }
        poly_seal(out + at, plan->degree);
    }
}

static void write_sums(const row_step *const step, double *const row) {
    memset(row, 0, row_length(((const portable_plan *)step->plan)->degree) * sizeof *row);
    add_sums(step, row, row);
}

/* The sums = key * row. */
static void make_sums(const row_step *const step, const double *const row) {
    analyse(step, row, slot_of(step, DIGITS));
    clear_sums(step);
    for (size_t digit = 0; digit < splitter_digits(step->split); digit++) {
        accumulate(step, slot_of(step, DIGITS + digit), digit, splitter_digits(step->split));
    }
}

static void add_product(const row_step *const step, const double *const other, double *const row) {
    make_sums(step, other);
    add_sums(step, row, row);
}

static void product(const row_step *const step, double *const row) {
    make_sums(step, row);
    write_sums(step, row);
}

/* FFTW's transforms cannot be cut into blocks, so only the products are. */
static void split(const row_step *const step, const double *const row, const span blocks,
                  double *const digits) {
    (void)blocks;
    analyse(step, row, digits);
}

static void multiply(const row_step *const step, const size_t block,
                     double *const digits, /* NOLINT(readability-non-const-parameter) */
                     double *const sums) {
    const size_t length = digits_length(((const portable_plan *)step->plan)->degree, 1);
    const piece part = piece_of(step->plan, block);
    for (size_t poly = 0; poly < 2; poly++) {
        memset(slot_of(step, SUMS + poly) + part.first, 0, part.length * sizeof *sums);
    }
    for (size_t digit = 0; digit < splitter_digits(step->split); digit++) {
        accumulate_piece(step, part, digits + digit * length, step->key + 2 * digit * part.length);
    }
    for (size_t poly = 0; poly < 2; poly++) {
        memcpy(sums + poly * length + part.first, slot_of(step, SUMS + poly) + part.first,
               part.length * sizeof *sums);
    }
}

static void join(const row_step *const step, const double *const sums,
                 double *const digits, /* NOLINT(readability-non-const-parameter) */
                 double *const row) {
    (void)digits;
    memcpy(slot_of(step, SUMS), sums,
           (size_t)(slot_of(step, SPARE) - step->scratch) * sizeof *sums);
    write_sums(step, row);
}

static void resplit(const row_step *const step, const double *const sums, const span blocks,
                    double *const digits) {
    join(step, sums, digits, slot_of(step, DIGITS));
    split(step, slot_of(step, DIGITS), blocks, digits);
}

static void cmux(const row_step *const step, const double *const own, const shifted other,
                 double *const out) {
    const size_t degree = ((const portable_plan *)step->plan)->degree;
    double *const difference = slot_of(step, SUMS);
    for (size_t at = 0; at < row_length(degree); at += poly_length(degree)) {
        poly_shift((shifted){other.data + at, other.shift}, degree, difference + at);
        for (size_t i = at; i < at + degree; i++) {
            difference[i] = torus_reduce(difference[i] - own[i]);
        }
    }
    make_sums(step, difference);
    add_sums(step, own, out);
}

/* Value i of the spectrum of x^shift. */
static const double *monomial_at(const portable_plan *const plan, const uint32_t shift,
                                 const size_t i) {
    return plan->roots[(shift * (1 - 4 * i)) & (2 * plan->degree - 1)];
}

static void combine_one(const row_step *const step, const size_t keys, const target *const one) {
    const portable_plan *const plan = step->plan;
    const size_t degree = plan->degree;
    const size_t count = splitter_digits(step->split);
    double *restrict const difference = slot_of(step, SPARE);
    double *restrict const monomial = slot_of(step, WORK);
    clear_sums(step);
    for (size_t k = 0; k < keys; k++) {
        for (size_t i = 0; i < degree / 2; i++) {
            memcpy(monomial + 2 * i, monomial_at(plan, one->others[k].shift, i),
                   sizeof plan->roots[0]);
        }
        for (size_t digit = 0; digit < count; digit++) {
            const double *const mine = one->own + digits_length(degree, digit);
            const double *const theirs = one->others[k].data + digits_length(degree, digit);
            for (size_t i = 0; i < degree; i += 2) {
                const double *const x = monomial + i;
                difference[i] = theirs[i] * x[0] - theirs[i + 1] * x[1] - mine[i];
                difference[i + 1] = theirs[i] * x[1] + theirs[i + 1] * x[0] - mine[i + 1];
            }
            accumulate(step, difference, digit * keys + k, count * keys);
        }
    }
    add_sums(step, one->row, one->row);
}

static void combine(const row_step *const step, const size_t keys, const target *const targets,
                    const size_t count) {
    for (size_t i = 0; i < count; i++) {
        combine_one(step, keys, &targets[i]);
    }
}

/* sum += factor * key, on blocks of `half` values that are laid out as in a key. */
static void add_times(double *restrict const sum, const double *restrict const factor,
                      const double *restrict const key, const size_t half) {
    for (size_t re = 0, im = half; re < half; re++, im++) {
        sum[re] += factor[re] * key[re] - factor[im] * key[im];
        sum[im] += factor[re] * key[im] + factor[im] * key[re];
    }
}

static void bundle(const row_step *const step, const size_t keys, const uint32_t *const shifts,
                   const span blocks, double *out) {
    const size_t slots = 2 * splitter_digits(step->split);
    double *const factor = slot_of(step, WORK);
    for (size_t block = blocks.begin; block < blocks.end; block++) {
        const piece part = piece_of(step->plan, block);
        const size_t half = part.length / 2;
        const double *const key = step->key + part.first * slots * keys;
        /* The key of 1 has the constant 1 in each digit's own polynomial. */
        memset(out, 0, slots * part.length * sizeof *out);
        for (size_t digit = 0; digit < slots / 2; digit++) {
            double *const own = out + (2 * digit + (digit >= step->split->levels[0])) * part.length;
            for (size_t i = 0; i < half; i++) {
                own[i] = 1;
            }
        }
        for (size_t k = 0; k < keys; k++) {
            for (size_t i = 0; i < half; i++) {
                const double *const root = monomial_at(step->plan, shifts[k], part.first / 2 + i);
                factor[i] = root[0] - 1;
                factor[half + i] = root[1];
            }
            for (size_t slot = 0; slot < slots; slot++) {
                const size_t from = 2 * (slot / 2 * keys + k) + slot % 2;
                add_times(out + slot * part.length, factor, key + from * part.length, half);
            }
        }
        out += slots * part.length;
    }
}

static void turn(const row_step *const step, const size_t keys, const size_t block,
                 const turning *const rows, const size_t count) {
    double *const bundled = slot_of(step, DIGITS);
    row_step by_bundle = *step;
    by_bundle.key = bundled;
    for (const turning *row = rows; row < rows + count; row++) {
        bundle(step, keys, row->shifts, (span){block, block + 1}, bundled);
        multiply(&by_bundle, block, row->digits, row->sums);
    }
}

const kernel kernel_fftw = {
    .id = MMPM_KERNEL_FFTW,
    .create = create,
    .destroy = destroy,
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
};
