#include "engine/bootstrap/rotate.h"

#include "base/numbers.h"
#include "engine/bootstrap/rotate_apart.h"

#include <string.h>

/* Past this many rows on one thread, the next row is further away than the next key. In a gang it
 * is often in another core's cache. */
enum { DISTANT_ROWS = 32, GANG_ROWS = 2 };

/* A ternary step walks its cycle when every thread has this many rows. */
enum { CYCLE_ROWS = 24 };

/* One step on one accumulator: acc += sum over k of key[k] * (Phi(turns[k]) - 1) acc. */
typedef struct cmux {
    worker *self;
    row_step call;
    lookahead ahead; /* what is left to fetch */
    size_t visits;   /* of the kernel to a row, still to come */
    size_t rows;
    size_t stride; /* between live rows */
    span mine;     /* of the live rows */
    uint64_t turns[MOST_STEP_KEYS];
} cmux;

/* The arguments for the kernel's next call, on `rows` rows. `next` is a row that the call after it
 * will read, or NULL. */
static const row_step *next_call(cmux *const step, const size_t rows, const double *const next) {
    const size_t bytes = step->ahead.bytes * rows / step->visits;
    step->visits -= rows;
    step->call.ahead = (lookahead){step->ahead.start, bytes};
    step->ahead = (lookahead){(const char *)step->ahead.start + bytes, step->ahead.bytes - bytes};
    const size_t near = step->self->gang->size > 1 ? GANG_ROWS : DISTANT_ROWS;
    if (next != NULL && step->mine.end - step->mine.begin > near) {
        step->call.ahead = (lookahead){next, row_length(step->self->spec->N) * sizeof *next};
    }
    return &step->call;
}

/* On one thread. Following each cycle of j -> j - b reads and writes every row once; only the
 * cycle's first row, which its last still needs, is copied. */
static void cmux_in_place(cmux *const step, double *const rows) {
    const kernel *const code = step->self->evaluator->code;
    const size_t degree = step->self->spec->N;
    const size_t length = row_length(degree);
    const uint64_t turn = step->turns[0];
    for (size_t start = 0; step->visits > 0; start += step->stride) {
        const double *first = rows + start * length;
        if (turn % step->rows != 0) {
            first = memcpy(step->self->beside, first, length * sizeof *rows);
        }
        size_t j = start;
        do {
            const phi_entry from = phi(degree, step->rows, turn, j);
            const double *const other = from.row == start ? first : rows + from.row * length;
            const double *const next = rows + phi(degree, step->rows, turn, from.row).row * length;
            code->cmux(next_call(step, 1, next), rows + j * length, (shifted){other, from.shift},
                       rows + j * length);
            j = from.row;
        } while (j != start);
    }
}

/* In a gang. Each thread writes the same block of rows in every step, so they stay on its node. */
static void cmux_between_buffers(cmux *const step, accumulator *const acc) {
    const kernel *const code = step->self->evaluator->code;
    const size_t degree = step->self->spec->N;
    const size_t length = row_length(degree);
    double *const rows = acc->rows;
    for (size_t i = step->mine.begin; i < step->mine.end; i++) {
        const size_t j = i * step->stride;
        const phi_entry from = phi(degree, step->rows, step->turns[0], j);
        const double *const next = rows + (from.row + step->stride) % step->rows * length;
        code->cmux(next_call(step, 1, next), rows + j * length,
                   (shifted){rows + from.row * length, from.shift}, acc->beside + j * length);
    }
    acc->rows = acc->beside;
    acc->beside = rows;
    worker_sync(step->self);
}

/* With one key, rows apart need no bundle. No row reads another, and the gang need not meet. */
static void cmux_apart(cmux *const step, double *const rows) {
    const size_t length = row_length(step->self->spec->N);
    for (size_t j = step->mine.begin; j < step->mine.end; j++) {
        double *const row = rows + j * length;
        step->self->evaluator->code->cmux(
            next_call(step, 1, j + 1 < step->mine.end ? row + length : NULL), row,
            (shifted){row, (uint32_t)step->turns[0]}, row);
    }
}

static void analyse_row(cmux *const step, const accumulator *const acc, const size_t row,
                        const size_t next, double *const digits) {
    const size_t length = row_length(step->self->spec->N);
    step->self->evaluator->code->analyse(next_call(step, 1, acc->rows + next * length),
                                         acc->rows + row * length, digits);
}

static double *spectra_slot(const cmux *const step, const accumulator *const acc,
                            const size_t slot) {
    const mmpm_spec *const spec = step->self->spec;
    return acc->beside + slot * digits_length(spec->N, params_digits(spec));
}

/* With several keys. Each row is decomposed and transformed once, and its spectra serve them all.
 */
static void cmux_by_spectra(cmux *const step, const accumulator *const acc) {
    const mmpm_spec *const spec = step->self->spec;
    const size_t keys = params_step_keys(spec);
    for (size_t i = step->mine.begin; i < step->mine.end; i++) {
        const size_t j = i * step->stride;
        analyse_row(step, acc, j, (j + step->stride) % step->rows, spectra_slot(step, acc, j));
    }
    worker_sync(step->self);
    for (size_t first = step->mine.begin; first < step->mine.end; first += MOST_TARGETS) {
        const size_t count = min_size(MOST_TARGETS, step->mine.end - first);
        target targets[MOST_TARGETS];
        for (size_t i = 0; i < count; i++) {
            const size_t j = (first + i) * step->stride;
            targets[i] = (target){.row = acc->rows + j * row_length(spec->N),
                                  .own = spectra_slot(step, acc, j)};
            for (size_t k = 0; k < keys; k++) {
                const phi_entry from = phi(spec->N, step->rows, step->turns[k], j);
                targets[i].others[k] = (shifted){spectra_slot(step, acc, from.row), from.shift};
            }
        }
        step->self->evaluator->code->combine(next_call(step, count, NULL), keys, targets, count);
    }
    worker_sync(step->self);
}

/* Place p of this thread's stretch of the cycle j -> j + b, where place 0 is the row before it. */
static size_t cycle_row(const cmux *const step, const size_t place) {
    const size_t index = step->mine.begin + place + step->rows / step->stride - 1;
    return index * (step->turns[0] % step->rows) % step->rows;
}

/* A ternary step on many rows, which j -> j + b visits in one cycle. A row needs only the spectra
 * of its two neighbours in the cycle, so a small ring of them stays in cache, where those of all
 * rows would go to memory and back. That outweighs threads writing different rows in each step. */
static void cmux_along_cycle(cmux *const step, const accumulator *const acc) {
    enum { BATCH = 8, RING = BATCH + 2 };
    const size_t degree = step->self->spec->N;
    const size_t last = step->mine.end - step->mine.begin;
    double *ring[RING + 1];
    for (size_t i = 0; i <= RING; i++) {
        ring[i] = spectra_slot(step, acc, step->mine.begin * step->stride + i);
    }
    /* The rows just outside the stretch are about to change. */
    step->visits += 2;
    analyse_row(step, acc, cycle_row(step, 0), cycle_row(step, last + 1), ring[0]);
    analyse_row(step, acc, cycle_row(step, last + 1), cycle_row(step, 1), ring[RING]);
    worker_sync(step->self);
    for (size_t first = 1, ready = 1; first <= last; first += BATCH) {
        const size_t count = min_size(BATCH, last + 1 - first);
        for (; ready <= min_size(first + count, last); ready++) {
            analyse_row(step, acc, cycle_row(step, ready), cycle_row(step, ready + 1),
                        ring[ready % RING]);
        }
        target targets[BATCH];
        for (size_t p = first; p < first + count; p++) {
            const size_t j = cycle_row(step, p);
            targets[p - first] =
                (target){acc->rows + j * row_length(degree),
                         ring[p % RING],
                         {{ring[(p - 1) % RING], phi(degree, step->rows, step->turns[0], j).shift},
                          {ring[p == last ? RING : (p + 1) % RING],
                           phi(degree, step->rows, step->turns[1], j).shift}}};
        }
        step->self->evaluator->code->combine(next_call(step, count, NULL), 2, targets, count);
    }
    worker_sync(step->self);
}

/* One step, of which `live` rows matter, evenly spaced. `ahead` is for this thread to fetch. */
static void rotation_step(worker *const self, accumulator *const acc, const size_t step,
                          const size_t rows, const size_t live, const lookahead ahead) {
    const mmpm_spec *const spec = self->spec;
    const bool one_key = params_step_keys(spec) == 1;
    cmux work = {
        .self = self,
        .call = {self->evaluator->plan, &self->evaluator->rotation,
                 step_key(spec, self->keys, step), self->kernel_scratch, ahead},
        .ahead = ahead,
        .rows = rows,
        .stride = rows / live,
        .mine = gang_share(self->gang, live),
    };
    work.visits = (work.mine.end - work.mine.begin) * (one_key ? 1 : 2);
    step_turns(spec, acc->amounts, step, 2 * (uint64_t)spec->N * (acc->apart ? 1 : rows),
               work.turns);
    if (acc->apart || rows == 1) {
        cmux_apart(&work, acc->rows);
    } else if (params_step_kind(spec) == STEP_TERNARY && live / self->gang->size >= CYCLE_ROWS &&
               greatest_divisor(work.turns[0], rows) == work.stride) {
        cmux_along_cycle(&work, acc);
    } else if (!one_key) {
        cmux_by_spectra(&work, acc);
    } else if (self->gang->size == 1) {
        cmux_in_place(&work, acc->rows);
    } else {
        cmux_between_buffers(&work, acc);
    }
}

/* The largest power of two, up to `limit`, that divides a step's amounts; 0 if they are all zero
 * and the step can be skipped. */
static size_t step_stride(const mmpm_spec *const spec, const accumulator *const acc,
                          const size_t step, const size_t limit) {
    uint64_t bits = 0;
    for (size_t i = 0; i < spec->step_bits; i++) {
        bits |= acc->amounts[step * spec->step_bits + i];
    }
    return min_size(bits & -bits, limit);
}

void blind_rotate(worker *const self, accumulator *const group, const size_t count,
                  const size_t rows, const bool prune) {
    const mmpm_spec *const spec = self->spec;
    const size_t steps = params_steps(spec);
    const bool apart = group->apart || rows == 1;
    if (apart && params_step_keys(spec) > 1) {
        rotate_apart(self, group, count, rows);
        return;
    }
    const size_t limit = prune ? rows & -rows : 1;
    /* Steps commute. Once every amount left is a multiple of the stride, only the rows that are
     * multiples of it can still reach row 0. */
    for (size_t stride = 1; stride <= limit; stride *= 2) {
        for (size_t step = 0; step < steps; step++) {
            const size_t share = step + 1 < steps ? step_key_length(spec) / count : 0;
            for (size_t i = 0; i < count; i++) {
                if (step_stride(spec, &group[i], step, limit) == stride) {
                    const double *const next = step_key(spec, self->keys, step + 1) + i * share;
                    rotation_step(self, &group[i], step, rows, rows / stride,
                                  (lookahead){next, share * sizeof *next});
                }
            }
        }
    }
    if (apart) {
        worker_sync(self);
    }
}
