#include "engine/bootstrap/scramble.h"

#include "base/bytes.h"
#include "engine/plan/noise.h"

_Static_assert(sizeof(identity) == 2 * (size_t)ZERO_TERMS, "a seed has 16 bits for each term");

void scramble(const worker *const self, const identity seed, double *const row) {
    const size_t degree = self->spec->N;
    for (size_t poly = 0; poly < 2; poly++) {
        double *const sum = row + poly * poly_length(degree);
        for (size_t term = 0; term < ZERO_TERMS; term++) {
            /* The lowest bit gives the sign, so the noise has mean zero for any N. */
            const size_t bits = seed.bytes[2 * term] | (size_t)seed.bytes[2 * term + 1] << 8;
            const shifted zero = {zero_poly(self->spec, self->keys, term % ZERO_ROWS, poly),
                                  (uint32_t)(bits / 2 % degree + bits % 2 * degree)};
            poly_add_shifted(zero, degree, sum);
        }
        poly_reduce(sum, degree);
        poly_seal(sum, degree);
    }
}
