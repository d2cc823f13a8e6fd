#include "engine/bootstrap/table.h"

#include "base/error.h"
#include "base/numbers.h"

#include <inttypes.h>
#include <stdlib.h>

static mmpm_status check_modulus(const char *const name, const uint64_t modulus,
                                 mmpm_error *const error) {
    if (modulus < 2 || modulus > LIMIT_MODULUS) {
        return FAIL(error, modulus < 2 ? MMPM_ERROR_ARGUMENT : MMPM_ERROR_LIMIT,
                    "a table's %s is %" PRIu64 "; it must be from 2 to %d", name, modulus,
                    LIMIT_MODULUS);
    }
    return MMPM_OK;
}

/* `head` has all but the signedness and the digest. */
static mmpm_status fill(const mmpm_table *const head, const int64_t *const values,
                        const mmpm_sign sign, mmpm_table **const table, mmpm_error *const error) {
    const size_t count = head->count;
    TRY(check_modulus("output modulus", head->out_modulus, error));
    if ((uint32_t)sign > MMPM_SIGN_SIGNED) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "signedness %d is unknown", (int)sign);
    }
    bool is_signed = sign == MMPM_SIGN_SIGNED;
    for (size_t m = 0; sign == MMPM_SIGN_AUTO && m < count; m++) {
        is_signed |= values[m] < 0;
    }
    const mmpm_bounds range = encoding_range(head->out_modulus, is_signed);
    for (size_t m = 0; m < count; m++) {
        if (values[m] < range.min || values[m] > range.max) {
            return FAIL(error, MMPM_ERROR_RANGE,
                        "entry %zu of the table is %" PRId64 ", but its outputs run from %" PRId64
                        " to %" PRId64 "; reduce it, or use a larger output modulus",
                        m, values[m], range.min, range.max);
        }
    }
    mmpm_table *const made = malloc(sizeof *made + count * sizeof made->messages[0]);
    if (made == NULL) {
        return OUT_OF_MEMORY(error, "a table");
    }
    *made = *head;
    made->is_signed = is_signed;
    for (size_t m = 0; m < count; m++) {
        made->messages[m] = (uint32_t)(values[m] - range.min);
    }
    const uint64_t kind[] = {head->out_modulus, is_signed, head->bounded, (uint64_t)head->first};
    made->digest = identity_with_words(identity_with_words((identity){{0}}, kind, COUNT_OF(kind)),
                                       (const uint64_t *)values, count);
    *table = made;
    return MMPM_OK;
}

mmpm_status table_create(const int64_t *const values, const size_t count,
                         const uint64_t out_modulus, const mmpm_sign sign, mmpm_table **const table,
                         mmpm_error *const error) {
    TRY(check_modulus("length", count, error));
    const mmpm_table head = {.count = count, .out_modulus = out_modulus > 0 ? out_modulus : count};
    return fill(&head, values, sign, table, error);
}

mmpm_status table_create_bounded(const int64_t *const values, const mmpm_bounds inputs,
                                 const uint64_t out_modulus, const mmpm_sign sign,
                                 mmpm_table **const table, mmpm_error *const error) {
    if (inputs.min > inputs.max) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "a table's first input, %" PRId64 ", is above its last, %" PRId64, inputs.min,
                    inputs.max);
    }
    const mmpm_bounds widest = encoding_range(LIMIT_MODULUS, inputs.min < 0);
    if (inputs.min < widest.min || inputs.max > widest.max) {
        return FAIL(error, MMPM_ERROR_LIMIT,
                    "a table's inputs run from %" PRId64 " to %" PRId64
                    ", but the largest modulus holds only %" PRId64 " to %" PRId64,
                    inputs.min, inputs.max, widest.min, widest.max);
    }
    const mmpm_table head = {.count = bounds_span(inputs),
                             .bounded = true,
                             .first = inputs.min,
                             .out_modulus = out_modulus};
    return fill(&head, values, sign, table, error);
}

static int64_t first_input(const mmpm_table *const table, const encoding *const inputs) {
    return table->bounded ? table->first : encoding_lowest(inputs->modulus, inputs->is_signed);
}

mmpm_status table_check_inputs(const mmpm_table *const table, const encoding *const inputs,
                               mmpm_error *const error) {
    if (!table->bounded && table->count != inputs->modulus) {
        return FAIL(error, MMPM_ERROR_MISMATCH,
                    "the table has %zu entries, but the ciphertexts' modulus is %" PRIu64
                    "; give one entry for each possible input",
                    table->count, inputs->modulus);
    }
    const int64_t first = first_input(table, inputs);
    const int64_t last = first + (int64_t)table->count - 1;
    if (inputs->bounds.min < first || inputs->bounds.max > last) {
        return FAIL(error, MMPM_ERROR_RANGE,
                    "the table is for inputs from %" PRId64 " to %" PRId64
                    ", but the ciphertexts may hold anything from %" PRId64 " to %" PRId64
                    "; give an entry for each of those, or declare tighter bounds when encrypting",
                    first, last, inputs->bounds.min, inputs->bounds.max);
    }
    return MMPM_OK;
}

mmpm_bounds table_coverage(const mmpm_table *const table, const encoding *const inputs) {
    const mmpm_bounds range = encoding_range(inputs->modulus, inputs->is_signed);
    const int64_t first = first_input(table, inputs);
    const int64_t last = first + (int64_t)table->count - 1;
    return (mmpm_bounds){first > range.min ? first : range.min,
                         last < range.max ? last : range.max};
}

const uint32_t *table_from(const mmpm_table *const table, const encoding *const inputs,
                           const int64_t value) {
    return table->messages + (value - first_input(table, inputs));
}

bool table_is_antiperiodic(const mmpm_table *const table, const encoding *const inputs,
                           const mmpm_bounds bounds) {
    const uint32_t *const messages = table_from(table, inputs, bounds.min);
    const uint64_t half = inputs->modulus / 2;
    bool same = inputs->modulus % 2 == 0 || bounds_span(bounds) <= half;
    for (uint64_t m = 1; same && m + half < bounds_span(bounds); m++) {
        same = (messages[m] + messages[m + half]) % table->out_modulus ==
               (messages[0] + messages[half]) % table->out_modulus;
    }
    return same;
}

mmpm_bounds table_output_bounds(const mmpm_table *const table, const encoding *const inputs) {
    const uint32_t *const messages = table_from(table, inputs, inputs->bounds.min);
    const uint64_t span = bounds_span(inputs->bounds);
    uint32_t least = UINT32_MAX;
    uint32_t most = 0;
    for (uint64_t m = 0; m < span; m++) {
        least = messages[m] < least ? messages[m] : least;
        most = messages[m] > most ? messages[m] : most;
    }
    const int64_t lowest = encoding_lowest(table->out_modulus, table->is_signed);
    return (mmpm_bounds){lowest + least, lowest + most};
}
