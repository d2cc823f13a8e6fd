/* After the heading, each batch is a word with its length in bytes, and then its file. */
#include "cli/job/letter.h"

#include "base/error.h"
#include "base/numbers.h"

#include <stdlib.h>
#include <string.h>

enum { HEADING_WORDS = sizeof(heading) / sizeof(uint64_t) };

static size_t batch_words(const size_t bytes) { return 1 + divide_up(bytes, sizeof(uint64_t)); }

/* Without words, it only finds the letter's length. */
static mmpm_status write_batches(mmpm_batch *const *const batches, const size_t count,
                                 message *const letter, mmpm_error *const error) {
    size_t at = HEADING_WORDS;
    for (size_t k = 0; k < count; k++) {
        size_t bytes = 0;
        TRY(mmpm_batch_to_bytes(batches[k], 0, NULL, &bytes, error));
        if (letter->words != NULL) {
            letter->words[at] = bytes;
            TRY(mmpm_batch_to_bytes(batches[k], bytes, letter->words + at + 1, &bytes, error));
        }
        at += batch_words(bytes);
    }
    letter->length = at;
    return MMPM_OK;
}

mmpm_status letter_send(const int rank, const letter_kind kind, const heading *const head,
                        mmpm_batch *const *const batches, const size_t count,
                        mmpm_error *const error) {
    message letter = {.rank = rank};
    TRY(write_batches(batches, count, &letter, error));
    letter.words = calloc(letter.length, sizeof *letter.words);
    if (letter.words == NULL) {
        return OUT_OF_MEMORY(error, "a message");
    }
    memcpy(letter.words, head, sizeof *head);
    const mmpm_status status = write_batches(batches, count, &letter, error);
    if (status != MMPM_OK) {
        free(letter.words);
        return status;
    }
    return ranks_send(letter, (int)kind, error);
}

heading letter_heading(const message *const letter) {
    heading head;
    memcpy(&head, letter->words, sizeof head);
    return head;
}

mmpm_status letter_open(const message *const letter, mmpm_batch **const batches, const size_t count,
                        mmpm_error *const error) {
    const uint64_t *at = letter->words + HEADING_WORDS;
    for (size_t k = 0; k < count; k++, at += batch_words(*at)) {
        TRY(mmpm_batch_from_bytes(at + 1, *at, &batches[k], error));
    }
    return MMPM_OK;
}
