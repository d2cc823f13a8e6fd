#include "cli/job/digest.h"

#include "base/error.h"

#include <endian.h>
#include <pthread.h>
#include <sodium.h>
#include <string.h>

enum {
    SAMPLES = 256,     /* of the whole file, in every shard's label */
    PIECE_COUNT = 256, /* read at once */
    LEAST_PER_THREAD = 4 * PIECE_COUNT,
    MOST_READERS = 16 /* more would only wait for the disk */
};

/* The digest of some ciphertexts is the exclusive or of each one's, which covers its index. So it
 * does not depend on how they are split between threads or shards. */
typedef struct reading {
    const intake *input;
    uint64_t first;
    uint64_t end;
    uint8_t digest[LABEL_PART];
    mmpm_status status;
    mmpm_error error;
} reading;

static void add_ciphertext(const uint64_t index, const uint64_t *const words, const size_t width,
                           uint8_t digest[const LABEL_PART]) {
    const uint64_t stored = htole64(index);
    crypto_generichash_state hash;
    (void)crypto_generichash_init(&hash, NULL, 0, LABEL_PART);
    (void)crypto_generichash_update(&hash, (const uint8_t *)&stored, sizeof stored);
    (void)crypto_generichash_update(&hash, (const uint8_t *)words, width * sizeof *words);
    uint8_t own[LABEL_PART];
    (void)crypto_generichash_final(&hash, own, LABEL_PART);
    label_fold(own, digest);
}

static mmpm_status add_range(const intake *const input, uint64_t first, const uint64_t end,
                             uint8_t digest[const LABEL_PART], mmpm_error *const error) {
    const size_t width = ciphertext_words(intake_params(input));
    for (; first < end; first += PIECE_COUNT) {
        const size_t count = smaller(PIECE_COUNT, end - first);
        mmpm_batch *piece = NULL;
        TRY(mmpm_reader_read(input->reader, first, count, &piece, error));
        for (size_t i = 0; i < count; i++) {
            add_ciphertext(first + i, mmpm_batch_words(piece) + i * width, width, digest);
        }
        mmpm_batch_free(piece);
    }
    return MMPM_OK;
}

static void *reader_main(void *const context) {
    reading *const part = context;
    part->status = add_range(part->input, part->first, part->end, part->digest, &part->error);
    return NULL;
}

static mmpm_status digest_range(const intake *const input, const uint64_t first,
                                const uint64_t count, const uint32_t threads,
                                uint8_t digest[const LABEL_PART], mmpm_error *const error) {
    const size_t readers =
        larger(1, smaller(smaller(threads, MOST_READERS), count / LEAST_PER_THREAD));
    reading parts[MOST_READERS];
    pthread_t helpers[MOST_READERS];
    bool started[MOST_READERS];
    for (size_t r = 0; r < readers; r++) {
        parts[r] =
            (reading){input, first + count * r / readers, .end = first + count * (r + 1) / readers};
        started[r] = r > 0 && pthread_create(&helpers[r], NULL, reader_main, &parts[r]) == 0;
    }
    mmpm_status status = MMPM_OK;
    for (size_t r = 0; r < readers; r++) {
        if (started[r]) {
            (void)pthread_join(helpers[r], NULL);
        } else {
            (void)reader_main(&parts[r]);
        }
        label_fold(parts[r].digest, digest);
        if (status == MMPM_OK && parts[r].status != MMPM_OK) {
            status = parts[r].status;
            *error = parts[r].error;
        }
    }
    return status;
}

/* A header says how its ciphertexts were made, which does not tell two imports apart. */
static mmpm_status digest_source(const intake *const input, uint8_t digest[const LABEL_PART],
                                 mmpm_error *const error) {
    const uint64_t count = input->file.count;
    const uint64_t samples = smaller(count, SAMPLES);
    memcpy(digest, input->file.header_digest, LABEL_PART);
    for (uint64_t i = 0; i < samples; i++) {
        const uint64_t index = i * (count - 1) / larger(samples - 1, 1);
        TRY(add_range(input, index, index + 1, digest, error));
    }
    return MMPM_OK;
}

mmpm_status digest_input(const intake *const input, const uint64_t first, const uint64_t count,
                         const uint32_t threads, job_label *const label, mmpm_error *const error) {
    /* Release 1.0.0 may have done part of a job on such a file, and the labels must agree. */
    if (input->file.version == 1) {
        uint8_t whole[MMPM_DIGEST_BYTES];
        TRY(mmpm_reader_verify(input->reader, whole, error));
        memcpy(label->source, input->file.key_id, LABEL_PART);
        memcpy(label->range, whole, LABEL_PART);
        return MMPM_OK;
    }
    TRY(digest_source(input, label->source, error));
    memset(label->range, 0, LABEL_PART);
    return digest_range(input, first, count, threads, label->range, error);
}
