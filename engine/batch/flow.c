#include "engine/batch/flow.h"

#include "base/error.h"
#include "base/numbers.h"

#include <stdlib.h>
#include <string.h>

enum {
    STREAM_BYTES = 16 << 20, /* of all the pieces held at once */
    SHARED_WORDS = 1 << 22,  /* about the work that starting threads takes */
};

mmpm_status flow_start(const mmpm_batch *const like, const encoding *const kind,
                       const mmpm_shape *const shape, const bool outline, const size_t held,
                       flow *const self, mmpm_error *const error) {
    const mmpm_streams *const streams = self->streams;
    REQUIRE(streams == NULL || (streams->read && streams->write));
    const size_t each = held * batch_width(like) * sizeof(uint64_t);
    self->piece = streams == NULL ? SIZE_MAX : max_size(STREAM_BYTES / each, 1);
    TRY(kernel_select(MMPM_KERNEL_AUTO, like->params.spec.N, &self->code, error));
    return batch_new_array(like, kind, shape, outline || streams != NULL, &self->result, error);
}

bool flow_is_live(const flow *const self) {
    return self->result->count > 0 && (self->streams != NULL || self->result->words != NULL);
}

mmpm_status flow_read(const flow *const self, const size_t index, const mmpm_batch *const operand,
                      const uint64_t first, const size_t count, operand_piece *const piece,
                      mmpm_error *const error) {
    if (self->streams == NULL) {
        piece->words = operand->words + first * batch_width(operand);
        return MMPM_OK;
    }
    batch_free(piece->owned);
    piece->owned = NULL;
    TRY(self->streams->read(self->streams->context, index, first, count, &piece->owned, error));
    const mmpm_batch *const got = piece->owned;
    REQUIRE(got);
    TRY(batch_check_key(got, &operand->params, operand->key_id, error));
    TRY(batch_check_words(got, error));
    const char *const difference =
        got->count != count ? "length" : encoding_difference(&got->encoding, &operand->encoding);
    if (difference != NULL) {
        return FAIL(error, MMPM_ERROR_MISMATCH,
                    "a piece that was read for operand %zu has another %s than was asked for",
                    index + 1, difference);
    }
    piece->words = got->words;
    return MMPM_OK;
}

mmpm_status flow_open(flow *const self, const uint64_t first, const size_t count,
                      uint64_t **const words, mmpm_error *const error) {
    const mmpm_batch *const whole = self->result;
    if (self->streams == NULL) {
        *words = whole->words + first * batch_width(whole);
        return MMPM_OK;
    }
    batch_free(self->output);
    self->output = NULL;
    TRY(batch_new(&whole->params, whole->key_id, &whole->encoding, count, &self->output, error));
    self->output->first = first;
    *words = self->output->words;
    return MMPM_OK;
}

mmpm_status flow_close(const flow *const self, mmpm_error *const error) {
    const mmpm_streams *const streams = self->streams;
    return streams == NULL ? MMPM_OK : streams->write(streams->context, self->output, error);
}

mmpm_status flow_run(const flow *const self, const size_t tasks, const size_t words,
                     const task_function task, void *const context, mmpm_error *const error) {
    const task_runner runner = {self->runner.run, words < SHARED_WORDS ? 1 : self->runner.threads};
    return tasks_run(runner, tasks, 0, task, context, error);
}

mmpm_status flow_finish(flow *const self, const mmpm_status status, mmpm_batch **const result) {
    batch_free(self->output);
    if (status == MMPM_OK) {
        *result = self->result;
    } else {
        batch_free(self->result);
    }
    return status;
}

static int compare_masks(const void *const a, const void *const b, void *const bytes) {
    return memcmp(((const summand *)a)->words, ((const summand *)b)->words, *(const size_t *)bytes);
}

mmpm_status summands_check(summand *const list, const size_t count, const size_t n,
                           mmpm_error *const error) {
    size_t bytes = n * sizeof(uint64_t);
    qsort_r(list, count, sizeof *list, compare_masks, &bytes);
    for (size_t i = 1; i < count; i++) {
        const uint64_t *const mask = list[i].words;
        if (list[i].group != list[i - 1].group &&
            compare_masks(&list[i], &list[i - 1], &bytes) == 0 &&
            (mask[0] != 0 || memcmp(mask, mask + 1, bytes - sizeof *mask) != 0)) {
            return FAIL(error, MMPM_ERROR_NOISE,
                        "two ciphertexts of this sum are copies of each other, though their noise "
                        "is recorded as independent; add one of them with the sum of the weights, "
                        "or make them again with this release");
        }
    }
    return MMPM_OK;
}
