#include "cli/job/letter.h"

#include "base/error.h"

#include <stdlib.h>
#include <string.h>

enum { HEADING_WORDS = sizeof(heading) / sizeof(uint64_t) };

static size_t batch_count(const job *const work, const letter_kind kind, const uint64_t count) {
    const size_t batches = kind == LETTER_RESULTS ? work->output_count : 1;
    return count == 0 ? 0 : batches;
}

static size_t batch_length(const job *const work, const uint64_t count) {
    return count * ciphertext_words(intake_params(&work->input));
}

mmpm_status letter_send(const job *const work, const int rank, const letter_kind kind,
                        const heading *const head, mmpm_batch *const *const batches,
                        mmpm_error *const error) {
    const size_t count = batch_count(work, kind, head->count);
    const size_t each = batch_length(work, head->count);
    const size_t length = HEADING_WORDS + count * each;
    uint64_t *const words = malloc(length * sizeof *words);
    if (words == NULL) {
        return OUT_OF_MEMORY(error, "a message");
    }
    memcpy(words, head, sizeof *head);
    for (size_t k = 0; k < count; k++) {
        memcpy(words + HEADING_WORDS + k * each, mmpm_batch_words(batches[k]),
               each * sizeof *words);
    }
    return ranks_send((message){rank, length, words}, (int)kind, error);
}

heading letter_heading(const message *const letter) {
    heading head;
    memcpy(&head, letter->words, sizeof head);
    return head;
}

mmpm_status letter_open(const job *const work, const letter_kind kind, const message *const letter,
                        chunk *const contents, mmpm_error *const error) {
    const heading head = letter_heading(letter);
    contents->position = head.position;
    contents->count = head.count;
    for (size_t k = 0; k < batch_count(work, kind, head.count); k++) {
        TRY(mmpm_batch_like(kind == LETTER_RESULTS ? work->likes[k] : work->input.like,
                            letter->words + HEADING_WORDS + k * batch_length(work, head.count),
                            head.count, &contents->batches[k], error));
    }
    return MMPM_OK;
}
