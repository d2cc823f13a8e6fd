#include "engine/batch/linear.h"

#include "base/error.h"
#include "base/shape.h"
#include "engine/batch/flow.h"
#include "engine/batch/reach.h"
#include "engine/batch/terms.h"

#include <stdlib.h>
#include <string.h>

/* The elements of a term that a run of the result draws on. */
typedef struct term_window {
    uint64_t first;
    uint64_t last;
    operand_piece piece;
} term_window;

/* Consecutive elements of the result. */
typedef struct run {
    const weighted_sum *sum;
    flow flow;
    term_window *windows;
    summand *summands;
    uint64_t first;
    size_t count;
    uint64_t *words;
} run;

static uint64_t source_of(const run *const self, const size_t t, const uint64_t index) {
    return shape_source(&self->sum->terms[t].batch->shape, &self->sum->shape, index);
}

static const uint64_t *term_words(const run *const self, const size_t t, const uint64_t index) {
    const term_window *const window = &self->windows[t];
    return window->piece.words +
           (source_of(self, t, index) - window->first) * batch_width(self->flow.result);
}

/* Whether each term's window can take in what element `index` needs, and stay within a piece. */
static bool fits_windows(const run *const self, const uint64_t index) {
    for (size_t t = 0; t < self->sum->count; t++) {
        const uint64_t source = source_of(self, t, index);
        const term_window *const window = &self->windows[t];
        if (max_size(window->last, source) - min_size(window->first, source) >= self->flow.piece) {
            return false;
        }
    }
    return true;
}

/* Takes as many elements from `first` on as the pieces allow, and reads what they need. */
static mmpm_status read_terms(run *const self, mmpm_error *const error) {
    const size_t most = min_size(self->flow.piece, self->flow.result->count - self->first);
    self->count = 0;
    do {
        for (size_t t = 0; t < self->sum->count; t++) {
            const uint64_t source = source_of(self, t, self->first + self->count);
            term_window *const window = &self->windows[t];
            window->first = self->count == 0 ? source : min_size(window->first, source);
            window->last = self->count == 0 ? source : max_size(window->last, source);
        }
    } while (++self->count < most && fits_windows(self, self->first + self->count));
    for (size_t t = 0; t < self->sum->count; t++) {
        term_window *const window = &self->windows[t];
        TRY(flow_read(&self->flow, t, self->sum->terms[t].batch, window->first,
                      window->last - window->first + 1, &window->piece, error));
    }
    return MMPM_OK;
}

static mmpm_status check_families(const run *const self, mmpm_error *const error) {
    for (uint64_t index = self->first; index < self->first + self->count; index++) {
        size_t count = 0;
        for (size_t t = 0; t < self->sum->count; t++) {
            const int32_t family = self->sum->terms[t].family;
            if (family != NO_FAMILY) {
                self->summands[count++] = (summand){term_words(self, t, index), (size_t)family};
            }
        }
        TRY(summands_check(self->summands, count, self->flow.result->params.spec.n, error));
    }
    return MMPM_OK;
}

/* The constant has every term's offset taken out, and the sum's put in. */
static void add_element(void *const context, const size_t task, void *const scratch) {
    (void)scratch;
    const run *const self = context;
    const weighted_sum *const sum = self->sum;
    const uint64_t modulus = sum->encoding.modulus;
    const uint64_t index = self->first + task;
    const size_t width = batch_width(self->flow.result);
    uint64_t *const words = memset(self->words + task * width, 0, width * sizeof *words);
    wide_int constant =
        terms_constant(sum, &sum->shape, index) - encoding_lowest(modulus, sum->encoding.is_signed);
    for (size_t t = 0; t < sum->count; t++) {
        const term *const one = &sum->terms[t];
        const int64_t weight = least_weight(term_weight(one, &sum->shape, index), sum->scale);
        constant += (wide_int)weight * encoding_lowest(modulus, one->batch->encoding.is_signed);
        self->flow.code->add_multiple(weight, term_words(self, t, index), width, words);
    }
    words[width - 1] += constant_word(constant, sum->scale);
}

/* A sum is a piece of a larger one if its terms are the same piece of theirs. Otherwise it still
 * has the position of a term that is a piece, so that its channels are found. */
static void place_result(const weighted_sum *const sum, mmpm_batch *const result) {
    result->is_whole = false;
    for (const term *one = sum->terms; one < sum->terms + sum->count; one++) {
        const bool same_shape = shape_equal(&one->batch->shape, &sum->shape);
        result->first = max_size(result->first, same_shape ? one->batch->first : 0);
        result->is_whole |=
            one->batch->is_whole || !same_shape || one->batch->first != sum->terms->batch->first;
    }
}

static mmpm_status compute(run *const self, mmpm_error *const error) {
    const weighted_sum *const sum = self->sum;
    bool outline = false;
    for (size_t t = 0; t < sum->count; t++) {
        outline = outline || sum->terms[t].batch->is_outline;
    }
    const mmpm_batch *const like = sum->terms[0].batch;
    TRY(flow_start(like, &sum->encoding, &sum->shape, outline, sum->count + 1, &self->flow, error));
    place_result(sum, self->flow.result);
    if (self->windows == NULL || self->summands == NULL) {
        return OUT_OF_MEMORY(error, "the terms of a sum");
    }
    for (; flow_is_live(&self->flow) && self->first < self->flow.result->count;
         self->first += self->count) {
        TRY(read_terms(self, error));
        TRY(check_families(self, error));
        TRY(flow_open(&self->flow, self->first, self->count, &self->words, error));
        TRY(flow_run(&self->flow, self->count, self->count * sum->count * batch_width(like),
                     add_element, self, error));
        TRY(flow_close(&self->flow, error));
    }
    return MMPM_OK;
}

mmpm_status linear_sum(const mmpm_term *const terms, const size_t count,
                       const mmpm_linear_options *const options, const task_runner runner,
                       mmpm_batch **const sum, mmpm_error *const error) {
    weighted_sum described;
    run self = {.sum = &described, .flow = {.streams = options->streams, .runner = runner}};
    mmpm_status status = terms_describe(terms, count, options, &described, error);
    if (status == MMPM_OK) {
        self.windows = calloc(count, sizeof *self.windows);
        self.summands = calloc(count, sizeof *self.summands);
        status = compute(&self, error);
    }
    for (size_t t = 0; self.windows != NULL && t < count; t++) {
        batch_free(self.windows[t].piece.owned);
    }
    free(self.windows);
    free(self.summands);
    free(described.terms);
    return flow_finish(&self.flow, status, sum);
}
