/* The packing is that of Chen, Dai, Kim and Song, with a halving at each level in place of their
 * inverse of N, which a power-of-two modulus lacks.
 *
 * Leaf i of a tree of W leaves is a row whose constant term is coefficient i - W/2. Node i of level
 * l merges nodes i and i + W/2^l of the level below, so the leaves of one row meet first. In such a
 * subtree leaf i is x^-i times leaf 0, and so node i of a low level is a sum of x^(-ik) times parts
 * that do not depend on i, one for each product k of the automorphisms' powers. Making those parts
 * once takes 7 key switches where the three lowest levels of 128 leaves take 112. */
#include "engine/bootstrap/fold.h"

#include "base/numbers.h"
#include "engine/bootstrap/rotate.h"
#include "engine/plan/cost.h"

#include <string.h>

static double *memory_row(const worker *const self, const size_t index) {
    return self->fold_memory + index * row_length(self->spec->N);
}

static shifted turn(const double *const data, const size_t shift, const size_t degree) {
    return (shifted){data, (uint32_t)(shift & (2 * degree - 1))};
}

static size_t automorphism_power(const uint32_t level) { return ((size_t)1 << level) + 1; }

/* Newton's iteration doubles the number of correct bits, from 3. */
static size_t odd_inverse(const size_t odd) {
    size_t inverse = odd;
    for (int i = 0; i < 4; i++) {
        inverse *= 2 - odd * inverse;
    }
    return inverse;
}

/* Keeps `even` at the even multiples of N / 2^level, and brings x^shift times `odd` to the odd
 * ones. The automorphism fixes the former and negates the latter, so with h = (even - odd) / 2 the
 * result is odd + h + automorphism(h). Halving is ambiguous by 1/2, but that doubles to 0 or
 * cancels. odd + h replaces `even`, and the last term is added to `image_sum`, which may be `even`
 * too. */
static void merge_by(const worker *const self, const decomposition *const digits,
                     const double *const key, double *const even, const shifted odd,
                     const uint32_t level, double *const image_sum) {
    const size_t degree = self->spec->N;
    const size_t inverse = odd_inverse(automorphism_power(level));
    double *const image = memset(memory_row(self, FOLD_IMAGE), 0, degree * sizeof(double));
    for (size_t at = 0; at < row_length(degree); at += poly_length(degree)) {
        /* The image's mask goes through the key switch; its body is added as it is. */
        self->evaluator->code->halve(
            even + at, turn(odd.data + at, odd.shift + (degree >> level), degree), degree, inverse,
            at == 0 ? image : image_sum + at, memory_row(self, FOLD_ODD));
    }
    const row_step step = {self->evaluator->plan, digits, key, self->kernel_scratch, {key, 0}};
    self->evaluator->code->add_product(&step, image, image_sum);
}

void fold_merge(const worker *const self, const decomposition *const digits,
                const double *const key, double *const even, const double *const odd,
                const uint32_t level) {
    merge_by(self, digits, key, even, (shifted){odd, 0}, level, even);
}

static void merge(const worker *const self, double *const even, const double *const odd,
                  const size_t shift, const uint32_t level, double *const image_sum) {
    merge_by(self, &self->evaluator->fold, fold_key(self->spec, self->keys, level), even,
             turn(odd, shift, self->spec->N), level, image_sum);
}

typedef struct subtree {
    fold_shape shape;
    const double *rows;                     /* its first; the others are `subtrees` apart */
    size_t powers[1 << MOST_SHARED_LEVELS]; /* k, for each part */
} subtree;

static void make_parts(const worker *const self, subtree *const tree) {
    const size_t bytes = row_length(self->spec->N) * sizeof(double);
    memcpy(memory_row(self, FOLD_PARTS), tree->rows, bytes);
    for (uint32_t level = 1; level <= tree->shape.shared_levels; level++) {
        const size_t parts = (size_t)1 << (level - 1);
        const size_t distance = tree->shape.subtree_leaves >> level;
        for (size_t p = 0; p < parts; p++) {
            double *const part = memory_row(self, FOLD_PARTS + p);
            double *const image = memset(memory_row(self, FOLD_PARTS + parts + p), 0, bytes);
            merge(self, part, part, -(tree->powers[p] * distance), level, image);
            tree->powers[parts + p] = tree->powers[p] * automorphism_power(level);
        }
    }
}

/* Writes node `index` of the highest shared level, or that leaf if none is shared. */
static void make_node(const worker *const self, const subtree *const tree, const size_t index,
                      double *const out) {
    const size_t degree = self->spec->N;
    const fold_shape shape = tree->shape;
    const uint64_t positions = 2 * degree * shape.subtree_rows;
    const phi_entry leaf = phi(degree, shape.subtree_rows,
                               (positions + shape.subtree_leaves / 2 - index) % positions, 0);
    const double *const parts = shape.shared_levels > 0
                                    ? memory_row(self, FOLD_PARTS)
                                    : tree->rows + leaf.row * shape.subtrees * row_length(degree);
    for (size_t at = 0; at < row_length(degree); at += poly_length(degree)) {
        shifted terms[1 << MOST_SHARED_LEVELS];
        for (size_t p = 0; p < (size_t)1 << shape.shared_levels; p++) {
            terms[p] =
                turn(parts + p * row_length(degree) + at, leaf.shift * tree->powers[p], degree);
        }
        self->evaluator->code->sum_shifted(terms, (size_t)1 << shape.shared_levels, degree,
                                           out + at);
    }
}

/* A subtree has `branches` nodes at some level, and this writes node `branch` of them, which may
 * replace the subtree's first row. It walks depth first, so that at most one node of each level
 * waits. */
static void pack(const worker *const self, const fold_shape shape, const double *const rows,
                 const size_t branch, const size_t branches, double *const out) {
    const uint32_t height = log2_floor(shape.subtree_leaves / branches) - shape.shared_levels;
    subtree tree = {shape, rows, {1}};
    if (shape.shared_levels > 0) {
        make_parts(self, &tree);
    }
    size_t top = FOLD_STACK;
    for (size_t node = 0; node < (size_t)1 << height; node++) {
        make_node(self, &tree, branch + branches * reverse_bits(node, height),
                  memory_row(self, top++));
        for (uint32_t up = 1; (node + 1) % ((size_t)1 << up) == 0; up++) {
            double *const even = memory_row(self, --top - 1);
            merge(self, even, memory_row(self, top), 0, shape.shared_levels + up, even);
        }
    }
    memcpy(out, memory_row(self, FOLD_STACK), row_length(self->spec->N) * sizeof *rows);
}

/* Clears the coefficients between a row's leaves, repeats each leaf over them, and centres the row.
 */
static void spread(const worker *const self, const size_t leaves, double *const row) {
    const size_t degree = self->spec->N;
    double *const spare = memory_row(self, FOLD_ODD);
    double *const zero =
        memset(memory_row(self, FOLD_ZERO), 0, row_length(degree) * sizeof(double));
    for (uint32_t level = log2_floor(leaves) + 1; level <= log2_floor(degree); level++) {
        merge(self, row, zero, 0, level, row);
    }
    for (double *poly = row; poly < row + row_length(degree); poly += poly_length(degree)) {
        for (size_t repeats = 1; repeats < degree / leaves; repeats *= 2) {
            memcpy(spare, poly, degree * sizeof *poly);
            const shifted terms[2] = {{spare, 0}, turn(spare, -repeats, degree)};
            self->evaluator->code->sum_shifted(terms, 2, degree, poly);
        }
    }
    row_shift(row, degree, (uint32_t)(3 * degree / 2), spare);
}

/* With threads to spare, the gang starts from a lower level of the same tree. Each thread then
 * makes its subtree's parts for itself. */
void fold(worker *const self, double *const rows, const fold_shape shape) {
    const size_t length = row_length(self->spec->N);
    const size_t branches = fold_branches(shape, self->gang->size);
    double *const nodes = branches > 1 ? self->gang_memory : rows;
    span mine = gang_share(self->gang, shape.subtrees * branches);
    for (size_t j = mine.begin; j < mine.end; j++) {
        pack(self, shape, rows + j % shape.subtrees * length, j / shape.subtrees, branches,
             nodes + j * length);
    }
    worker_sync(self);
    uint32_t level = log2_floor(shape.subtree_leaves / branches) + 1;
    for (size_t half = shape.subtrees * branches / 2; half >= shape.outputs; half /= 2, level++) {
        mine = gang_share(self->gang, half);
        for (double *row = nodes + mine.begin * length; row < nodes + mine.end * length;
             row += length) {
            merge(self, row, row + half * length, 0, level, row);
        }
        worker_sync(self);
    }
    mine = gang_share(self->gang, shape.outputs);
    for (size_t j = mine.begin; j < mine.end; j++) {
        if (nodes != rows) {
            memcpy(rows + j * length, nodes + j * length, length * sizeof *rows);
        }
        spread(self, shape.output_leaves, rows + j * length);
    }
    worker_sync(self);
}
