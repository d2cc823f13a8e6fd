/* A job over MPI ranks. Every rank is a worker, which hands in a chunk's results and asks for the
 * next. The first rank also runs the dealer, a thread that reads chunks, deals them out and saves
 * the results in order. */
#include "base/clock.h"
#include "base/error.h"
#include "cli/job/job.h"
#include "io/stop.h"

#include "cli/job/ranks.h"
#include "cli/process.h"
#include "cli/report.h"

#include <pthread.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>

enum { TAG_RESULTS = 1, TAG_INPUTS = 2 };

/* Starts every message. `count` ciphertexts follow it: one batch of inputs, or a batch for each
 * table. No inputs means that the worker is done. */
typedef struct heading {
    uint64_t count;
    uint64_t wanted; /* the size that the worker would like next */
    uint64_t threads;
    job_label identity; /* the sender's idea of the job */
} heading;

enum { HEADING_WORDS = sizeof(heading) / sizeof(uint64_t) };

static void hash_bytes(crypto_generichash_state *const hash, const void *const data,
                       const size_t bytes) {
    (void)crypto_generichash_update(hash, data, bytes);
}

/* Inputs travel in messages, so only their header need agree. The paths are there to catch ranks
 * that were meant to do separate jobs. */
static job_label identity_of(const job *const work) {
    job_label identity = work->outputs[0].label;
    const mmpm_batch_info in = batch_info_of(work->input.like);
    const uint64_t range[] = {work->first, work->count, in.modulus, in.is_signed, in.word_bits};
    crypto_generichash_state hash;
    (void)crypto_generichash_init(&hash, NULL, 0, LABEL_PART);
    hash_bytes(&hash, range, sizeof range);
    hash_bytes(&hash, &in.bounds, sizeof in.bounds);
    /* The noise picks the route. A float drops the bits in which two machines' log2 may differ. */
    const float noise = (float)in.log2_sigma;
    hash_bytes(&hash, &noise, sizeof noise);
    hash_bytes(&hash, work->input.path, strlen(work->input.path));
    (void)crypto_generichash_final(&hash, identity.input, LABEL_PART);
    (void)crypto_generichash_init(&hash, NULL, 0, LABEL_PART);
    for (size_t k = 0; k < work->table_count; k++) {
        hash_bytes(&hash, work->outputs[k].label.table, LABEL_PART);
    }
    (void)crypto_generichash_final(&hash, identity.table, LABEL_PART);
    return identity;
}

static heading heading_of(const message *const letter) {
    heading head;
    memcpy(&head, letter->words, sizeof head);
    return head;
}

static size_t batch_length(const job *const work, const uint64_t count) {
    return count * ciphertext_words(intake_params(&work->input));
}

/* Frees the batches, which are absent if the heading's count is 0. */
static mmpm_status send_batches(const job *const work, const int rank, const int tag,
                                const heading *const head, mmpm_batch **const batches,
                                const size_t count, mmpm_error *const error) {
    const size_t each = batch_length(work, head->count);
    const size_t length = HEADING_WORDS + count * each;
    uint64_t *const words = malloc(length * sizeof *words);
    for (size_t k = 0; k < count; k++) {
        if (words != NULL && each > 0) {
            memcpy(words + HEADING_WORDS + k * each, mmpm_batch_words(batches[k]),
                   each * sizeof *words);
        }
        mmpm_batch_free(batches[k]);
        batches[k] = NULL;
    }
    if (words == NULL) {
        return OUT_OF_MEMORY(error, "a message");
    }
    memcpy(words, head, sizeof *head);
    return ranks_send((message){rank, length, words}, tag, error);
}

static mmpm_status work_on_chunks(job *const work, const job_label *const identity,
                                  mmpm_batch **const results, mmpm_error *const error) {
    for (heading head = {0};;) {
        head.wanted = work->chunks.next;
        head.threads = work->chunks.threads;
        head.identity = *identity;
        TRY(send_batches(work, 0, TAG_RESULTS, &head, results, work->table_count, error));
        message letter;
        TRY(ranks_receive(TAG_INPUTS, &letter, error));
        head = heading_of(&letter);
        mmpm_batch *inputs = NULL;
        mmpm_status status = mmpm_batch_like(work->input.like, letter.words + HEADING_WORDS,
                                             head.count, &inputs, error);
        free(letter.words);
        if (status == MMPM_OK && head.count > 0) {
            status = job_compute(work, inputs, NULL, results, error);
        }
        mmpm_batch_free(inputs);
        if (status != MMPM_OK || head.count == 0) {
            return status;
        }
    }
}

typedef struct dealt_chunk {
    uint64_t count;
    message results; /* without words until they are handed in */
} dealt_chunk;

typedef struct worker {
    uint64_t wanted; /* 0 unless it is waiting */
    uint64_t threads;
    size_t slot; /* of the chunk that it has */
} worker;

typedef struct dealer {
    job *work;
    job_label identity;
    uint64_t most;
    int active; /* workers not yet told that they are done */
    worker *workers;
    dealt_chunk *slots; /* a ring of the chunks dealt and not yet saved */
    size_t capacity;
    size_t dealt_chunks;
    size_t saved_chunks;
    uint64_t dealt;     /* ciphertexts, as a position */
    uint64_t handed_in; /* likewise */
    mmpm_batch **batches;
    mmpm_status status;
    mmpm_error error;
} dealer;

static mmpm_status check_identity(const dealer *const desk, const int rank,
                                  const job_label *const theirs, mmpm_error *const error) {
    const char *const difference = label_difference(&desk->identity, theirs);
    if (difference != NULL) {
        return FAIL(error, MMPM_ERROR_MISMATCH,
                    "rank %d has a different %s; all ranks must run one command on the same files",
                    rank, difference);
    }
    if (!label_same_kernel(&desk->identity, theirs)) {
        return FAIL(error, MMPM_ERROR_MISMATCH,
                    "the kernel is '%s' here but '%s' on rank %d; use one release, and a --kernel "
                    "that every machine has",
                    label_kernel(&desk->identity).text, label_kernel(theirs).text, rank);
    }
    return MMPM_OK;
}

static mmpm_status take_results(dealer *const desk, mmpm_error *const error) {
    message letter;
    TRY(ranks_receive(TAG_RESULTS, &letter, error));
    const heading head = heading_of(&letter);
    worker *const sender = &desk->workers[letter.rank];
    sender->wanted = head.wanted;
    sender->threads = head.threads;
    if (head.count == 0) {
        free(letter.words);
    } else {
        desk->slots[sender->slot].results = letter;
        desk->handed_in += head.count;
        meter_update(&desk->work->meter, desk->handed_in);
    }
    return check_identity(desk, letter.rank, &head.identity, error);
}

static mmpm_status save_ready(dealer *const desk, mmpm_error *const error) {
    job *const work = desk->work;
    for (;; desk->saved_chunks++) {
        dealt_chunk *const oldest = &desk->slots[desk->saved_chunks % desk->capacity];
        if (oldest->results.words == NULL) {
            return MMPM_OK;
        }
        const uint64_t *const words = oldest->results.words + HEADING_WORDS;
        for (size_t k = 0; k < work->table_count; k++) {
            TRY(mmpm_batch_like(work->likes[k], words + k * batch_length(work, oldest->count),
                                oldest->count, &desk->batches[k], error));
        }
        TRY(job_save(work, desk->batches, error));
        job_free_batches(work, desk->batches);
        free(oldest->results.words);
        oldest->results.words = NULL;
    }
}

static mmpm_status deal_to(dealer *const desk, const int rank, mmpm_error *const error) {
    const job *const work = desk->work;
    worker *const taker = &desk->workers[rank];
    /* Chunks shrink towards the end, so that the ranks finish together. */
    const uint64_t left = work->count - desk->dealt;
    const uint64_t rounds = left / (2 * (uint64_t)ranks_count() * taker->threads);
    const uint64_t share = smaller(left, larger(rounds, 1) * taker->threads);
    const heading head = {.count = smaller(share, smaller(taker->wanted, desk->most))};
    mmpm_batch *inputs = NULL;
    if (head.count == 0) {
        desk->active--;
    } else {
        TRY(mmpm_reader_read(work->input.reader, work->first + desk->dealt, head.count, &inputs,
                             error));
        taker->slot = desk->dealt_chunks++ % desk->capacity;
        desk->slots[taker->slot].count = head.count;
        desk->dealt += head.count;
    }
    taker->wanted = 0;
    return send_batches(work, rank, TAG_INPUTS, &head, &inputs, 1, error);
}

static mmpm_status deal_all(dealer *const desk, mmpm_error *const error) {
    const int ranks = desk->active;
    while (desk->active > 0) {
        TRY(take_results(desk, error));
        TRY(save_ready(desk, error));
        /* With the ring full, workers wait for the slow one that has its oldest chunk. */
        for (int rank = 0; rank < ranks; rank++) {
            if (desk->workers[rank].wanted > 0 &&
                desk->dealt_chunks - desk->saved_chunks < desk->capacity) {
                TRY(deal_to(desk, rank, error));
            }
        }
    }
    return MMPM_OK;
}

static void *dealer_main(void *const context) {
    dealer *const desk = context;
    desk->status = deal_all(desk, &desk->error);
    if (desk->status != MMPM_OK) {
        stop_request();
    }
    return NULL;
}

static mmpm_status deal_and_work(dealer *const desk, mmpm_batch **const results,
                                 mmpm_error *const error) {
    job *const work = desk->work;
    if (desk->workers == NULL || desk->slots == NULL) {
        return OUT_OF_MEMORY(error, "the ranks");
    }
    const double start = clock_now();
    pthread_t thread;
    if (pthread_create(&thread, NULL, dealer_main, desk) != 0) {
        return FAIL(error, MMPM_ERROR_SYSTEM, "cannot start a thread; raise the process limit");
    }
    const mmpm_status status = work_on_chunks(work, &desk->identity, results, error);
    if (status != MMPM_OK) {
        stop_request();
    }
    (void)pthread_join(thread, NULL);
    work->seconds = clock_now() - start;
    work->threads = 0;
    for (int rank = 0; rank < ranks_count(); rank++) {
        work->threads += desk->workers[rank].threads;
    }
    /* Whichever of the two failed first has cancelled the other. */
    if (desk->status != MMPM_OK && (status == MMPM_OK || status == MMPM_ERROR_CANCELLED)) {
        *error = desk->error;
        return desk->status;
    }
    return status;
}

static mmpm_status run_first_rank(job *const work, mmpm_batch **const batches,
                                  mmpm_error *const error) {
    const size_t ranks = (size_t)ranks_count();
    dealer desk = {.work = work,
                   .identity = identity_of(work),
                   .most = work->chunks.most,
                   .active = (int)ranks,
                   .workers = calloc(ranks, sizeof(worker)),
                   .slots = calloc(ranks * CHUNKS_PER_RANK, sizeof(dealt_chunk)),
                   .capacity = ranks * CHUNKS_PER_RANK,
                   .dealt = work->done,
                   .handed_in = work->done,
                   .batches = batches + work->table_count};
    const mmpm_status status = deal_and_work(&desk, batches, error);
    for (size_t i = 0; desk.slots != NULL && i < desk.capacity; i++) {
        free(desk.slots[i].results.words);
    }
    job_free_batches(work, desk.batches);
    free(desk.slots);
    free(desk.workers);
    return status;
}

mmpm_status job_run_shared(job *const work, mmpm_error *const error) {
    mmpm_batch **const batches = calloc(2 * work->table_count, sizeof(mmpm_batch *));
    if (batches == NULL) {
        return OUT_OF_MEMORY(error, "the results");
    }
    const job_label identity = identity_of(work);
    const mmpm_status status = ranks_is_first() ? run_first_rank(work, batches, error)
                                                : work_on_chunks(work, &identity, batches, error);
    job_free_batches(work, batches);
    free(batches);
    return status;
}
