/* A job in one process. While the threads bootstrap a chunk, one more saves the chunk before it and
 * reads the chunk after: otherwise every core would wait for the checksums and the disk. */
#include "base/error.h"
#include "cli/job/job.h"
#include "io/stop.h"

#include "cli/process.h"

#include <pthread.h>
#include <stdlib.h>

typedef struct transfer {
    job *work;
    mmpm_batch **results; /* to save, unless the first is NULL */
    uint64_t position;    /* of the chunk to read */
    uint64_t count;
    mmpm_batch *inputs; /* that chunk */
    mmpm_status status;
    mmpm_error error;
} transfer;

static mmpm_status save_and_read(transfer *const disk, mmpm_error *const error) {
    job *const work = disk->work;
    const mmpm_status status =
        disk->results[0] == NULL ? MMPM_OK : job_save(work, disk->results, error);
    job_free_batches(work, disk->results);
    TRY(status);
    if (disk->count > 0) {
        TRY(mmpm_reader_read(work->input.reader, work->first + disk->position, disk->count,
                             &disk->inputs, error));
    }
    return MMPM_OK;
}

static void *transfer_main(void *const context) {
    transfer *const disk = context;
    disk->status = save_and_read(disk, &disk->error);
    if (disk->status != MMPM_OK) {
        stop_request();
    }
    return NULL;
}

static void advance(transfer *const disk) {
    disk->inputs = NULL;
    disk->position += disk->count;
    disk->count = pace_take(&disk->work->chunks, disk->work->count - disk->position);
}

/* Bootstraps the chunk that was read last, and leaves its results to be saved next. */
static mmpm_status step(transfer *const disk, mmpm_batch **const spare, mmpm_error *const error) {
    mmpm_batch *const inputs = disk->inputs;
    const uint64_t position = disk->position;
    advance(disk);
    pthread_t thread;
    const bool threaded = pthread_create(&thread, NULL, transfer_main, disk) == 0;
    if (!threaded) {
        (void)transfer_main(disk);
    }
    const mmpm_status status = job_compute(disk->work, inputs, &position, spare, error);
    mmpm_batch_free(inputs);
    if (threaded) {
        (void)pthread_join(thread, NULL);
    }
    for (size_t k = 0; k < disk->work->table_count; k++) {
        disk->results[k] = spare[k];
        spare[k] = NULL;
    }
    if (disk->status != MMPM_OK) {
        *error = disk->error;
        return disk->status;
    }
    return status;
}

static mmpm_status run_chunks(transfer *const disk, mmpm_batch **const spare,
                              mmpm_error *const error) {
    advance(disk);
    TRY(save_and_read(disk, error));
    while (disk->count > 0 && !stop_requested()) {
        TRY(step(disk, spare, error));
    }
    disk->count = 0;
    TRY(save_and_read(disk, error));
    return disk->work->done == disk->work->count ? MMPM_OK : stop_check(error);
}

mmpm_status job_run_alone(job *const work, mmpm_error *const error) {
    mmpm_batch **const batches = calloc(2 * work->table_count, sizeof(mmpm_batch *));
    if (batches == NULL) {
        return OUT_OF_MEMORY(error, "the results");
    }
    transfer disk = {.work = work, .results = batches, .position = work->done};
    const mmpm_status status = run_chunks(&disk, batches + work->table_count, error);
    mmpm_batch_free(disk.inputs);
    job_free_batches(work, batches);
    free(batches);
    return status;
}
