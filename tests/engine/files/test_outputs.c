/* Writing loses nothing: keys stay, files appear whole, and stopped jobs resume. */
#include "engine/files/records.h"
#include "tests/support/kit.h"

#include <fcntl.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

enum { VALUES = 5000, WIDTH = 6, STRIDE = 8 * WIDTH + CHECKSUM_BYTES };

static key_set keys;
static mmpm_batch *batch; /* VALUES ciphertexts, more than are moved at once */

static const mmpm_writer_options RESUMABLE = {.size = sizeof RESUMABLE, .resumable = true};
static const mmpm_writer_options RESUME = {.size = sizeof RESUME, .resume = true};

static mmpm_status append(mmpm_writer *const writer, const size_t first, const size_t end) {
    mmpm_batch *piece = NULL;
    assert_ok(
        mmpm_batch_like(batch, mmpm_batch_words(batch) + first * WIDTH, end - first, &piece, &why));
    const mmpm_status status = mmpm_writer_append(writer, piece, &why);
    mmpm_batch_free(piece);
    return status;
}

static mmpm_writer *open_writer(const char *const name, const uint64_t count,
                                const mmpm_writer_options *const options) {
    mmpm_writer *writer = NULL;
    assert_ok(mmpm_writer_open(disk_path(name), batch, count, options, &writer, &why));
    return writer;
}

static void finish(mmpm_writer *const writer, const size_t first, const size_t end) {
    assert_ok(append(writer, first, end));
    assert_ok(mmpm_writer_finish(writer, &why));
    mmpm_writer_free(writer);
}

static blob uninterrupted(const size_t count) {
    finish(open_writer("whole", count, NULL), 0, count);
    const blob file = disk_read(disk_path("whole"));
    assert_int_equal(unlink(disk_path("whole")), 0);
    return file;
}

static mode_t mode_of(const char *const name) {
    struct stat status;
    assert_int_equal(lstat(disk_path(name), &status), 0);
    return status.st_mode;
}

static void a_secret_file_is_private(void **const state) {
    (void)state;
    const mode_t before = umask(0);
    disk_write(disk_path("old"), (const uint8_t *)"x", 1);
    assert_ok(mmpm_secret_key_save(keys.secret, disk_path("new"), false, &why));
    assert_ok(mmpm_secret_key_save(keys.secret, disk_path("old"), true, &why));
    assert_ok(mmpm_eval_key_save(keys.eval, disk_path("eval"), false, &why));
    umask(before);
    assert_int_equal(mode_of("new") & 0777, 0600);
    assert_int_equal(mode_of("old") & 0777, 0600);
    assert_int_equal(mode_of("eval") & 0777, 0666);
}

static void nothing_replaces_a_key_unasked(void **const state) {
    (void)state;
    mmpm_writer *const early = open_writer("key", 0, NULL);
    assert_ok(mmpm_secret_key_save(keys.secret, disk_path("key"), false, &why));
    const blob key = disk_read(disk_path("key"));
    assert_refused(mmpm_writer_finish(early, &why), MMPM_ERROR_EXISTS, "key file");
    mmpm_writer_free(early);
    assert_int_equal(symlink("key", disk_path("link")), 0);
    const char *const paths[] = {disk_path("key"), disk_path("link")};
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        assert_refused(mmpm_eval_key_save(keys.eval, paths[i], false, &why), MMPM_ERROR_EXISTS,
                       "--force");
        assert_refused(mmpm_batch_save(batch, paths[i], &why), MMPM_ERROR_EXISTS, "key file");
    }
    assert_int_equal(link(disk_path("key"), disk_path("out.partial")), 0);
    mmpm_writer *writer = NULL;
    assert_refused(mmpm_writer_open(disk_path("out"), batch, 1, &RESUMABLE, &writer, &why),
                   MMPM_ERROR_EXISTS, "in the way");
    assert_true(disk_holds(disk_path("key"), key));
    assert_int_equal(disk_count(), 3);
    free(key.bytes);
}

static void links_are_followed_and_odd_targets_refused(void **const state) {
    (void)state;
    assert_int_equal(symlink("target", disk_path("link")), 0);
    assert_refused(mmpm_batch_save(batch, disk_path("link"), &why), MMPM_ERROR_IO, "to nothing");
    disk_write(disk_path("target"), (const uint8_t *)"old", 3);
    finish(open_writer("link", VALUES, NULL), 0, VALUES);
    const blob whole = uninterrupted(VALUES);
    assert_true(S_ISLNK(mode_of("link")) && disk_holds(disk_path("target"), whole));
    free(whole.bytes);

    assert_int_equal(symlink("target", disk_path("out.partial")), 0);
    mmpm_writer *writer = NULL;
    assert_refused(mmpm_writer_open(disk_path("out"), batch, 1, &RESUMABLE, &writer, &why),
                   MMPM_ERROR_IO, "symbolic");
    assert_refused(mmpm_batch_save(batch, disk_path("."), &why), MMPM_ERROR_IO, "directory");
    assert_refused(mmpm_batch_save(batch, disk_path("no/out"), &why), MMPM_ERROR_IO, "No such");
    assert_refused(mmpm_batch_save(batch, "", &why), MMPM_ERROR_IO, "No such");
    char longest[256] = {0};
    memset(longest, 'x', sizeof longest - 1);
    assert_ok(mmpm_batch_save(batch, disk_path(longest), &why));
    assert_int_equal(disk_count(), 4);
}

static void a_pipe_is_written_directly_and_may_close(void **const state) {
    (void)state;
    assert_int_equal(mkfifo(disk_path("pipe"), 0600), 0);
    const int far_end = open(disk_path("pipe"), O_RDONLY | O_NONBLOCK);
    finish(open_writer("pipe", 2, &RESUME), 0, 2);
    const blob whole = uninterrupted(2);
    uint8_t received[2 * HEADER_BYTES];
    assert_int_equal(read(far_end, received, sizeof received), whole.length);
    assert_memory_equal(received, whole.bytes, whole.length);
    free(whole.bytes);

    assert_true(signal(SIGPIPE, SIG_DFL) != SIG_ERR);
    mmpm_writer *const writer = open_writer("pipe", 2, NULL);
    close(far_end);
    assert_refused(append(writer, 0, 2), MMPM_ERROR_IO, "Broken pipe");
    assert_refused(mmpm_writer_finish(writer, &why), MMPM_ERROR_ARGUMENT, "failed");
    mmpm_writer_free(writer);
    assert_true(S_ISFIFO(mode_of("pipe")));
    assert_int_equal(disk_count(), 1);
}

static void running_out_of_room_keeps_the_old_file_and_the_work(void **const state) {
    (void)state;
    const blob whole = uninterrupted(VALUES);
    const blob old = {(uint8_t *)"old", 3};
    disk_write(disk_path("out"), old.bytes, old.length);
    mmpm_writer *writer = open_writer("out", VALUES, &RESUMABLE);
    struct rlimit before;
    assert_int_equal(getrlimit(RLIMIT_FSIZE, &before), 0);
    const struct rlimit tight = {HEADER_BYTES + 4500 * STRIDE + 9, before.rlim_max};
    assert_int_equal(setrlimit(RLIMIT_FSIZE, &tight), 0);
    const mmpm_status saved = mmpm_batch_save(batch, disk_path("out"), NULL);
    const mmpm_status appended = mmpm_writer_append(writer, batch, &why);
    assert_int_equal(setrlimit(RLIMIT_FSIZE, &before), 0);
    mmpm_writer_free(writer);
    assert_int_equal(saved, MMPM_ERROR_IO);
    assert_refused(appended, MMPM_ERROR_IO, "too large");
    assert_true(disk_holds(disk_path("out"), old));
    assert_int_equal(disk_count(), 2);

    mmpm_reader *reader = NULL;
    assert_refused(mmpm_reader_open(disk_path("out.partial"), &reader, &why), MMPM_ERROR_TRUNCATED,
                   "resume");
    mmpm_file_info info = MMPM_INIT(mmpm_file_info);
    assert_ok(mmpm_file_inspect(disk_path("out.partial"), &info, NULL, &why));
    assert_true(info.count == VALUES && info.bytes == tight.rlim_cur);
    writer = open_writer("out", VALUES, &RESUME);
    assert_int_equal(mmpm_writer_count(writer), 4500);
    finish(writer, 4500, VALUES);
    assert_true(disk_holds(disk_path("out"), whole));
    assert_int_equal(disk_count(), 1);
    free(whole.bytes);
}

static void check_resume(const blob partial, const size_t kept, const blob whole) {
    disk_write(disk_path("out.partial"), partial.bytes, partial.length);
    mmpm_writer *const writer = open_writer("out", 3, &RESUME);
    assert_int_equal(mmpm_writer_count(writer), kept);
    finish(writer, kept, 3);
    assert_true(disk_holds(disk_path("out"), whole));
}

static void a_job_resumes_from_a_cut_or_a_hole(void **const state) {
    (void)state;
    const blob whole = uninterrupted(3);
    const blob partial = uninterrupted(3);
    const size_t edges[] = {1, HEADER_BYTES, HEADER_BYTES + STRIDE, whole.length};
    for (size_t i = 0; i < 3 * COUNT_OF(edges); i++) {
        const size_t length = edges[i / 3] + i % 3 - 1;
        const size_t kept = length < HEADER_BYTES ? 0 : (length - HEADER_BYTES) / STRIDE;
        check_resume((blob){partial.bytes, length}, kept, whole);
    }
    memset(partial.bytes + HEADER_BYTES + STRIDE, 0, STRIDE);
    check_resume(partial, 1, whole);
    free(partial.bytes);
    free(whole.bytes);
}

static void only_the_same_job_resumes_and_only_once_at_a_time(void **const state) {
    (void)state;
    mmpm_writer *writer = open_writer("out", 3, &RESUMABLE);
    assert_ok(append(writer, 0, 2));
    const blob partial = disk_read(disk_path("out.partial"));
    const char *const path = disk_path("out");
    mmpm_writer *second = NULL;
    assert_refused(mmpm_writer_open(path, batch, 3, &RESUMABLE, &second, &why), MMPM_ERROR_EXISTS,
                   "another job");
    mmpm_writer_free(writer);

    const uint8_t label[MMPM_LABEL_BYTES] = {1};
    const mmpm_writer_options relabelled = {.size = sizeof RESUME, .label = label, .resume = true};
    const key_set other = kit_keys(kit_ternary_spec(), 2);
    mmpm_batch *const foreign = kit_encrypt(other, NULL, 0, NULL);
    assert_refused(mmpm_writer_open(path, batch, 3, &relabelled, &second, &why),
                   MMPM_ERROR_MISMATCH, "table");
    assert_refused(mmpm_writer_open(path, batch, 4, &RESUME, &second, &why), MMPM_ERROR_MISMATCH,
                   "input or shard");
    assert_refused(mmpm_writer_open(path, foreign, 3, &RESUME, &second, &why), MMPM_ERROR_MISMATCH,
                   "key set");
    assert_true(disk_holds(disk_path("out.partial"), partial));
    writer = open_writer("out", 3, &RESUMABLE);
    assert_int_equal(mmpm_writer_count(writer), 0);
    mmpm_writer_free(writer);
    mmpm_batch_free(foreign);
    kit_free_keys(other);
    free(partial.bytes);
}

static void a_writer_takes_exactly_its_own_job(void **const state) {
    (void)state;
    mmpm_writer *writer = open_writer("out", 3, NULL);
    mmpm_batch *const unrelated = kit_encrypt(keys, (int64_t[]){0}, 1, NULL);
    assert_refused(mmpm_writer_append(writer, unrelated, &why), MMPM_ERROR_MISMATCH, "origin");
    mmpm_batch_free(unrelated);
    mmpm_batch *const related =
        kit_encrypt(keys, (int64_t[]){0}, 1, &(mmpm_encrypt_options){.follows = batch});
    assert_ok(mmpm_writer_append(writer, related, &why));
    mmpm_batch_free(related);
    assert_refused(append(writer, 0, 3), MMPM_ERROR_MISMATCH, "room for 2");
    assert_refused(mmpm_writer_finish(writer, &why), MMPM_ERROR_MISMATCH, "1 of its 3");
    mmpm_writer_free(writer);
    const mmpm_writer_options shard = {.size = sizeof shard, .first = 8, .total = 10};
    assert_refused(mmpm_writer_open(disk_path("out"), batch, 3, &shard, &writer, &why),
                   MMPM_ERROR_ARGUMENT, "not part of");
    assert_int_equal(disk_count(), 0);
}

static void append_shard(const char *const name, const size_t first, mmpm_writer *const merged,
                         uint8_t digest[const MMPM_DIGEST_BYTES]) {
    mmpm_reader *reader = NULL;
    mmpm_batch *piece = NULL;
    mmpm_file_info info = MMPM_INIT(mmpm_file_info);
    assert_ok(mmpm_reader_open(disk_path(name), &reader, &why));
    mmpm_reader_describe(reader, &info);
    assert_true(info.first == first && info.total == VALUES);
    assert_ok(mmpm_reader_verify(reader, digest, &why));
    assert_refused(mmpm_reader_read(reader, 1, info.count, &piece, &why), MMPM_ERROR_ARGUMENT,
                   "holds");
    const size_t cuts[] = {0, info.count / 9, info.count};
    for (size_t i = 0; i < 2; i++) {
        assert_ok(mmpm_reader_read(reader, cuts[i], cuts[i + 1] - cuts[i], &piece, &why));
        assert_ok(mmpm_writer_append(merged, piece, &why));
        mmpm_batch_free(piece);
    }
    mmpm_reader_free(reader);
}

static void merged_shards_are_the_unsharded_file(void **const state) {
    (void)state;
    const size_t cuts[] = {0, 100, 100, VALUES};
    uint8_t digests[3][MMPM_DIGEST_BYTES];
    mmpm_writer *const merged = open_writer("merged", VALUES, NULL);
    for (size_t i = 0; i < 3; i++) {
        const mmpm_writer_options shard = {.size = sizeof shard, .first = cuts[i], .total = VALUES};
        finish(open_writer("shard", cuts[i + 1] - cuts[i], &shard), cuts[i], cuts[i + 1]);
        append_shard("shard", cuts[i], merged, digests[i]);
    }
    finish(merged, 0, 0);
    const blob whole = uninterrupted(VALUES);
    assert_true(disk_holds(disk_path("merged"), whole));
    free(whole.bytes);

    /* The first shard's header again, over other ciphertexts. */
    const mmpm_writer_options shard = {.size = sizeof shard, .total = VALUES};
    mmpm_writer *const spare = open_writer("spare", VALUES, NULL);
    finish(open_writer("shard", 100, &shard), 1, 101);
    append_shard("shard", 0, spare, digests[1]);
    assert_memory_not_equal(digests[0], digests[1], MMPM_DIGEST_BYTES);
    mmpm_writer_free(spare);
}

static int set_up(void **const state) {
    (void)state;
    static const int64_t zeros[VALUES];
    keys = kit_keys(kit_ternary_spec(), 1);
    batch = kit_encrypt(keys, zeros, VALUES, NULL);
    return 0;
}

static int tear_down(void **const state) {
    (void)state;
    mmpm_batch_free(batch);
    kit_free_keys(keys);
    return 0;
}

static int clear(void **const state) {
    (void)state;
    disk_clear();
    return 0;
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(a_secret_file_is_private, clear),
        cmocka_unit_test_setup(nothing_replaces_a_key_unasked, clear),
        cmocka_unit_test_setup(links_are_followed_and_odd_targets_refused, clear),
        cmocka_unit_test_setup(a_pipe_is_written_directly_and_may_close, clear),
        cmocka_unit_test_setup(running_out_of_room_keeps_the_old_file_and_the_work, clear),
        cmocka_unit_test_setup(a_job_resumes_from_a_cut_or_a_hole, clear),
        cmocka_unit_test_setup(only_the_same_job_resumes_and_only_once_at_a_time, clear),
        cmocka_unit_test_setup(a_writer_takes_exactly_its_own_job, clear),
        cmocka_unit_test_setup(merged_shards_are_the_unsharded_file, clear),
    };
    return cmocka_run_group_tests(tests, set_up, tear_down) != 0;
}
