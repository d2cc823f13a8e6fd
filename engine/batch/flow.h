/* Where a sum's operands come from and where its result goes: memory, or the caller's streams. */
#ifndef MMPM_ENGINE_BATCH_FLOW_H
#define MMPM_ENGINE_BATCH_FLOW_H

#include "base/tasks.h"
#include "engine/batch/batch.h"
#include "engine/kernels/kernel.h"

typedef struct flow {
    const mmpm_streams *streams; /* or NULL */
    task_runner runner;
    const kernel *code;
    mmpm_batch *result; /* an outline if an operand is, or if there are streams */
    size_t piece;       /* the most elements to hold of the result, or of any one operand */
    mmpm_batch *output; /* the piece being made, with streams */
} flow;

/* Consecutive elements of an operand. */
typedef struct operand_piece {
    const uint64_t *words;
    mmpm_batch *owned; /* if they were read */
} operand_piece;

/* Makes the result, under the keys of `like`. `held` is how many pieces the caller will hold at
 * once. Call flow_finish even after a failure. */
mmpm_status flow_start(const mmpm_batch *like, const encoding *kind, const mmpm_shape *shape,
                       bool outline, size_t held, flow *self, mmpm_error *error);

/* Whether there are ciphertexts to compute. */
bool flow_is_live(const flow *self);

/* Replaces `piece`, which starts zeroed, and whose `owned` the caller frees in the end. */
mmpm_status flow_read(const flow *self, size_t index, const mmpm_batch *operand, uint64_t first,
                      size_t count, operand_piece *piece, mmpm_error *error);

/* Room for the result's next elements; and handing them on once they are filled. */
mmpm_status flow_open(flow *self, uint64_t first, size_t count, uint64_t **words,
                      mmpm_error *error);
mmpm_status flow_close(const flow *self, mmpm_error *error);

/* Runs tasks that pass over `words` words in all, on one thread if that is too few to share. */
mmpm_status flow_run(const flow *self, size_t tasks, size_t words, task_function task,
                     void *context, mmpm_error *error);

/* Gives the caller the result if `status` is a success, and returns that. */
mmpm_status flow_finish(flow *self, mmpm_status status, mmpm_batch **result);

/* A ciphertext of a sum, which the noise bound takes to be independent of those of other groups. */
typedef struct summand {
    const uint64_t *words;
    size_t group;
} summand;

/* Refuses two of different groups whose masks are equal and not zero. No operation makes such
 * ciphertexts, but a caller can, and files of version 1 may hold them. Reorders the list. */
mmpm_status summands_check(summand *list, size_t count, size_t n, mmpm_error *error);

#endif
