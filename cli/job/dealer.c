#include "cli/job/dealer.h"

#include "base/error.h"
#include "base/numbers.h"
#include "cli/job/digest.h"
#include "cli/job/letter.h"

#include <stdlib.h>
#include <string.h>

typedef struct dealt_chunk {
    uint64_t position;
    int rank;
    message results; /* without words until they are handed in */
} dealt_chunk;

typedef struct worker {
    uint64_t wanted;  /* 0 unless it is waiting for an answer */
    uint64_t threads; /* 0 before its first letter */
} worker;

typedef struct dealer {
    job *work;
    const job_label *identity;
    uint64_t most; /* in a chunk */
    int ranks;
    int started; /* workers that have sent their first letter */
    int ended;   /* and their last */
    worker *workers;
    dealt_chunk *slots; /* a ring of the chunks dealt and not yet saved */
    size_t capacity;
    size_t dealt_chunks;
    size_t saved_chunks;
    uint64_t dealt;     /* ciphertexts, as a position */
    uint64_t handed_in; /* likewise */
    mmpm_batch **batches;
} dealer;

static dealt_chunk *slot(const dealer *const desk, const size_t number) {
    return &desk->slots[number % desk->capacity];
}

static mmpm_status check_identity(const dealer *const desk, const int rank,
                                  const job_label *const theirs, mmpm_error *const error) {
    const char *const difference = label_difference(desk->identity, theirs);
    if (difference != NULL) {
        return FAIL(error, MMPM_ERROR_MISMATCH,
                    "rank %d has a different %s; all ranks must run one command on the same files",
                    rank, difference);
    }
    if (memcmp(desk->identity->range, theirs->range, LABEL_PART) != 0) {
        return FAIL(error, MMPM_ERROR_MISMATCH,
                    "rank %d has a different --shard or --packed; the ranks share one job, so give "
                    "them all the same options",
                    rank);
    }
    if (memcmp(desk->identity->kernel, theirs->kernel, LABEL_PART) != 0) {
        return FAIL(error, MMPM_ERROR_MISMATCH,
                    "the kernel is '%s' here but '%s' on rank %d; use one release, and a --kernel "
                    "that every machine has",
                    label_kernel(desk->identity).text, label_kernel(theirs).text, rank);
    }
    return MMPM_OK;
}

static mmpm_status take_results(dealer *const desk, mmpm_error *const error) {
    message letter;
    TRY(ranks_receive(LETTER_RESULTS, &letter, error));
    const heading head = letter_heading(&letter);
    worker *const sender = &desk->workers[letter.rank];
    desk->started += sender->threads == 0;
    desk->ended += head.wanted == 0;
    *sender = (worker){head.wanted, head.threads};
    if (head.count == 0) {
        free(letter.words);
        return check_identity(desk, letter.rank, &head.identity, error);
    }
    size_t number = desk->saved_chunks;
    while (slot(desk, number)->position != head.position) {
        number++;
    }
    slot(desk, number)->results = letter;
    desk->handed_in += head.count;
    meter_update(&desk->work->meter, desk->handed_in);
    return MMPM_OK;
}

static mmpm_status save_ready(dealer *const desk, mmpm_error *const error) {
    for (; slot(desk, desk->saved_chunks)->results.words != NULL; desk->saved_chunks++) {
        message *const letter = &slot(desk, desk->saved_chunks)->results;
        const heading head = letter_heading(letter);
        const chunk results = {head.position, head.count, desk->batches};
        TRY(letter_open(letter, desk->batches, desk->work->output_count, error));
        free(letter->words);
        letter->words = NULL;
        TRY(job_save(desk->work, &results, error));
        job_free_batches(desk->work, desk->batches);
    }
    return MMPM_OK;
}

static mmpm_status deal_to(dealer *const desk, const int rank, mmpm_error *const error) {
    const job *const work = desk->work;
    worker *const taker = &desk->workers[rank];
    /* Chunks shrink towards the end, so that the ranks finish together though each holds two. */
    const uint64_t left = work->count - desk->dealt;
    const uint64_t rounds = left / (3 * (uint64_t)desk->ranks * taker->threads);
    const uint64_t share = round_up(larger(rounds, 1) * taker->threads, work->block);
    const uint64_t size = smaller(share, smaller(taker->wanted, desk->most));
    heading head = {desk->dealt, .count = job_chunk_size(work, desk->dealt, size)};
    taker->wanted = 0;
    if (head.count > 0) {
        const uint64_t first = work->first + head.position;
        TRY(digest_add(&work->input, first, first + head.count, head.digest, error));
        *slot(desk, desk->dealt_chunks++) = (dealt_chunk){.position = head.position, .rank = rank};
        desk->dealt += head.count;
    }
    return letter_send(rank, LETTER_RANGE, &head, NULL, 0, error);
}

/* With the ring all but full, workers wait for the slow one that has its oldest chunk. The last
 * slot is kept for that one, which hands the chunk in only after it has its answer. */
static bool may_deal_to(const dealer *const desk, const int rank) {
    const dealt_chunk *const oldest = slot(desk, desk->saved_chunks);
    return desk->workers[rank].wanted > 0 &&
           (desk->dealt_chunks - desk->saved_chunks < desk->capacity - 1 ||
            (oldest->rank == rank && oldest->results.words == NULL));
}

/* No rank gets a second chunk before every rank has a first. */
static mmpm_status answer_waiting(dealer *const desk, mmpm_error *const error) {
    for (int rank = 0; rank < desk->ranks && desk->started == desk->ranks; rank++) {
        if (may_deal_to(desk, rank)) {
            TRY(deal_to(desk, rank, error));
        }
    }
    return MMPM_OK;
}

static mmpm_status deal_all(dealer *const desk, mmpm_error *const error) {
    if (desk->workers == NULL || desk->slots == NULL || desk->batches == NULL) {
        return OUT_OF_MEMORY(error, "the ranks");
    }
    while (desk->ended < desk->ranks) {
        TRY(take_results(desk, error));
        /* Answers go out before the disk can hold them up, and again once the ring has room. */
        TRY(answer_waiting(desk, error));
        TRY(save_ready(desk, error));
        TRY(answer_waiting(desk, error));
    }
    return MMPM_OK;
}

mmpm_status dealer_run(job *const work, const job_label *const identity, const uint64_t most,
                       uint64_t *const threads, mmpm_error *const error) {
    const size_t ranks = (size_t)ranks_count();
    dealer desk = {.work = work,
                   .identity = identity,
                   .most = most,
                   .ranks = (int)ranks,
                   .workers = calloc(ranks, sizeof(worker)),
                   .slots = calloc(ranks * CHUNKS_PER_RANK, sizeof(dealt_chunk)),
                   .capacity = ranks * CHUNKS_PER_RANK,
                   .dealt = work->resumed,
                   .handed_in = work->resumed,
                   .batches = calloc(work->output_count, sizeof(mmpm_batch *))};
    const mmpm_status status = deal_all(&desk, error);
    for (size_t i = 0; desk.slots != NULL && i < desk.capacity; i++) {
        free(desk.slots[i].results.words);
    }
    for (size_t rank = 0; desk.workers != NULL && rank < ranks; rank++) {
        *threads += desk.workers[rank].threads;
    }
    job_free_batches(work, desk.batches);
    free(desk.batches);
    free(desk.slots);
    free(desk.workers);
    return status;
}
