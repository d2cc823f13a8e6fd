#include "engine/bootstrap/pack.h"

#include "base/error.h"
#include "base/shape.h"
#include "engine/batch/packed.h"
#include "engine/bootstrap/bootstrap.h"
#include "engine/bootstrap/fold.h"
#include "engine/bootstrap/key_switch.h"
#include "engine/bootstrap/scramble.h"
#include "engine/keys/rounding.h"

#include <math.h>
#include <stdlib.h>

enum {
    BRANCH_LEVELS = 5, /* of a block's tree, that one task does for its leaves */
    HELD_BLOCKS = 16,  /* whose branches are held at once */
    UNPACKED_PER_TASK = 16,
};

/* A task's memory is that of a gang of one, and then some rows. */
static size_t worker_bytes(const workload *const load) {
    return worker_shared_bytes(load, 1) + worker_scratch_bytes(load);
}

static gang_view gang_of_one(const workload *const load, void *const memory) {
    return (gang_view){
        .size = 1, .shared = memory, .scratch = (uint8_t *)memory + worker_shared_bytes(load, 1)};
}

mmpm_status pack_describe(const bool under_ring, mmpm_batch *const model, mmpm_error *const error) {
    const mmpm_spec *const spec = &model->params.spec;
    encoding *const kind = &model->encoding;
    if ((under_ring ? packing_tree_gadget(spec) : spec->pack_gadget).levels == 0) {
        return FAIL(
            error, MMPM_ERROR_UNSUPPORTED,
            "these keys cannot pack%s; let the planner of release 1.1 or later make new ones",
            packing_tree_gadget(spec).levels > 0 ? " but for a bootstrap's outputs (--packed)"
                                                 : "");
    }
    if (under_ring) {
        const double skipped = packing_unpack_noise(spec) - noise_start(spec);
        kind->sigma = sqrt(fmax(kind->sigma * kind->sigma - skipped, LEAST_SIGMA * LEAST_SIGMA));
        kind->joint_sigma = kind->sigma;
    } else {
        /* Unpacking will add a key switch, which is at most as noisy as a look-up. */
        kind->sources.looked_up = hypot(kind->sources.looked_up, 1);
    }
    packed_describe(packing_tree_noise(spec, !under_ring), model);
    return encoding_check_decryptable(spec, kind, "cannot pack these ciphertexts", error);
}

typedef struct packing {
    const mmpm_evaluator *evaluator;
    workload load;
    lwe_list list;
    uint32_t branch_levels;
    double *branches; /* a row for each */
    const mmpm_batch *packed;
    size_t first_block;
} packing;

/* Merges `count` consecutive rows, which are nodes of level `level`, into the first. A node that
 * has no sibling stays as it is, since nothing will be read from the sibling's places. */
static void merge_rows(const worker *const self, double *const rows, const size_t count,
                       uint32_t level) {
    const mmpm_spec *const spec = self->spec;
    const size_t length = row_length(spec->N);
    const bool own = spec->pack_gadget.levels > 0;
    for (size_t gap = 1; gap < count; gap *= 2) {
        level++;
        for (size_t i = 0; i + gap < count; i += 2 * gap) {
            fold_merge(self, own ? &self->evaluator->pack : &self->evaluator->fold,
                       (own ? pack_key : fold_key)(spec, self->keys, level), rows + i * length,
                       rows + (i + gap) * length, level);
        }
    }
}

/* The inverse of an extraction: a row whose constant term has the ciphertext's phase. One under s
 * is first such a row under s(x), whose mask is then switched to z. */
static void embed(const worker *const self, const lwe_list *const list, const size_t index,
                  double *const row, double *const spare) {
    const size_t degree = self->spec->N;
    const size_t n = list->under_ring ? degree : self->spec->n;
    const uint64_t *const words = list->words + index * (n + 1);
    double *const mask = list->under_ring ? row : spare;
    memset(row, 0, row_length(degree) * sizeof *row);
    memset(mask, 0, row_length(degree) * sizeof *mask);
    for (size_t c = 0; c < n; c++) {
        mask[(degree - c) % degree] = torus_from_word(c == 0 ? words[c] : -words[c]);
    }
    row[poly_length(degree)] = torus_from_word(words[n]);
    if (!list->under_ring) {
        const double *const key = pack_key(self->spec, self->keys, 0);
        const row_step step = {self->evaluator->plan, &self->evaluator->pack, key,
                               self->kernel_scratch, (lookahead){key, 0}};
        self->evaluator->code->add_product(&step, mask, row);
    }
}

static void make_branch(void *const context, const size_t branch, void *const scratch) {
    const packing *const job = context;
    const gang_view alone = gang_of_one(&job->load, scratch);
    const worker self = worker_start(job->evaluator, &job->load, &alone, 0);
    const size_t length = row_length(self.spec->N);
    const size_t first = branch << job->branch_levels;
    const size_t leaves = min_size((size_t)1 << job->branch_levels, job->list.count - first);
    double *const spare = (double *)scratch + worker_bytes(&job->load) / sizeof(double);
    double *const rows = spare + length;
    for (size_t i = 0; i < leaves; i++) {
        embed(&self, &job->list, first + i, rows + i * length, spare);
    }
    merge_rows(&self, rows, leaves, 0);
    memcpy(job->branches + branch * length, rows, length * sizeof *rows);
}

static void make_block(void *const context, const size_t block, void *const scratch) {
    const packing *const job = context;
    const gang_view alone = gang_of_one(&job->load, scratch);
    const worker self = worker_start(job->evaluator, &job->load, &alone, 0);
    const size_t degree = self.spec->N;
    const size_t values = min_size(degree, job->list.count - block * degree);
    double *const row = job->branches + (block * degree >> job->branch_levels) * row_length(degree);
    merge_rows(&self, row, divide_up(values, (size_t)1 << job->branch_levels), job->branch_levels);
    uint64_t *const words = (uint64_t *)scratch + worker_bytes(&job->load) / sizeof(uint64_t);
    for (size_t c = 0; c < degree; c++) {
        words[c] = torus_to_word(torus_reduce(row[c]));
        words[degree + c] = torus_to_word(torus_reduce(row[poly_length(degree) + c]));
    }
    packed_store(words, job->packed, job->first_block + block);
}

mmpm_status pack_list(const mmpm_evaluator *const evaluator, const lwe_list list,
                      const task_runner runner, const mmpm_batch *const packed, const size_t first,
                      mmpm_error *const error) {
    const mmpm_spec *const spec = &evaluator->params.spec;
    const size_t held = min_size(list.count, (size_t)HELD_BLOCKS * spec->N);
    const size_t row_bytes = row_length(spec->N) * sizeof(double);
    packing job = {.evaluator = evaluator,
                   .load = {.spec = spec, .window = 2},
                   .list = list,
                   .branch_levels = (uint32_t)min_size(BRANCH_LEVELS, log2_floor(spec->N)),
                   .packed = packed};
    const size_t leaves = (size_t)1 << job.branch_levels;
    job.branches = aligned_alloc(64, (held / leaves + 1) * row_bytes);
    mmpm_status status = job.branches == NULL ? OUT_OF_MEMORY(error, "packing") : MMPM_OK;
    for (size_t done = 0; status == MMPM_OK && done < list.count; done += held) {
        job.list.words = list.words + done * ((list.under_ring ? spec->N : spec->n) + 1);
        job.list.count = min_size(held, list.count - done);
        job.first_block = (first + done) / spec->N;
        status =
            tasks_run(runner, divide_up(job.list.count, leaves),
                      worker_bytes(&job.load) + (leaves + 1) * row_bytes, make_branch, &job, error);
        if (status == MMPM_OK) {
            status = tasks_run(runner, divide_up(job.list.count, spec->N),
                               worker_bytes(&job.load) + row_bytes, make_block, &job, error);
        }
    }
    free(job.branches);
    return status;
}

typedef struct unpacking {
    const mmpm_evaluator *evaluator;
    workload load;
    const mmpm_batch *packed;
    size_t first;
    const mmpm_batch *full;
} unpacking;

/* Writes a row whose constant term is element `index`, and scrambles it. The values of a block have
 * one mask, shifted, so their key switches would otherwise round it alike: in a sum that noise
 * would add up hundreds of times faster. */
static void isolate(const worker *const self, const unpacking *const job, const size_t index,
                    double *const row) {
    const mmpm_batch *const packed = job->packed;
    const size_t degree = self->spec->N;
    const size_t value = (packed->skip + index) % degree;
    const size_t place = packed_place(degree, value);
    const uint64_t *const mask = packed_block(packed, (packed->skip + index) / degree);
    memset(row, 0, row_length(degree) * sizeof *row);
    for (size_t c = 0; c < degree; c++) {
        row[c] = torus_from_word(c + place < degree ? mask[c + place] : -mask[c + place - degree]);
    }
    row[poly_length(degree)] = torus_from_word(mask[degree + value]);
    const uint64_t which[] = {packed->first + index, mask[0], mask[degree + value]};
    scramble(self, identity_with_words(job->full->encoding.identity, which, COUNT_OF(which)), row);
}

static void unpack_some(void *const context, const size_t task, void *const scratch) {
    const unpacking *const job = context;
    const size_t start = task * UNPACKED_PER_TASK;
    const size_t count = min_size(UNPACKED_PER_TASK, job->full->count - start);
    const gang_view alone = gang_of_one(&job->load, scratch);
    worker self = worker_start(job->evaluator, &job->load, &alone, count);
    for (size_t i = 0; i < count; i++) {
        self.items[i].table = cells_constant(0, 1);
        isolate(&self, job, job->first + start + i, self.items[i].row);
    }
    switch_back(&self, count);
    for (size_t i = 0; i < count; i++) {
        ciphertext_round(self.spec, self.items[i].result, self.spec->ciphertext_bits,
                         job->full->words + (start + i) * batch_width(job->full));
    }
}

mmpm_status unpack_range(const mmpm_evaluator *const evaluator, const mmpm_batch *const packed,
                         const size_t first, const size_t count, const task_runner runner,
                         mmpm_batch **const full, mmpm_error *const error) {
    const mmpm_spec *const spec = &packed->params.spec;
    const encoding kind = packed_unpacked(packed);
    const mmpm_shape shape = shape_of_list(count);
    mmpm_batch *made = NULL;
    TRY(batch_new_array(packed, &kind, &shape, packed->is_outline, &made, error));
    made->first = packed->first + first;
    unpacking job = {evaluator, {.spec = spec, .items = UNPACKED_PER_TASK}, packed, first, made};
    const mmpm_status status = made->is_outline
                                   ? MMPM_OK
                                   : tasks_run(runner, divide_up(count, UNPACKED_PER_TASK),
                                               worker_bytes(&job.load), unpack_some, &job, error);
    if (status != MMPM_OK) {
        batch_free(made);
        return status;
    }
    *full = made;
    return MMPM_OK;
}
