/* A job over MPI ranks. Every rank is a worker, which asks for its next chunk while it bootstraps
 * one. The first rank also has a thread for the dealer. */
#include "base/clock.h"
#include "base/error.h"
#include "cli/job/dealer.h"
#include "cli/job/digest.h"
#include "cli/job/letter.h"
#include "io/stop.h"

#include <pthread.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>

static void hash_bytes(crypto_generichash_state *const hash, const void *const data,
                       const size_t bytes) {
    (void)crypto_generichash_update(hash, data, bytes);
}

/* The inputs themselves are compared chunk by chunk. The paths are there to catch ranks
 * that were meant to do separate jobs. */
static job_label identity_of(const job *const work) {
    job_label identity = {0};
    memcpy(identity.kernel, work->outputs[0].label.kernel, LABEL_PART);
    const uint64_t range[] = {work->first, work->count, work->block};
    (void)crypto_generichash(identity.range, LABEL_PART, (const uint8_t *)range, sizeof range, NULL,
                             0);
    crypto_generichash_state hash;
    (void)crypto_generichash_init(&hash, NULL, 0, LABEL_PART);
    hash_bytes(&hash, work->input.file.header_digest, MMPM_DIGEST_BYTES);
    hash_bytes(&hash, work->input.path, strlen(work->input.path));
    (void)crypto_generichash_final(&hash, identity.source, LABEL_PART);
    (void)crypto_generichash_init(&hash, NULL, 0, LABEL_PART);
    for (size_t k = 0; k < work->output_count; k++) {
        hash_bytes(&hash, work->outputs[k].label.table, LABEL_PART);
    }
    (void)crypto_generichash_final(&hash, identity.table, LABEL_PART);
    return identity;
}

typedef struct rank_state {
    job *work;
    job_label identity;
    /* The dealer's. */
    uint64_t most;
    uint64_t threads;
    mmpm_status status;
    mmpm_error error;
} rank_state;

static mmpm_status read_dealt(const job *const work, const heading *const dealt, chunk *const next,
                              mmpm_error *const error) {
    const uint64_t first = work->first + dealt->position;
    uint8_t digest[LABEL_PART] = {0};
    TRY(digest_add(&work->input, first, first + dealt->count, digest, error));
    if (memcmp(digest, dealt->digest, LABEL_PART) != 0) {
        return FAIL(
            error, MMPM_ERROR_MISMATCH,
            "%s is a different input here than on rank 0; all ranks must see the same files",
            work->input.path);
    }
    next->position = dealt->position;
    next->count = dealt->count;
    return next->count == 0 ? MMPM_OK : job_read(work, next, error);
}

static mmpm_status ask_dealer(void *const context, const chunk *const finished,
                              const pace *const chunks, chunk *const next,
                              mmpm_error *const error) {
    const rank_state *const self = context;
    const heading head = {.position = finished->position,
                          .count = finished->count,
                          .wanted = next == NULL ? 0 : chunks->next,
                          .threads = chunks->threads,
                          .identity = self->identity};
    TRY(letter_send(0, LETTER_RESULTS, &head, finished->batches,
                    head.count == 0 ? 0 : self->work->output_count, error));
    if (next == NULL) {
        return MMPM_OK;
    }
    message letter;
    TRY(ranks_receive(LETTER_RANGE, &letter, error));
    const heading dealt = letter_heading(&letter);
    free(letter.words);
    return read_dealt(self->work, &dealt, next, error);
}

static void *dealer_main(void *const context) {
    rank_state *const self = context;
    self->status =
        dealer_run(self->work, &self->identity, self->most, &self->threads, &self->error);
    if (self->status != MMPM_OK) {
        stop_request();
    }
    return NULL;
}

static mmpm_status deal_and_work(rank_state *const self, mmpm_error *const error) {
    job *const work = self->work;
    const double start = clock_now();
    pthread_t thread;
    if (pthread_create(&thread, NULL, dealer_main, self) != 0) {
        return FAIL(error, MMPM_ERROR_SYSTEM, "cannot start a thread; raise the process limit");
    }
    const mmpm_status status = job_run_chunks(work, ask_dealer, self, error);
    if (status != MMPM_OK) {
        stop_request();
    }
    (void)pthread_join(thread, NULL);
    work->seconds = clock_now() - start;
    work->threads = self->threads;
    /* Whichever of the two failed first has cancelled the other. */
    if (self->status != MMPM_OK && (status == MMPM_OK || status == MMPM_ERROR_CANCELLED)) {
        *error = self->error;
        return self->status;
    }
    return status;
}

mmpm_status job_run_shared(job *const work, mmpm_error *const error) {
    rank_state self = {.work = work, .identity = identity_of(work), .most = work->chunks.most};
    return ranks_is_first() ? deal_and_work(&self, error)
                            : job_run_chunks(work, ask_dealer, &self, error);
}
