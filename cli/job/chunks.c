/* One process's way through its chunks. While the threads bootstrap a chunk, one more hands over
 * the chunk before it and fetches the chunk after: otherwise every core would wait for the
 * checksums, the disk or the network. */
#include "base/error.h"
#include "cli/job/job.h"
#include "io/stop.h"

#include <pthread.h>
#include <stdlib.h>

typedef struct transfer {
    job *work;
    chunk_exchange exchange;
    void *context;
    pace chunks; /* a copy, since the job's changes while the transfer runs */
    chunk finished;
    chunk next;
    mmpm_status status;
    mmpm_error error;
} transfer;

static mmpm_status hand_over(transfer *const other, chunk *const next, mmpm_error *const error) {
    const mmpm_status status =
        other->exchange(other->context, &other->finished, &other->chunks, next, error);
    job_free_batches(other->work, other->finished.batches);
    return status;
}

static void *transfer_main(void *const context) {
    transfer *const other = context;
    other->status = hand_over(other, &other->next, &other->error);
    if (other->status != MMPM_OK) {
        stop_request();
    }
    return NULL;
}

/* Bootstraps the chunk that was fetched last, and leaves its results to be handed over next. */
static mmpm_status step(transfer *const other, mmpm_batch **const spare, mmpm_error *const error) {
    job *const work = other->work;
    mmpm_batch *const inputs = other->next.batches[0];
    const chunk current = {other->next.position, other->next.count, spare};
    other->next.batches[0] = NULL;
    other->chunks = work->chunks;
    pthread_t thread;
    const bool threaded = pthread_create(&thread, NULL, transfer_main, other) == 0;
    if (!threaded) {
        (void)transfer_main(other);
    }
    const mmpm_status status = job_compute(work, inputs, &current, error);
    mmpm_batch_free(inputs);
    if (threaded) {
        (void)pthread_join(thread, NULL);
    }
    other->finished.position = current.position;
    other->finished.count = current.count;
    for (size_t k = 0; k < work->output_count; k++) {
        other->finished.batches[k] = spare[k];
        spare[k] = NULL;
    }
    if (other->status != MMPM_OK) {
        *error = other->error;
        return other->status;
    }
    return status;
}

static mmpm_status run_chunks(transfer *const other, mmpm_batch **const spare,
                              mmpm_error *const error) {
    TRY(hand_over(other, &other->next, error));
    while (other->next.count > 0 && !stop_requested()) {
        TRY(step(other, spare, error));
    }
    TRY(hand_over(other, NULL, error));
    return other->next.count == 0 ? MMPM_OK : stop_check(error);
}

mmpm_status job_run_chunks(job *const work, const chunk_exchange exchange, void *const context,
                           mmpm_error *const error) {
    mmpm_batch **const batches = calloc(2 * work->output_count, sizeof(mmpm_batch *));
    if (batches == NULL) {
        return OUT_OF_MEMORY(error, "the results");
    }
    mmpm_batch *inputs = NULL;
    transfer other = {.work = work,
                      .exchange = exchange,
                      .context = context,
                      .chunks = work->chunks,
                      .finished = {.batches = batches},
                      .next = {.position = work->resumed, .batches = &inputs}};
    const mmpm_status status = run_chunks(&other, batches + work->output_count, error);
    mmpm_batch_free(inputs);
    job_free_batches(work, batches);
    free(batches);
    return status;
}

static mmpm_status save_and_read(void *const context, const chunk *const finished,
                                 const pace *const chunks, chunk *const next,
                                 mmpm_error *const error) {
    job *const work = context;
    if (finished->count > 0) {
        TRY(job_save(work, finished, error));
    }
    if (next == NULL) {
        return MMPM_OK;
    }
    next->position += next->count;
    next->count =
        job_chunk_size(work, next->position, pace_take(chunks, work->count - next->position));
    return next->count == 0 ? MMPM_OK : job_read(work, next, error);
}

mmpm_status job_run_alone(job *const work, mmpm_error *const error) {
    return job_run_chunks(work, save_and_read, work, error);
}
