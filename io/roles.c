#include "io/roles.h"

#include "base/numbers.h"
#include "io/labels.h"
#include "io/message.h"
#include "io/text.h"

/* How many of the header's names are among the words; `column` gets the last. */
static size_t find_role(const text_record *const header, const char *const *const words,
                        const size_t count, size_t *const column) {
    size_t found = 0;
    size_t i = 0;
    for (const char *cell = header->cells.bytes; cell != NULL;
         cell = record_cell_after(header, cell), i++) {
        if (span_among(span_of(cell), words, count)) {
            found++;
            *column = i;
        }
    }
    return found;
}

/* A header that says which column is which is believed: "output,input" read by position would give
 * the inverse of a permutation. */
static mmpm_status believe_header(const sample *const seen, text_layout *const layout,
                                  mmpm_error *const error) {
    static const char *const inputs[] = {"input", "inputs", "index", "in", "x"};
    static const char *const outputs[] = {"output", "outputs", "result", "out", "y", "f(x)"};
    enum { CLEAR_INPUTS = 3 }; /* x alone is as likely to mean any value */
    const text_record *const header = seen->header;
    size_t input = 0;
    size_t output = 0;
    const size_t named_inputs =
        header == NULL ? 0 : find_role(header, inputs, COUNT_OF(inputs), &input);
    const size_t named_outputs =
        header == NULL ? 0 : find_role(header, outputs, COUNT_OF(outputs), &output);
    if (named_inputs == 1 && named_outputs == 1) {
        layout->wanted = 2;
        layout->columns[0] = input;
        layout->columns[1] = output;
    } else if (layout->wanted == 2 && named_inputs + named_outputs == 1 &&
               (named_inputs == 1 ? input == layout->columns[1] : output == layout->columns[0])) {
        return FAIL_AT(seen->source, header->line, error, MMPM_ERROR_ARGUMENT,
                       "the outputs seem to come first; head the columns 'input' and 'output'");
    } else if (layout->wanted == 1 && header != NULL &&
               find_role(header, inputs, CLEAR_INPUTS, &input) > 0) {
        return FAIL_AT(seen->source, header->line, error, MMPM_ERROR_ARGUMENT,
                       "the only column is headed '%s'; the outputs are missing",
                       shown(record_cell(header, input)).text);
    }
    return MMPM_OK;
}

mmpm_status roles_assign(const sample *const seen, text_layout *const layout,
                         mmpm_error *const error) {
    TRY(believe_header(seen, layout, error));
    if (layout->wanted == 1 && layout->skips_labels && labels_are_inputs(seen)) {
        layout->columns[1] = layout->columns[0];
        layout->columns[0] = 0;
        layout->wanted = 2;
        layout->skips_labels = false;
    }
    layout->is_grid = layout->wanted > 2;
    /* Columns with names of their own are not one sequence of outputs. */
    if (layout->is_grid && seen->header != NULL && !labels_are_default_names(seen->header, 1)) {
        return FAIL_AT(seen->source, seen->header->line, error, MMPM_ERROR_ARGUMENT,
                       "there are %zu columns with names; head two of them 'input' and 'output'",
                       layout->wanted);
    }
    return MMPM_OK;
}
