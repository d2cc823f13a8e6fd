/* Phi against explicit matrices, and the paper's lemmas about it. */
#include "engine/bootstrap/rotate.h"
#include "tests/support/rig.h"

#include <stdlib.h>
#include <string.h>

enum { DEGREE = 8, MOST_ROWS = 8, NONE = -1 };

static const size_t ROWS[] = {1, 2, 3, 5, 8};

/* Each entry is the exponent of a monomial, modulo 2N, or NONE for zero. */
typedef struct matrix {
    int at[MOST_ROWS][MOST_ROWS];
} matrix;

static matrix zero(void) {
    matrix m;
    memset(&m, 0xFF, sizeof m);
    return m;
}

static matrix scalar(size_t r, int exponent) {
    matrix m = zero();
    for (size_t j = 0; j < r; j++) {
        m.at[j][j] = exponent;
    }
    return m;
}

/* The paper's generator: ones below the diagonal, and x in the top right corner. */
static matrix generator(size_t r) {
    matrix m = zero();
    for (size_t j = 1; j < r; j++) {
        m.at[j][j - 1] = 0;
    }
    m.at[0][r - 1] = 1;
    return m;
}

static matrix multiply(size_t r, const matrix *a, const matrix *b) {
    matrix m = zero();
    for (size_t i = 0; i < r * r * r; i++) {
        const size_t row = i / (r * r);
        const size_t column = i / r % r;
        const size_t k = i % r;
        if (a->at[row][k] != NONE && b->at[k][column] != NONE) {
            assert_int_equal(m.at[row][column], NONE);
            m.at[row][column] = (a->at[row][k] + b->at[k][column]) % (2 * DEGREE);
        }
    }
    return m;
}

static matrix ours(size_t r, uint64_t c) {
    matrix m = zero();
    for (size_t j = 0; j < r; j++) {
        const phi_entry entry = phi(DEGREE, r, c, j);
        m.at[j][entry.row] = (int)entry.shift;
    }
    return m;
}

static bool equal(matrix a, matrix b) { return memcmp(&a, &b, sizeof a) == 0; }

static void phi_is_the_generators_power_and_has_order_2nr(void **state) {
    (void)state;
    for (size_t i = 0; i < COUNT_OF(ROWS); i++) {
        const size_t r = ROWS[i];
        const matrix step = generator(r);
        matrix power = scalar(r, 0);
        for (uint64_t c = 0; c <= 2 * r * DEGREE; c++) {
            assert_true(equal(ours(r, c), power));
            assert_int_equal(equal(power, scalar(r, 0)), c % (2 * r * DEGREE) == 0);
            power = multiply(r, &step, &power);
        }
    }
}

static void half_a_turn_negates(void **state) {
    (void)state;
    for (size_t i = 0; i < COUNT_OF(ROWS); i++) {
        assert_true(equal(ours(ROWS[i], DEGREE * ROWS[i]), scalar(ROWS[i], DEGREE)));
    }
}

static void the_signed_monomial_vectors_are_one_orbit(void **state) {
    (void)state;
    for (size_t i = 0; i < COUNT_OF(ROWS); i++) {
        const size_t r = ROWS[i];
        int visits[MOST_ROWS][2 * DEGREE] = {{0}};
        for (uint64_t c = 0; c < 2 * r * DEGREE; c++) {
            const matrix m = ours(r, c);
            for (size_t j = 0; j < r; j++) {
                if (m.at[j][0] != NONE) {
                    visits[j][m.at[j][0]]++;
                }
            }
        }
        for (size_t k = 0; k < 2 * r * DEGREE; k++) {
            assert_int_equal(visits[k % r][k / r], 1);
        }
    }
}

static void the_constant_term_of_row_0_is_the_entry_looked_up(void **state) {
    (void)state;
    for (size_t i = 0; i < COUNT_OF(ROWS); i++) {
        const size_t r = ROWS[i];
        uint32_t messages[DEGREE * MOST_ROWS];
        for (uint32_t m = 0; m < DEGREE * r; m++) {
            messages[m] = m + 1;
        }
        cells table = cells_of(messages, DEGREE * r, 0, 2 * DEGREE * r, 256);
        table.centre = 0;
        for (uint64_t c = 0; c < 2 * r * DEGREE; c++) {
            const double expected = (c < DEGREE * r ? 1 : -1) / 256.0 * messages[c % (DEGREE * r)];
            const phi_entry entry = phi(DEGREE, r, c, 0);
            double row[2 * (DEGREE + POLY_TAIL)];
            double body[DEGREE];
            test_vector_row(&table, DEGREE, r, 0, entry.row, row);
            poly_shift((shifted){row + poly_length(DEGREE), entry.shift}, DEGREE, body);
            assert_true(body[0] == expected);
            test_vector_row(&table, DEGREE, r, c, 0, row);
            assert_true(row[poly_length(DEGREE)] == expected);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(phi_is_the_generators_power_and_has_order_2nr),
        cmocka_unit_test(half_a_turn_negates),
        cmocka_unit_test(the_signed_monomial_vectors_are_one_orbit),
        cmocka_unit_test(the_constant_term_of_row_0_is_the_entry_looked_up),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
