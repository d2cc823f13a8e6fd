/* A ciphertext file that loads can be used in sums, and is written back with the same contents. */
#include "engine/batch/batch.h"
#include "tests/fuzz/sealed.h"

#include <string.h>

/* A seeded file is thousands of times larger in memory. */
enum { MOST_VALUES = 600 };

static void rewrite(const mmpm_batch *const batch, const mmpm_file_info *const info) {
    const mmpm_writer_options options = {.size = sizeof options,
                                         .first = info->first,
                                         .total = info->total,
                                         .label = info->label,
                                         .shape = &info->shape};
    mmpm_writer *writer = NULL;
    EXPECT(mmpm_writer_open(disk_path("copy"), batch, info->count, &options, &writer, NULL) == 0);
    EXPECT(mmpm_writer_append(writer, batch, NULL) == MMPM_OK);
    EXPECT(mmpm_writer_finish(writer, NULL) == MMPM_OK);
    mmpm_writer_free(writer);
    mmpm_batch *again = NULL;
    EXPECT(mmpm_batch_load(disk_path("copy"), &again, NULL) == MMPM_OK);
    const size_t words = batch->form == MMPM_FORM_PACKED
                             ? 2 * batch_blocks(batch) * batch->params.spec.N
                             : batch->count * batch_width(batch);
    EXPECT(memcmp(again->words, batch->words, words * sizeof(uint64_t)) == 0);
    EXPECT(encoding_difference(&again->encoding, &batch->encoding) == NULL);
    mmpm_batch_free(again);
}

/* The label is free for any bytes, so it supplies the weights. Any sum must be a valid file. */
static void add_up(const mmpm_batch *const batch, const uint8_t *const label) {
    int64_t numbers[3];
    memcpy(numbers, label, sizeof numbers);
    const mmpm_term terms[] = {{numbers[0], batch}, {numbers[1], batch}};
    const mmpm_linear_options options = {
        .size = sizeof options, .constant = numbers[2], .sign = label[sizeof numbers] % 3};
    mmpm_batch *sum = NULL;
    if (mmpm_linear(terms, 2, &options, &sum, NULL) == MMPM_OK) {
        EXPECT(mmpm_batch_save(sum, "/dev/null", NULL) == MMPM_OK);
        mmpm_batch_free(sum);
    }
    if (mmpm_sum(batch, NULL, NULL, &sum, NULL) == MMPM_OK) {
        EXPECT(mmpm_batch_save(sum, "/dev/null", NULL) == MMPM_OK);
        mmpm_batch_free(sum);
    }
}

static void try_file(const uint8_t *const bytes, const size_t length) {
    disk_write(disk_path("input"), bytes, length);
    mmpm_reader *reader = NULL;
    mmpm_error error;
    if (mmpm_reader_open(disk_path("input"), &reader, &error) != MMPM_OK) {
        return;
    }
    mmpm_file_info info = MMPM_INIT(mmpm_file_info);
    mmpm_reader_describe(reader, &info);
    uint8_t digest[MMPM_DIGEST_BYTES];
    mmpm_batch *batch = NULL;
    if (info.count > MOST_VALUES) {
        mmpm_reader_free(reader);
        return;
    }
    const mmpm_status status = mmpm_reader_read(reader, 0, info.count, &batch, &error);
    EXPECT(mmpm_reader_verify(reader, digest, &error) == status);
    if (status == MMPM_OK) {
        rewrite(batch, &info);
        add_up(batch, info.label);
    }
    mmpm_batch_free(batch);
    mmpm_reader_free(reader);
}

int LLVMFuzzerTestOneInput(const uint8_t *const data, const size_t size) {
    return try_raw_and_sealed(data, size, try_file);
}
