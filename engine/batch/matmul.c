#include "engine/batch/matmul.h"

#include "base/error.h"
#include "base/shape.h"
#include "engine/batch/flow.h"
#include "engine/batch/reach.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The words of an output that one task makes, so that even one sum has work for several threads. */
enum { TASK_WORDS = 512 };

/* With x seen as an array of shape (outer, depth, inner), the result is (outer, columns, inner):
 *
 *     result[o, c, i] = bias[c] + the sum over j of matrix[j, c] x[o, j, i]
 *
 * A matrix product has inner = 1, and a plain sum has one column of ones. */
typedef struct product {
    const mmpm_batch *x;
    uint64_t outer;
    uint64_t depth;
    uint64_t inner;
    uint64_t columns;
    const int64_t *matrix; /* NULL for ones */
    const int64_t *bias;   /* may be NULL */
    size_t bias_step;
    mmpm_shape shape;
    identity identity; /* of x and the weights */
} product;

static int64_t weight_at(const product *const self, const uint64_t j, const uint64_t column) {
    return self->matrix == NULL ? 1 : self->matrix[j * self->columns + column];
}

static int64_t bias_at(const product *const self, const uint64_t column) {
    return self->bias == NULL ? 0 : self->bias[column * self->bias_step];
}

static uint64_t scale_of(const product *const self) {
    return params_scale(&self->x->params.spec, self->x->encoding.modulus);
}

/* What the weights do to noise. All but `squares` are the worst over the columns, or the rows. */
typedef struct norms {
    double column_1;
    double column_2;
    double row_1;
    double squares; /* summed over the whole matrix */
    uint32_t twos;  /* factors of 2 that a column's weights share */
} norms;

/* Equal rows of ones need only be looked at once. */
static reach survey(const product *const self, norms *const found) {
    const uint64_t rows = self->matrix == NULL ? 1 : self->depth;
    const uint64_t times = self->matrix == NULL ? self->depth : 1;
    reach values = reach_nothing();
    for (uint64_t c = 0; c < self->columns; c++) {
        reach column = {bias_at(self, c), bias_at(self, c)};
        double sum = 0;
        double squares = 0;
        uint64_t bits = 0;
        for (uint64_t j = 0; j < rows; j++) {
            const uint64_t size =
                (uint64_t)llabs(least_weight(weight_at(self, j, c), scale_of(self)));
            reach_add((wide_int)times * weight_at(self, j, c), self->x->encoding.bounds, &column);
            sum += (double)(times * size);
            squares += (double)(times * size * size);
            bits |= size;
        }
        reach_widen(column, &values);
        found->column_1 = fmax(found->column_1, sum);
        found->column_2 = fmax(found->column_2, sqrt(squares));
        found->squares += squares;
        found->twos = (uint32_t)max_size(found->twos, bits > 0 ? log2_floor(bits & -bits) : 0);
    }
    for (uint64_t j = 0; j < rows; j++) {
        double sum = 0;
        for (uint64_t c = 0; c < self->columns; c++) {
            sum += fabs((double)least_weight(weight_at(self, j, c), scale_of(self)));
        }
        found->row_1 = fmax(found->row_1, sum);
    }
    return values;
}

/* A column's noise is at most its 2-norm times the joint deviation, and at most its 1-norm times
 * each element's. The joint deviation grows by the matrix's largest singular value, which is at
 * most its Frobenius norm, and at most the geometric mean of the worst row's and column's 1-norms.
 */
static mmpm_status describe(const product *const self, const mmpm_sign sign, encoding *const kind,
                            mmpm_error *const error) {
    const encoding *const in = &self->x->encoding;
    norms found = {0};
    const reach values = survey(self, &found);
    const double growth = fmin(found.column_1, found.column_2 * (in->joint_sigma / in->sigma));
    const double stretch = sqrt(fmin(found.squares, found.column_1 * found.row_1));
    /* As in a weighted sum, related elements can cancel each other's low bits. */
    const uint32_t lost = in->repeats == REPEATS_NONE
                              ? found.twos
                              : log2_floor((uint64_t)fmax(1, fmin(found.column_1, 0x1p62)));
    const uint64_t lengths[] = {self->depth, self->inner};
    *kind = (encoding){
        .modulus = in->modulus,
        .word_bits = in->word_bits > lost ? in->word_bits - lost : 1,
        .sigma = growth * in->sigma,
        .joint_sigma = stretch > 0 ? stretch * in->joint_sigma : INFINITY,
        .sources = {growth * in->sources.fresh, growth * in->sources.looked_up,
                    growth * in->sources.given},
        .repeats = REPEATS_NUMBERED,
        .lineage = in->lineage,
        .identity =
            identity_with_words(identity_after(self->identity, "sum"), lengths, COUNT_OF(lengths)),
    };
    return reach_settle(&self->x->params.spec, values, sign, in->is_signed, kind, error);
}

/* A block of x, and of the result, that lie in one piece each. If it has several outer indices it
 * has the whole depth, and if it has several j it has every inner index. */
typedef struct block {
    const product *whole;
    flow flow;
    size_t outer;
    size_t depth;
    size_t inner;
    uint64_t first_j;
    operand_piece input;
    uint64_t *output;
    summand *summands;
} block;

static const uint64_t *input_at(const block *const self, const size_t o, const size_t j,
                                const size_t i) {
    return self->input.words +
           ((o * self->depth + j) * self->inner + i) * batch_width(self->whole->x);
}

/* Each element adds its own offset, times its weight, to the constant. */
static void add_block(void *const context, const size_t task, void *const scratch) {
    (void)scratch;
    const block *const self = context;
    const product *const whole = self->whole;
    const encoding *const in = &whole->x->encoding;
    const size_t width = batch_width(whole->x);
    const size_t element = task / divide_up(width, TASK_WORDS);
    const size_t start = task % divide_up(width, TASK_WORDS) * TASK_WORDS;
    const size_t length = min_size(TASK_WORDS, width - start);
    const size_t column = element / self->inner % whole->columns;
    const size_t o = element / self->inner / whole->columns;
    uint64_t *const words = self->output + element * width + start;
    if (self->first_j == 0) {
        memset(words, 0, length * sizeof *words);
    }
    for (size_t j = 0; j < self->depth; j++) {
        const int64_t weight =
            least_weight(weight_at(whole, self->first_j + j, column), scale_of(whole));
        self->flow.code->add_multiple(weight, input_at(self, o, j, element % self->inner) + start,
                                      length, words);
    }
    if (start + length == width && self->first_j + self->depth == whole->depth) {
        wide_int weights = whole->matrix == NULL ? (wide_int)whole->depth : 0;
        for (uint64_t j = 0; whole->matrix != NULL && j < whole->depth; j++) {
            weights += weight_at(whole, j, column);
        }
        const wide_int constant =
            bias_at(whole, column) + weights * encoding_lowest(in->modulus, in->is_signed) -
            encoding_lowest(in->modulus, self->flow.result->encoding.is_signed);
        words[length - 1] += constant_word(constant, scale_of(whole));
    }
}

static mmpm_status check_distinct(const block *const self, mmpm_error *const error) {
    const mmpm_batch *const x = self->whole->x;
    for (size_t at = 0; x->encoding.repeats == REPEATS_NONE && at < self->outer * self->inner;
         at++) {
        for (size_t j = 0; j < self->depth; j++) {
            self->summands[j] = (summand){input_at(self, at / self->inner, j, at % self->inner), j};
        }
        TRY(summands_check(self->summands, self->depth, x->params.spec.n, error));
    }
    return MMPM_OK;
}

/* Makes the outputs of the block at (o, i), reading at most `most_depth` of each sum at a time. */
static mmpm_status make_block(block *const self, const uint64_t o, const uint64_t i,
                              const size_t most_depth, mmpm_error *const error) {
    const product *const whole = self->whole;
    const size_t width = batch_width(whole->x);
    const size_t outputs = self->outer * whole->columns * self->inner;
    TRY(flow_open(&self->flow, o * whole->columns * whole->inner + i, outputs, &self->output,
                  error));
    self->first_j = 0;
    do {
        self->depth = min_size(most_depth, whole->depth - self->first_j);
        TRY(flow_read(&self->flow, 0, whole->x,
                      (o * whole->depth + self->first_j) * whole->inner + i * (whole->depth > 0),
                      self->outer * self->depth * self->inner, &self->input, error));
        TRY(check_distinct(self, error));
        TRY(flow_run(&self->flow, outputs * divide_up(width, TASK_WORDS),
                     outputs * self->depth * width, add_block, self, error));
        self->first_j += self->depth;
    } while (self->first_j < whole->depth);
    return flow_close(&self->flow, error);
}

static mmpm_status compute(block *const self, const mmpm_sign sign, mmpm_error *const error) {
    const product *const whole = self->whole;
    encoding kind;
    TRY(batch_check_unpacked(whole->x, error));
    TRY(describe(whole, sign, &kind, error));
    TRY(flow_start(whole->x, &kind, &whole->shape, whole->x->is_outline, 2, &self->flow, error));
    /* Whole rows of a larger array give whole rows of its product. */
    const uint64_t row = max_size(whole->depth * whole->inner, 1);
    self->flow.result->first = whole->x->first / row * whole->columns * whole->inner;
    self->flow.result->is_whole = whole->x->is_whole || whole->x->first % row != 0;
    if (!flow_is_live(&self->flow)) {
        return MMPM_OK;
    }
    const size_t most_inner = min_size(whole->inner, self->flow.piece);
    const size_t room = self->flow.piece / most_inner;
    const size_t most_depth = max_size(min_size(whole->depth, room), 1);
    const size_t most_outer = max_size(room / max_size(whole->depth, whole->columns), 1);
    self->summands = malloc(most_depth * sizeof *self->summands);
    if (self->summands == NULL) {
        return OUT_OF_MEMORY(error, "a product");
    }
    for (uint64_t o = 0; o < whole->outer; o += self->outer) {
        self->outer = min_size(most_outer, whole->outer - o);
        for (uint64_t i = 0; i < whole->inner; i += self->inner) {
            self->inner = min_size(most_inner, whole->inner - i);
            TRY(make_block(self, o, i, most_depth, error));
        }
    }
    return MMPM_OK;
}

static mmpm_status multiply(const product *const whole, const mmpm_sum_options *const options,
                            const task_runner runner, mmpm_batch **const result,
                            mmpm_error *const error) {
    block self = {.whole = whole, .flow = {.streams = options->streams, .runner = runner}};
    const mmpm_status status = compute(&self, options->sign, error);
    batch_free(self.input.owned);
    free(self.summands);
    return flow_finish(&self.flow, status, result);
}

/* The sums along one axis, which the result lacks. */
static product along(const mmpm_batch *const x, const uint32_t axis) {
    const mmpm_shape *const shape = &x->shape;
    product self = {.x = x,
                    .outer = shape_span(shape, 0, axis),
                    .depth = shape->lengths[axis],
                    .inner = shape_span(shape, axis + 1, shape->dimensions),
                    .columns = 1,
                    .identity = x->encoding.identity};
    for (uint32_t other = 0; other < shape->dimensions; other++) {
        if (other != axis) {
            self.shape.lengths[self.shape.dimensions++] = shape->lengths[other];
        }
    }
    return self;
}

static mmpm_status add_bias(const mmpm_array *const matrix, const mmpm_array *const bias,
                            product *const self, mmpm_error *const error) {
    TRY(shape_check(&bias->shape, error));
    const uint64_t count = shape_count(&bias->shape);
    if (count != 1 &&
        (count != self->columns || bias->shape.lengths[bias->shape.dimensions - 1] != count)) {
        return FAIL(error, MMPM_ERROR_MISMATCH,
                    "the bias has shape %s and the matrix %s; give one number, or one for each "
                    "column",
                    shape_shown(&bias->shape).text, shape_shown(&matrix->shape).text);
    }
    self->bias = bias->values;
    self->bias_step = count > 1;
    self->identity = identity_with_array(self->identity, bias);
    return MMPM_OK;
}

mmpm_status array_matmul(const mmpm_batch *const x, const mmpm_array *const matrix,
                         const mmpm_array *const bias, const mmpm_sum_options *const options,
                         const task_runner runner, mmpm_batch **const result,
                         mmpm_error *const error) {
    const mmpm_shape *const shape = &matrix->shape;
    TRY(shape_check(shape, error));
    if (x->shape.dimensions == 0 || shape->dimensions == 0 || shape->dimensions > 2 ||
        shape->lengths[0] != x->shape.lengths[x->shape.dimensions - 1]) {
        return FAIL(error, MMPM_ERROR_MISMATCH,
                    "cannot multiply ciphertexts of shape %s by a matrix of shape %s; for "
                    "ciphertexts of shape (..., k), the matrix must be (k, m) or (k,)",
                    shape_shown(&x->shape).text, shape_shown(shape).text);
    }
    product self = along(x, x->shape.dimensions - 1);
    self.matrix = matrix->values;
    self.identity = identity_with_array(self.identity, matrix);
    if (shape->dimensions == 2) {
        self.columns = shape->lengths[1];
        self.shape.lengths[self.shape.dimensions++] = self.columns;
    }
    if (bias != NULL) {
        TRY(add_bias(matrix, bias, &self, error));
    }
    return multiply(&self, options, runner, result, error);
}

mmpm_status array_sum(const mmpm_batch *const x, const int32_t *const axis,
                      const mmpm_sum_options *const options, const task_runner runner,
                      mmpm_batch **const result, mmpm_error *const error) {
    product self = {.x = x,
                    .outer = 1,
                    .depth = x->count,
                    .inner = 1,
                    .columns = 1,
                    .identity = x->encoding.identity};
    if (axis != NULL) {
        uint32_t index = 0;
        TRY(shape_axis(&x->shape, *axis, &index, error));
        self = along(x, index);
    }
    return multiply(&self, options, runner, result, error);
}
