#include "cli/job/digest.h"

#include "base/error.h"
#include "cli/report.h"

#include <endian.h>
#include <pthread.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>

enum {
    SAMPLES = 256,     /* of the whole file, in every shard's label */
    PIECE_COUNT = 256, /* read at once */
    LEAST_PER_THREAD = 4 * PIECE_COUNT,
    MOST_READERS = 16 /* more would only wait for the disk */
};

mmpm_status digest_batch(const mmpm_batch *const batch, uint8_t digest[const LABEL_PART],
                         mmpm_error *const error) {
    size_t length = 0;
    TRY(mmpm_batch_to_bytes(batch, 0, NULL, &length, error));
    uint8_t *const bytes = malloc(length);
    if (bytes == NULL) {
        return OUT_OF_MEMORY(error, "a digest");
    }
    const mmpm_status status = mmpm_batch_to_bytes(batch, length, bytes, &length, error);
    if (status == MMPM_OK) {
        (void)crypto_generichash(digest, LABEL_PART, bytes, length, NULL, 0);
    }
    free(bytes);
    return status;
}

static void add_one(const uint64_t index, const void *const contents, const size_t bytes,
                    uint8_t digest[const LABEL_PART]) {
    const uint64_t stored = htole64(index);
    crypto_generichash_state hash;
    (void)crypto_generichash_init(&hash, NULL, 0, LABEL_PART);
    (void)crypto_generichash_update(&hash, (const uint8_t *)&stored, sizeof stored);
    (void)crypto_generichash_update(&hash, contents, bytes);
    uint8_t own[LABEL_PART];
    (void)crypto_generichash_final(&hash, own, LABEL_PART);
    label_fold(own, digest);
}

/* A packed value has no words of its own, so its block's digest stands for them. */
static mmpm_status add_packed(const intake *const input, uint64_t first, const uint64_t end,
                              uint8_t digest[const LABEL_PART], mmpm_error *const error) {
    const uint64_t block = batch_info_of(input->like).block;
    for (uint64_t start = first - first % block; first < end; start += block) {
        mmpm_batch *piece = NULL;
        TRY(mmpm_reader_read(input->reader, start, smaller(block, input->file.count - start),
                             &piece, error));
        uint8_t contents[LABEL_PART];
        const mmpm_status status = digest_batch(piece, contents, error);
        mmpm_batch_free(piece);
        TRY(status);
        for (; first < smaller(end, start + block); first++) {
            add_one(first, contents, sizeof contents, digest);
        }
    }
    return MMPM_OK;
}

mmpm_status digest_add(const intake *const input, uint64_t first, const uint64_t end,
                       uint8_t digest[const LABEL_PART], mmpm_error *const error) {
    if (input->file.form == MMPM_FORM_PACKED) {
        return add_packed(input, first, end, digest, error);
    }
    const size_t width = ciphertext_words(intake_params(input));
    for (; first < end; first += PIECE_COUNT) {
        const size_t count = smaller(PIECE_COUNT, end - first);
        mmpm_batch *piece = NULL;
        TRY(mmpm_reader_read(input->reader, first, count, &piece, error));
        for (size_t i = 0; i < count; i++) {
            add_one(first + i, mmpm_batch_words(piece) + i * width, width * sizeof(uint64_t),
                    digest);
        }
        mmpm_batch_free(piece);
    }
    return MMPM_OK;
}

typedef struct reading {
    const intake *input;
    uint64_t first;
    uint64_t end;
    uint8_t digest[LABEL_PART];
    mmpm_status status;
    mmpm_error error;
} reading;

static void *reader_main(void *const context) {
    reading *const part = context;
    part->status = digest_add(part->input, part->first, part->end, part->digest, &part->error);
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

/* A header says how its ciphertexts were made. The samples are for files whose header leaves that
 * open, such as those of a C program that gives its imports no names. */
static mmpm_status digest_source(const intake *const input, uint8_t digest[const LABEL_PART],
                                 mmpm_error *const error) {
    const uint64_t count = input->file.count;
    const uint64_t samples = smaller(count, SAMPLES);
    memcpy(digest, input->file.header_digest, LABEL_PART);
    for (uint64_t i = 0; i < samples; i++) {
        const uint64_t index = i * (count - 1) / larger(samples - 1, 1);
        TRY(digest_add(input, index, index + 1, digest, error));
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
