#include "engine/bootstrap/products.h"

#include "engine/bootstrap/scramble.h"

#include <math.h>
#include <string.h>

/* A difference is at most twice the largest modulus, so with this weight it is one digit. */
enum { DIFFERENCE_BITS = 23 };
_Static_assert(4 * LIMIT_MODULUS < 1 << DIFFERENCE_BITS, "a difference is under half a turn");

cells products_cells(const cells *const table) {
    return cells_constant((double)table->unit / 2 / table->out_scale, table->scale);
}

void products_differences(const cells *const table, const size_t degree, const size_t rows,
                          const size_t row, double *const out) {
    test_vector_messages(table, degree, rows, 0, row, out);
    const double unit = (double)table->unit;
    const double wrapped = -out[0];
    for (size_t c = 0; c + 1 < degree; c++) {
        out[c] = (out[c] - out[c + 1]) / unit;
    }
    out[degree - 1] = (out[degree - 1] - wrapped) / unit;
}

/* The kernel multiplies digits by a key. Here the rotated row is the key, and the differences are
 * the only digit. */
void products_multiply(const worker *const self, const item *const one, const size_t count,
                       double *const rows) {
    const size_t degree = self->spec->N;
    const mmpm_evaluator *const evaluator = self->evaluator;
    const double weight = ldexp(1, -DIFFERENCE_BITS);
    const span mine = gang_share(self->gang, count);
    double *const digit = self->beside;
    for (size_t poly = 0; poly < 2 && mine.begin < mine.end; poly++) {
        for (size_t c = 0; c < degree; c++) {
            digit[c] = one->row[poly * poly_length(degree) + c] / weight;
        }
        evaluator->code->store_key(evaluator->plan, digit, poly, 2, self->factor,
                                   self->kernel_scratch);
    }
    const decomposition whole =
        decomposition_for((mmpm_gadget){DIFFERENCE_BITS, 1}, (mmpm_gadget){0, 0}, 64);
    const row_step step = {evaluator->plan, &whole, self->factor, self->kernel_scratch,
                           (lookahead){self->factor, 0}};
    for (size_t j = mine.begin; j < mine.end; j++) {
        products_differences(&one->table, degree, count, j, digit);
        for (size_t c = 0; c < degree; c++) {
            digit[c] *= weight;
        }
        poly_seal(digit, degree);
        double *const row = rows + j * row_length(degree);
        evaluator->code->add_product(&step, digit,
                                     memset(row, 0, row_length(degree) * sizeof *row));
        /* A constant table has no differences, and would leave every output the same. */
        scramble(self, identity_with_word(one->seed, j + 1), row);
    }
}
