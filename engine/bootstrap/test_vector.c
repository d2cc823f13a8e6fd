#include "engine/bootstrap/test_vector.h"

#include "base/numbers.h"
#include "engine/kernels/poly.h"
#include "engine/keys/lwe.h"

#include <stdbool.h>
#include <string.h>

cells cells_of(const uint32_t *const messages, const uint64_t count, const uint64_t lowest,
               const uint64_t scale, const uint64_t out_scale) {
    return (cells){.messages = messages,
                   .count = count,
                   .lowest = lowest,
                   .scale = scale,
                   .gain = 1,
                   .centre = (messages[0] + messages[count - 1]) / 2.0,
                   .out_scale = (double)out_scale,
                   .unit = 1};
}

uint64_t cells_find_block(cells *const table) {
    const uint32_t *const messages = table->messages;
    uint64_t first = 0;
    uint64_t block = 0;
    uint64_t unit = 0;
    for (uint64_t c = 1; c < table->count && (block != 1 || unit != 1); c++) {
        if (messages[c] != messages[c - 1]) {
            const uint32_t low = messages[c] < messages[c - 1] ? messages[c] : messages[c - 1];
            first = first == 0 ? c : first;
            block = greatest_divisor(c - first, block);
            unit = greatest_divisor(messages[c] + messages[c - 1] - 2 * low, unit);
        }
    }
    table->origin = block == 1 ? 0 : first;
    table->unit = max_size(unit, 1);
    return block;
}

cells cells_constant(const double phase, const uint64_t scale) {
    static const uint32_t zero = 0;
    cells table = cells_of(&zero, 1, 0, scale, 1);
    table.centre = -phase;
    return table;
}

uint64_t cells_offset(const cells *const table) {
    const uint64_t origin = table->gain * (table->lowest + table->origin) % table->scale;
    return lwe_encode(table->gain, table->scale) / 2 - lwe_encode(origin, table->scale);
}

/* Coefficient i of the test vector is the value at position -i, and a position belongs to the cell
 * that holds its middle. Places count from the start of cell 0, in a unit that makes them whole:
 * a position is 2 scale of them, so none exceeds 2^62. */
void test_vector_messages(const cells *const table, const size_t degree, const size_t rows,
                          const uint64_t amount, const size_t row, double *const out) {
    const uint64_t size = degree * rows;
    const uint64_t width = 4 * size * table->gain;
    const uint64_t half_turn = 2 * size * table->scale;
    const uint64_t stride = 2 * rows * table->scale;
    const uint64_t position = (amount + 2 * size - row) % (2 * size);
    const uint64_t start = (2 * position + 1) * table->scale + table->origin * width;
    const uint64_t stride_cells = stride / width;
    const uint64_t stride_rest = stride % width;
    double sign = start / half_turn % 2 == 0 ? 1 : -1;
    uint64_t place = start % half_turn;
    /* A row goes back by half a turn, so it passes the start of cell 0 at most once. */
    for (size_t c = 0; c < degree; sign = -sign, place = place % stride + half_turn - stride) {
        uint64_t cell = place / width;
        uint64_t rest = place % width;
        for (const size_t end = min_size(degree, c + place / stride + 1); c < end; c++) {
            out[c] = sign * (table->messages[min_size(cell, table->count - 1)] - table->centre);
            const bool borrows = rest < stride_rest;
            cell -= stride_cells + borrows;
            rest += (borrows ? width : 0) - stride_rest;
        }
    }
}

void test_vector_row(const cells *const table, const size_t degree, const size_t rows,
                     const uint64_t amount, const size_t row, double *const out) {
    double *const body = out + poly_length(degree);
    memset(out, 0, poly_length(degree) * sizeof *out);
    test_vector_messages(table, degree, rows, amount, row, body);
    for (size_t c = 0; c < degree; c++) {
        body[c] = torus_reduce(body[c] / table->out_scale);
    }
    poly_seal(body, degree);
}
