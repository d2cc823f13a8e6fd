/* A step's keys are summed into a bundle, which encrypts the step's power of x, and each row is
 * replaced by its product with the bundle. The same arithmetic runs in one of two orders.
 *
 * Block by block, for few rows. All of them use one block of the keys while it is in L1, and they
 * stay transformed between steps. Several threads can divide the blocks of one row.
 *
 * Row by row, for rows whose digits would not fit in L2. The whole bundle is stored, and a gang
 * divides both the rows and the making of the next bundle. */
#include "engine/bootstrap/rotate_apart.h"

#include "base/clock.h"
#include "base/numbers.h"
#include "engine/plan/cost.h"

#include <math.h>

/* One thread's work, on its blocks of the keys. */
typedef struct rotation {
    worker *self;
    const kernel *code;
    size_t keys;
    size_t steps;
    span blocks;
    row_step call;
    bool together; /* whether a gang divides the blocks, and so meets at every step */
    double started;
    double last_met;
    double least_step; /* between two meetings */
} rotation;

static rotation rotation_for(worker *const self, const span blocks) {
    const mmpm_evaluator *const evaluator = self->evaluator;
    const double now = clock_now();
    return (rotation){
        .self = self,
        .code = evaluator->code,
        .keys = params_step_keys(self->spec),
        .steps = params_steps(self->spec),
        .blocks = blocks,
        .together = self->gang->size > 1,
        .started = now,
        .last_met = now,
        .least_step = INFINITY,
        .call = {.plan = evaluator->plan,
                 .split = &evaluator->rotation,
                 .scratch = self->kernel_scratch},
    };
}

/* The last thread always has a row, or blocks of the one row. */
static bool is_last(const gang_view *const gang) { return gang->rank + 1 == gang->size; }

/* Meets the gang after `steps` steps, and returns true if it parts there. On a busy machine each
 * meeting waits for a thread that has lost its CPU, and one thread would be several times as fast.
 * So the last thread parts the gang once it has taken much longer than a thread alone would have.
 * Its verdicts alternate between two places past the bundles, so that none is written while read.
 */
static bool meet_or_part(rotation *const work, const size_t steps) {
    static const double PATIENCE = 5e-3; /* seconds; longer than a page fault or an interrupt */
    worker *const self = work->self;
    if (!work->together) {
        return false;
    }
    double *const verdict =
        self->gang_memory + rotation_memory_length(self->spec, 0) - 1 - steps % 2;
    if (is_last(self->gang)) {
        const double now = clock_now();
        work->least_step = steps > 0 ? fmin(work->least_step, now - work->last_met) : INFINITY;
        const double alone =
            work->least_step * (double)(min_size(self->gang->size, BLOCKS) * steps);
        *verdict = steps > 0 && now - work->started > PATIENCE + 1.5 * alone;
    }
    worker_sync(self);
    work->last_met = clock_now();
    work->together = *verdict == 0;
    return !work->together;
}

static const row_step *call_with(rotation *const work, const double *const key,
                                 const lookahead ahead) {
    work->call.key = key;
    work->call.ahead = ahead;
    return &work->call;
}

/* Those blocks of a step's keys; nothing after the last step. */
static lookahead key_blocks(const rotation *const work, const size_t step, const span blocks) {
    const mmpm_spec *const spec = work->self->spec;
    const size_t spectra = 2 * work->keys * params_digits(spec);
    const size_t first = block_offset(spec->N, spectra, blocks.begin);
    const size_t length = block_offset(spec->N, spectra, blocks.end) - first;
    return (lookahead){step_key(spec, work->self->keys, min_size(step, work->steps - 1)) + first,
                       step < work->steps ? length * sizeof(double) : 0};
}

/* Takes up to `bytes` from the front of what is left to fetch. */
static lookahead take(lookahead *const left, const size_t bytes) {
    const lookahead front = {left->start, min_size(bytes, left->bytes)};
    *left = (lookahead){(const char *)left->start + front.bytes, left->bytes - front.bytes};
    return front;
}

static void step_shifts(const mmpm_spec *const spec, const accumulator *const acc,
                        const size_t step, uint32_t shifts[MOST_STEP_KEYS]) {
    uint64_t turns[MOST_STEP_KEYS] = {0};
    step_turns(spec, acc->amounts, step, 2 * (uint64_t)spec->N, turns);
    for (size_t k = 0; k < MOST_STEP_KEYS; k++) {
        shifts[k] = (uint32_t)turns[k];
    }
}

/* Doubles in a row's digits, or in its sums. */
static size_t spectra_length(const mmpm_spec *const spec) {
    return digits_length(spec->N, params_digits(spec));
}

static size_t bundle_length(const mmpm_spec *const spec) {
    return 2 * (size_t)params_digits(spec) * spec->N;
}

/* Rows that go block by block together. Row i is row i % rows of accumulator i / rows. */
typedef struct row_set {
    const accumulator *group;
    size_t rows;
    size_t count;
    double *digits;
    double *sums[2]; /* of even and odd steps: the digits' place, unless threads share the row */
} row_set;

static double *set_row(const mmpm_spec *const spec, const row_set *const set, const size_t i) {
    return set->group[i / set->rows].rows + i % set->rows * row_length(spec->N);
}

/* One block of rows that come in runs of `rows`, each of which shares a bundle. */
static void share_bundles(rotation *const work, const double *const key, const size_t block,
                          const turning *const each, const size_t count, const size_t rows,
                          lookahead ahead) {
    double *const bundle = work->self->rotation_memory;
    const size_t bytes = ahead.bytes / (count + count / rows);
    for (const turning *first = each; first < each + count; first += rows) {
        work->code->bundle(call_with(work, key, take(&ahead, bytes)), work->keys, first->shifts,
                           (span){block, block + 1}, bundle);
        for (const turning *row = first; row < first + rows; row++) {
            work->code->multiply(call_with(work, bundle, take(&ahead, bytes)), block, row->digits,
                                 row->sums);
        }
    }
}

/* The splits take about a quarter of a step's time, and fetch a quarter of its keys. The blocks
 * fetch the rest. So memory is read evenly, and the fetches stay ahead of the products. */
static void step_by_blocks(rotation *const work, const row_set *const set, const size_t step) {
    const mmpm_spec *const spec = work->self->spec;
    const size_t length = spectra_length(spec);
    const size_t count = set->count;
    const double *const key = step_key(spec, work->self->keys, step);
    lookahead left = key_blocks(work, step, work->blocks);
    const size_t for_split = left.bytes / 4 / count;
    const size_t for_block = left.bytes * 4 / 5 / (work->blocks.end - work->blocks.begin);
    turning each[CACHED_ROWS];
    for (size_t i = 0; i < count; i++) {
        const row_step *const call = call_with(work, key, take(&left, for_split));
        each[i] = (turning){set->digits + i * length, set->sums[step % 2] + i * length, {0}};
        step_shifts(spec, &set->group[i / set->rows], step, each[i].shifts);
        if (step == 0) {
            work->code->split(call, set_row(spec, set, i), work->blocks, each[i].digits);
        } else {
            work->code->resplit(call, set->sums[(step - 1) % 2] + i * length, work->blocks,
                                each[i].digits);
        }
    }
    for (size_t block = work->blocks.begin; block < work->blocks.end; block++) {
        const lookahead ahead = take(&left, for_block);
        if (set->rows > 1) {
            share_bundles(work, key, block, each, count, set->rows, ahead);
        } else {
            work->code->turn(call_with(work, key, ahead), work->keys, block, each, count);
        }
    }
}

/* Either one thread and up to CACHED_ROWS rows, or a gang and one row. There each thread reads only
 * its blocks of the keys, and writes those blocks of the sums. Then it makes the next digits from
 * all the sums for itself, which saves a second barrier and a second exchange. */
static void rotate_by_blocks(worker *const self, const accumulator *const group, const size_t count,
                             const size_t rows) {
    const size_t length = spectra_length(self->spec);
    double *const digits = self->rotation_memory + bundle_length(self->spec);
    row_set set = {group, rows, count * rows, digits, {digits, digits}};
    if (self->gang->size > 1) {
        set.sums[0] = self->gang_memory;
        set.sums[1] = self->gang_memory + length;
    }
    rotation work = rotation_for(self, gang_share(self->gang, BLOCKS));
    for (size_t step = 0; step < work.steps; step++) {
        if (work.blocks.end > work.blocks.begin) {
            step_by_blocks(&work, &set, step);
        }
        if (meet_or_part(&work, step + 1)) {
            work.blocks = (span){0, is_last(self->gang) ? BLOCKS : 0};
        }
    }
    for (size_t i = 0; i < set.count && is_last(self->gang); i++) {
        work.code->join(call_with(&work, NULL, (lookahead){digits, 0}),
                        set.sums[(work.steps - 1) % 2] + i * length, digits + i * length,
                        set_row(self->spec, &set, i));
    }
}

/* Makes those blocks of a step's bundle, if there is such a step. */
static void make_bundle(rotation *const work, const accumulator *const acc, const size_t step,
                        const span blocks, double *const bundle) {
    const mmpm_spec *const spec = work->self->spec;
    if (step < work->steps && blocks.end > blocks.begin) {
        uint32_t shifts[MOST_STEP_KEYS];
        step_shifts(spec, acc, step, shifts);
        const size_t at = block_offset(spec->N, 2 * (size_t)params_digits(spec), blocks.begin);
        const double *const key = step_key(spec, work->self->keys, step);
        work->code->bundle(call_with(work, key, (lookahead){key, 0}), work->keys, shifts, blocks,
                           bundle + at);
    }
}

/* The blocks of each bundle that a thread with those rows makes. */
static span bundle_share(const gang_view *const gang, const size_t rows, const span mine) {
    const size_t makers = bundle_makers(rows, gang->size);
    if (makers == gang->size) {
        return gang_share(gang, BLOCKS);
    }
    const gang_view idle = {.rank = gang->rank - (uint32_t)mine.begin, .size = (uint32_t)makers};
    return mine.end > mine.begin ? (span){0, 0} : gang_share(&idle, BLOCKS);
}

/* After each row a thread makes a few blocks of the next step's bundle, from keys that it fetched
 * during that row's product. With no keys to fetch it fetches its next row, or else the bundle. */
static void rotate_by_rows(worker *const self, const accumulator *const acc, const size_t rows) {
    const span mine = gang_share(self->gang, rows);
    const size_t turns = max_size(mine.end - mine.begin, 1);
    const size_t length = row_length(self->spec->N);
    const size_t bundle = bundle_length(self->spec);
    double *bundles = self->gang->size > 1 ? self->gang_memory : self->rotation_memory;
    rotation work = rotation_for(self, bundle_share(self->gang, rows, mine));
    make_bundle(&work, acc, 0, work.blocks, bundles);
    for (size_t step = 0; step < work.steps; step++) {
        if (meet_or_part(&work, step)) {
            bundles = self->rotation_memory;
            work.blocks = (span){0, mine.end > mine.begin ? BLOCKS : 0};
            make_bundle(&work, acc, step, work.blocks, bundles + step % 2 * bundle);
        }
        const double *const key = bundles + step % 2 * bundle;
        const size_t blocks = work.blocks.end - work.blocks.begin;
        for (size_t turn = 0; turn < turns; turn++) {
            const span next = {work.blocks.begin + blocks * turn / turns,
                               work.blocks.begin + blocks * (turn + 1) / turns};
            if (mine.end > mine.begin) {
                double *const row = acc->rows + (mine.begin + turn) * length;
                lookahead ahead = key_blocks(&work, step + 1, next);
                if (ahead.bytes == 0) {
                    ahead = turn + 1 < turns ? (lookahead){row + length, length * sizeof *row}
                                             : (lookahead){key, bundle * sizeof *key};
                }
                work.code->product(call_with(&work, key, ahead), row);
            }
            make_bundle(&work, acc, step + 1, next, bundles + (step + 1) % 2 * bundle);
        }
    }
}

void rotate_apart(worker *const self, const accumulator *const group, const size_t count,
                  const size_t rows) {
    const size_t most_rows = self->gang->size > 1 ? 1 : CACHED_ROWS;
    const size_t together = max_size(most_rows / rows, 1);
    for (size_t first = 0; first < count; first += together) {
        if (rows > most_rows) {
            rotate_by_rows(self, group + first, rows);
        } else {
            rotate_by_blocks(self, group + first, min_size(together, count - first), rows);
        }
        worker_sync(self);
    }
}
