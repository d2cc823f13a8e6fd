#include "api/slices.h"

#include "api/tiles.h"
#include "base/clock.h"
#include "base/error.h"
#include "base/numbers.h"
#include "base/structs.h"
#include "engine/batch/packed.h"
#include "engine/bootstrap/pack.h"
#include "sched/sched.h"

#include <stdlib.h>

/* Packed blocks in a slice, for all its tables together. */
enum { SLICE_BLOCKS = 4 };

typedef struct slicing {
    const mmpm_evaluator *evaluator;
    const mmpm_batch *inputs;
    evaluation *tasks;
    mmpm_batch *const *outputs;
    size_t count;
    workload load;
    mmpm_run_options options; /* the caller's */
    size_t first;             /* of the current slice */
    uint64_t *waiting;        /* its outputs under z, one task's after another's */
    mmpm_stats stats;
} slicing;

/* Packing takes the noises of a block to be independent, so equal inputs must be told apart. */
encoding slices_encoding(const mmpm_batch *const inputs, const bool packs) {
    encoding kind = inputs->form == MMPM_FORM_PACKED ? packed_unpacked(inputs) : inputs->encoding;
    if (packs && kind.repeats == REPEATS_POSSIBLE) {
        kind.repeats = REPEATS_NUMBERED;
    }
    return kind;
}

uint64_t slices_waiting_bytes(const mmpm_spec *const spec, const uint64_t inputs) {
    return min_size(inputs, (size_t)SLICE_BLOCKS * spec->N) * (spec->N + 1) * sizeof(uint64_t);
}

static bool report_progress(void *const context, const uint64_t done, const uint64_t total) {
    const slicing *const self = context;
    (void)total;
    return self->options.progress(self->options.context, self->first + done, self->inputs->count);
}

/* `words` are the slice's `size` ciphertexts in full. */
static mmpm_status look_up_slice(slicing *const self, uint64_t *const words, const size_t size,
                                 mmpm_error *const error) {
    const mmpm_batch *const inputs = self->inputs;
    const bool packs = self->options.packed;
    const size_t width = packs ? (size_t)inputs->params.spec.N + 1 : batch_width(inputs);
    const encoding kind = slices_encoding(inputs, packs);
    mmpm_batch slice = batch_model(&inputs->params, inputs->key_id, &kind, size);
    slice.first = inputs->first + self->first;
    slice.words = words;
    for (size_t k = 0; k < self->count; k++) {
        self->tasks[k].outputs = packs ? self->waiting + k * size * width
                                       : self->outputs[k]->words + self->first * width;
    }
    mmpm_run_options options = self->options;
    options.progress = options.progress != NULL ? report_progress : NULL;
    options.context = self;
    const bootstrap_job job = {&slice, self->tasks, self->count, self->first, packs};
    TRY(tiles_run(self->evaluator, &job, self->load, &options, &self->stats, error));
    for (size_t k = 0; k < self->count && packs && size > 0; k++) {
        TRY(pack_list(self->evaluator, (lwe_list){self->tasks[k].outputs, size, true},
                      (task_runner){sched_for, options.threads}, self->outputs[k], self->first,
                      error));
    }
    return MMPM_OK;
}

static mmpm_status run_slice(slicing *const self, const size_t size, mmpm_error *const error) {
    const mmpm_batch *const inputs = self->inputs;
    if (inputs->form != MMPM_FORM_PACKED || size == 0) {
        return look_up_slice(self, inputs->words + self->first * batch_width(inputs), size, error);
    }
    mmpm_batch *full = NULL;
    TRY(unpack_range(self->evaluator, inputs, self->first, size,
                     (task_runner){sched_for, self->options.threads}, &full, error));
    const mmpm_status status = look_up_slice(self, full->words, size, error);
    batch_free(full);
    return status;
}

mmpm_status slices_run(const mmpm_evaluator *const evaluator, const mmpm_batch *const inputs,
                       evaluation *const tasks, mmpm_batch *const *const outputs,
                       const size_t count, const mmpm_run_options *const options,
                       mmpm_error *const error) {
    const mmpm_spec *const spec = &evaluator->params.spec;
    slicing self = {.evaluator = evaluator,
                    .inputs = inputs,
                    .tasks = tasks,
                    .outputs = outputs,
                    .count = count,
                    .load = {.spec = spec},
                    .options = *options};
    tile_share_passes(tasks, count, &self.load);
    size_t most = inputs->form == MMPM_FORM_PACKED ? (size_t)SLICE_BLOCKS * spec->N : SIZE_MAX;
    if (options->packed) {
        most = max_size(SLICE_BLOCKS / count, 1) * spec->N;
        const uint64_t each = slices_waiting_bytes(spec, min_size(inputs->count, most));
        self.waiting = calloc(count, max_size(each, 1));
        if (self.waiting == NULL) {
            return OUT_OF_MEMORY(error, "the outputs that wait to be packed");
        }
    }
    const double start = clock_now();
    mmpm_status status = MMPM_OK;
    /* An empty batch has an empty slice, for which the scheduler still checks the options. */
    do {
        const size_t size = min_size(most, inputs->count - self.first);
        status = run_slice(&self, size, error);
        self.first += size;
    } while (status == MMPM_OK && self.first < inputs->count);
    free(self.waiting);
    if (status == MMPM_OK) {
        self.stats.seconds = clock_now() - start;
        struct_write(&self.stats, sizeof self.stats, options->stats);
    }
    return status;
}
