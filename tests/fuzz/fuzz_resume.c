/* The sealed input is a job's finished file. Whatever PATH.partial holds, resuming either refuses
 * and leaves it alone, or ends in the bytes that writing the job afresh gives. A partial file of
 * format 1 says less of its noise, so there only the ciphertexts must be the same. */
#include "tests/fuzz/sealed.h"

#include <string.h>
#include <unistd.h>

enum { IN_LABEL = 255 }; /* the offset of a byte of the label, in every format */

static void append_range(const mmpm_reader *const job, const uint64_t first, const uint64_t end,
                         mmpm_writer *const writer) {
    mmpm_batch *rest = NULL;
    EXPECT(first <= end && mmpm_reader_read(job, first, end - first, &rest, NULL) == MMPM_OK);
    EXPECT(mmpm_writer_append(writer, rest, NULL) == MMPM_OK);
    mmpm_batch_free(rest);
}

/* Writes the job to "out", unless the writer refuses to start. */
static bool write_job(const mmpm_reader *const job, const bool resuming) {
    mmpm_file_info info = MMPM_INIT(mmpm_file_info);
    mmpm_reader_describe(job, &info);
    const mmpm_writer_options options = {.size = sizeof options,
                                         .first = info.first,
                                         .total = info.total,
                                         .label = info.label,
                                         .resume = resuming,
                                         .shape = &info.shape};
    mmpm_batch *like = NULL;
    EXPECT(mmpm_reader_read(job, 0, 0, &like, NULL) == MMPM_OK);
    mmpm_writer *writer = NULL;
    mmpm_error error;
    const bool started =
        mmpm_writer_open(disk_path("out"), like, info.count, &options, &writer, &error) == MMPM_OK;
    if (started) {
        append_range(job, mmpm_writer_count(writer), info.count, writer);
        EXPECT(mmpm_writer_finish(writer, NULL) == MMPM_OK);
    }
    mmpm_writer_free(writer);
    mmpm_batch_free(like);
    return started;
}

static bool same_words(const mmpm_reader *const a, const mmpm_reader *const b, const size_t count) {
    mmpm_batch *ours = NULL;
    mmpm_batch *theirs = NULL;
    EXPECT(mmpm_reader_read(a, 0, count, &ours, NULL) == MMPM_OK);
    EXPECT(mmpm_reader_read(b, 0, count, &theirs, NULL) == MMPM_OK);
    mmpm_spec spec = MMPM_INIT(mmpm_spec);
    mmpm_params_spec(mmpm_batch_params(ours), &spec);
    const size_t bytes = count * (spec.n + 1) * sizeof(uint64_t);
    const bool same =
        count == 0 || memcmp(mmpm_batch_words(ours), mmpm_batch_words(theirs), bytes) == 0;
    mmpm_batch_free(ours);
    mmpm_batch_free(theirs);
    return same;
}

static void resume(const mmpm_reader *const job, const blob fresh, const blob partial) {
    disk_write(disk_path("out.partial"), partial.bytes, partial.length);
    if (!write_job(job, true)) {
        EXPECT(disk_holds(disk_path("out.partial"), partial));
        return;
    }
    EXPECT(access(disk_path("out.partial"), F_OK) != 0);
    mmpm_file_info info = MMPM_INIT(mmpm_file_info);
    mmpm_reader_describe(job, &info);
    mmpm_reader *resumed = NULL;
    EXPECT(mmpm_reader_open(disk_path("out"), &resumed, NULL) == MMPM_OK);
    if (info.version == 1) {
        EXPECT(same_words(job, resumed, info.count));
    } else {
        /* A kept record may have spare bits set in its last byte, which copying clears. */
        EXPECT(write_job(resumed, false) && disk_holds(disk_path("out"), fresh));
    }
    mmpm_reader_free(resumed);
}

/* The label says where the job stopped and which byte then went bad. */
static void damage(const uint8_t *const label, blob *const partial) {
    const size_t lost = (label[0] | (size_t)label[1] << 8) % (partial->length + 1);
    partial->bytes[(label[2] | (size_t)label[3] << 8) % partial->length] ^= label[4];
    partial->length -= lost;
}

int LLVMFuzzerTestOneInput(const uint8_t *const data, const size_t size) {
    const blob whole = disk_seal(data, size, MOST_SEALED_BYTES);
    disk_write(disk_path("job"), whole.bytes, whole.length);
    mmpm_reader *job = NULL;
    if (whole.length <= MOST_SEALED_BYTES &&
        mmpm_reader_open(disk_path("job"), &job, NULL) == MMPM_OK) {
        EXPECT(write_job(job, false));
        const blob fresh = disk_read(disk_path("out"));
        resume(job, fresh, (blob){(uint8_t *)data, size});

        mmpm_file_info info = MMPM_INIT(mmpm_file_info);
        mmpm_reader_describe(job, &info);
        blob partial = disk_read(disk_path("job"));
        damage(info.label, &partial);
        resume(job, fresh, partial);
        free(partial.bytes);

        /* The same job on another day: only the label differs. */
        partial = disk_read(disk_path("job"));
        partial.bytes[IN_LABEL] ^= 1;
        const blob foreign = disk_seal(partial.bytes, partial.length, MOST_SEALED_BYTES);
        resume(job, fresh, foreign);
        free(foreign.bytes);
        free(fresh.bytes);
        free(partial.bytes);
    }
    mmpm_reader_free(job);
    free(whole.bytes);
    return 0;
}
