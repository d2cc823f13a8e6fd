/* The packing is that of Chen, Dai, Kim and Song, with a halving at each level in place of their
 * inverse of N, which a power-of-two modulus lacks. */
#include "engine/fold.h"

#include "engine/kernels/torus.h"
#include "engine/rotate.h"
#include "engine/support.h"

#include <string.h>

/* The working memory, in rows. Subtrees that wait for their sibling follow. */
enum { EVEN, ODD, TURNED, ZERO, STACK };

size_t fold_rows(const uint32_t window) { return window == 0 ? 0 : STACK + log2_floor(window); }

static double *memory_row(const worker *const self, const size_t index) {
    return self->fold_memory + index * row_length(self->spec->N);
}

static turned turn_further(const turned row, const size_t shift, const size_t degree) {
    return (turned){row.data, (uint32_t)((row.shift + shift) % (2 * degree))};
}

/* Keeps `even` at the even multiples of N / 2^level, and brings `odd` to the odd ones. The
 * automorphism fixes the former and negates the latter, so with h = (even - odd) / 2 the result is
 * odd + h + automorphism(h). Halving is ambiguous by 1/2, but that doubles to 0 or cancels. */
static void merge(const worker *const self, const turned even, const turned odd,
                  const uint32_t level, double *const out) {
    static const double halves[2] = {0.5, -0.5};
    const size_t degree = self->spec->N;
    const size_t power = ((size_t)1 << level) + 1;
    double *restrict const left = memory_row(self, EVEN);
    double *restrict const right = memory_row(self, ODD);
    double *restrict const image = memory_row(self, TURNED);
    const uint32_t odd_shift = turn_further(odd, degree >> level, degree).shift;
    for (size_t at = 0; at < row_length(degree); at += poly_length(degree)) {
        poly_turn((turned){even.data + at, even.shift}, degree, left);
        poly_turn((turned){odd.data + at, odd_shift}, degree, right);
        for (size_t i = 0, to = 0; i < degree; i++, to += power) {
            image[at + (to & (degree - 1))] = halves[(to & degree) != 0] * (left[i] - right[i]);
        }
        /* The image's body is added as it is; its mask goes through the key switch. */
        const double kept = at == 0 ? 0 : 1;
        for (size_t i = 0; i < degree; i++) {
            out[at + i] = (left[i] + right[i]) / 2 + kept * image[at + i];
        }
    }
    const double *const key = fold_key(self->spec, self->keys, level);
    const row_step step = {self->evaluator->plan, &self->evaluator->fold, key, self->kernel_scratch,
                           (lookahead){key, 0}};
    self->evaluator->code->add_product(&step, image, out);
}

/* A row whose constant term is coefficient `1 - window / 2 + index` of the accumulator. */
static turned leaf(const size_t degree, const double *const rows, const size_t count,
                   const uint32_t window, const size_t index) {
    const uint64_t positions = 2 * degree * count;
    const phi_entry from = phi(degree, count, (positions + window / 2 - 1 - index) % positions, 0);
    return (turned){rows + from.row * row_length(degree), from.shift};
}

static size_t reverse_bits(const size_t value, const uint32_t bits) {
    size_t reversed = 0;
    for (uint32_t bit = 0; bit < bits; bit++) {
        reversed = reversed << 1 | (value >> bit & 1);
    }
    return reversed;
}

/* Packs leaf i into coefficient i beta of the stack's first row. The tree is walked depth first, so
 * that at most one subtree of each level waits. */
static void pack(const worker *const self, const double *const rows, const size_t count,
                 const uint32_t window) {
    const size_t degree = self->spec->N;
    size_t top = STACK;
    for (size_t pair = 0; pair < window / 2; pair++) {
        const size_t index = reverse_bits(pair, log2_floor(window) - 1);
        merge(self, leaf(degree, rows, count, window, index),
              leaf(degree, rows, count, window, index + window / 2), 1, memory_row(self, top++));
        for (uint32_t level = 2; (pair + 1) % ((size_t)1 << (level - 1)) == 0; level++) {
            double *const even = memory_row(self, --top - 1);
            merge(self, (turned){even, 0}, (turned){memory_row(self, top), 0}, level, even);
        }
    }
}

void fold(const worker *const self, const double *const rows, const size_t count,
          const uint32_t window, double *const out) {
    const size_t degree = self->spec->N;
    const size_t beta = degree / window;
    double *const packed = memory_row(self, STACK);
    double *const shifted = memory_row(self, EVEN);
    double *const zero = memset(memory_row(self, ZERO), 0, row_length(degree) * sizeof(double));
    pack(self, rows, count, window);
    for (uint32_t level = log2_floor(window) + 1; level <= log2_floor(degree); level++) {
        merge(self, (turned){packed, 0}, (turned){zero, 0}, level, packed);
    }
    for (size_t at = 0; at < row_length(degree); at += poly_length(degree)) {
        for (size_t repeats = 1; repeats < beta; repeats *= 2) {
            poly_turn((turned){packed + at, (uint32_t)(2 * degree - repeats)}, degree, shifted);
            for (size_t i = 0; i < degree; i++) {
                packed[at + i] = torus_reduce(packed[at + i] + shifted[i]);
            }
        }
        poly_turn(turn_further((turned){packed + at, 0}, 2 * degree - degree / 2 + beta, degree),
                  degree, out + at);
        poly_seal(out + at, degree);
    }
}
