/* Damaged, forged and misplaced files each get their own error. */
#include "base/bytes.h"
#include "engine/files/key_file.h"
#include "sched/sched.h"
#include "tests/support/kit.h"

#include <fcntl.h>
#include <math.h>
#include <sys/stat.h>
#include <unistd.h>

#define FIXTURE(name) MMPM_SOURCE_DIR "/tests/fixtures/v1/" name

#define V2(name) MMPM_SOURCE_DIR "/tests/fixtures/v2/" name

static const char *const FIXTURES[] = {
    [MMPM_FILE_SECRET_KEY] = FIXTURE("ternary.secret"),
    [MMPM_FILE_EVAL_KEY] = FIXTURE("ternary.eval"),
    [MMPM_FILE_CIPHERTEXTS] = FIXTURE("ternary.ct"),
    [MMPM_FILE_PUBLIC_KEY] = V2("small.public"),
};

#define EACH_KIND(kind)                                                                            \
    for (mmpm_file_kind kind = MMPM_FILE_SECRET_KEY; (kind) <= MMPM_FILE_PUBLIC_KEY; (kind)++)

/* mmpm_eval_key_load without its look at the free memory, which would take most of the time. */
static mmpm_status load_eval(const char *const path, mmpm_eval_key **const eval) {
    return eval_key_load((origin){.path = path}, UINT64_MAX, (task_runner){sched_for, 2}, eval,
                         &why);
}

static mmpm_status load(const char *const path, const mmpm_file_kind kind) {
    key_set keys = {0};
    mmpm_batch *batch = NULL;
    mmpm_public_key *public_key = NULL;
    const mmpm_status status =
        kind == MMPM_FILE_PUBLIC_KEY   ? mmpm_public_key_load(path, &public_key, &why)
        : kind == MMPM_FILE_SECRET_KEY ? mmpm_secret_key_load(path, &keys.secret, &why)
        : kind == MMPM_FILE_EVAL_KEY   ? load_eval(path, &keys.eval)
                                       : mmpm_batch_load(path, &batch, &why);
    assert_int_equal(keys.secret || keys.eval || public_key || batch, status == MMPM_OK);
    kit_free_keys(keys);
    mmpm_public_key_free(public_key);
    mmpm_batch_free(batch);
    return status;
}

static mmpm_status load_bytes(const blob file, const mmpm_file_kind kind) {
    disk_write(disk_path("file"), file.bytes, file.length);
    return load(disk_path("file"), kind);
}

static void a_file_cut_at_any_byte_is_truncated(void **const state) {
    (void)state;
    EACH_KIND(kind) {
        const blob file = disk_read(FIXTURES[kind]);
        assert_refused(load_bytes((blob){file.bytes, file.length + 1}, kind), MMPM_ERROR_CORRUPT,
                       "after its end");
        assert_ok(load_bytes(file, kind));
        for (size_t length = file.length; length-- > 0;) {
            assert_int_equal(truncate(disk_path("file"), (off_t)length), 0);
            assert_refused(load(disk_path("file"), kind), MMPM_ERROR_TRUNCATED, "truncated");
        }
        free(file.bytes);
    }
}

static void flip(const int descriptor, const size_t bit) {
    uint8_t byte = 0;
    assert_int_equal(pread(descriptor, &byte, 1, (off_t)(bit / 8)), 1);
    byte ^= (uint8_t)(1U << bit % 8);
    assert_int_equal(pwrite(descriptor, &byte, 1, (off_t)(bit / 8)), 1);
}

/* The smallest valid key keeps the number of bits down. */
static void save_tiny_eval_key(const char *const path) {
    mmpm_spec spec = kit_ternary_spec();
    spec.n = 1;
    spec.N = LEAST_DEGREE;
    spec.p_fail = 0;
    const key_set keys = kit_keys(spec, 1);
    assert_ok(mmpm_eval_key_save(keys.eval, path, true, &why));
    kit_free_keys(keys);
}

static void any_flipped_bit_is_noticed(void **const state) {
    (void)state;
    save_tiny_eval_key(disk_path("tiny"));
    EACH_KIND(kind) {
        const blob file =
            disk_read(kind == MMPM_FILE_EVAL_KEY ? disk_path("tiny") : FIXTURES[kind]);
        assert_ok(load_bytes(file, kind));
        const int descriptor = open(disk_path("file"), O_RDWR);
        for (size_t bit = 0; bit < 8 * file.length; bit++) {
            flip(descriptor, bit);
            assert_refused(load(disk_path("file"), kind),
                           bit < 64 ? MMPM_ERROR_FILE_KIND : MMPM_ERROR_CORRUPT,
                           bit < 64 ? "not an mmpm" : "checksum");
            flip(descriptor, bit);
        }
        close(descriptor);
        free(file.bytes);
    }
}

static void small_ciphertexts_in_memory_are_held_to_the_same(void **const state) {
    (void)state;
    const char *const paths[] = {V2("seeded.ct"), V2("packed.ct")};
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        const blob file = disk_read(paths[i]);
        for (size_t length = 0; length < file.length; length++) {
            assert_refused(mmpm_batch_from_bytes(file.bytes, length, &kit_made, &why),
                           MMPM_ERROR_TRUNCATED, "truncated");
        }
        for (size_t bit = 64; bit < 8 * file.length; bit++) {
            file.bytes[bit / 8] ^= (uint8_t)(1U << bit % 8);
            assert_refused(mmpm_batch_from_bytes(file.bytes, file.length, &kit_made, &why),
                           MMPM_ERROR_CORRUPT, "checksum");
            file.bytes[bit / 8] ^= (uint8_t)(1U << bit % 8);
        }
        free(file.bytes);
    }
}

static void each_block_of_a_large_key_is_checked(void **const state) {
    (void)state;
    mmpm_spec spec = toy_spec(4, MMPM_DOMAIN_PADDED);
    spec.n = 300;
    const key_set keys = kit_keys(spec, 1);
    assert_ok(mmpm_eval_key_save(keys.eval, disk_path("large"), true, &why));
    mmpm_eval_key *loaded = NULL;
    assert_ok(mmpm_eval_key_load(disk_path("large"), 3, &loaded, &why));
    assert_ok(mmpm_eval_key_save(loaded, disk_path("again"), true, &why));
    const blob file = disk_read(disk_path("large"));
    assert_true(disk_holds(disk_path("again"), file));
    mmpm_prediction prediction = MMPM_INIT(mmpm_prediction);
    mmpm_params_predict(mmpm_eval_key_params(loaded), &prediction);
    assert_int_equal(prediction.eval_key_bytes, file.length);

    const char *const blocks[] = {"block 1 of 3", "block 2 of 3", "block 3 of 3"};
    for (size_t i = 0; i < COUNT_OF(blocks); i++) {
        file.bytes[i * KEY_RECORD_BYTES + 2000] ^= 4;
        assert_refused(load_bytes(file, MMPM_FILE_EVAL_KEY), MMPM_ERROR_CORRUPT, blocks[i]);
        file.bytes[i * KEY_RECORD_BYTES + 2000] ^= 4;
    }
    free(file.bytes);
    mmpm_eval_key_free(loaded);
    kit_free_keys(keys);
}

static void a_record_is_valid_only_in_its_own_place(void **const state) {
    (void)state;
    const blob file = disk_read(FIXTURES[MMPM_FILE_CIPHERTEXTS]);
    const size_t stride = (file.length - header_bytes(1)) / 4;
    file.bytes[232] ^= 1; /* in the label */
    const blob other_job = disk_seal(file.bytes, file.length, file.length);
    file.bytes[232] ^= 1;
    assert_ok(load_bytes(other_job, MMPM_FILE_CIPHERTEXTS));
    memcpy(other_job.bytes + header_bytes(1), file.bytes + header_bytes(1), stride);
    assert_refused(load_bytes(other_job, MMPM_FILE_CIPHERTEXTS), MMPM_ERROR_CORRUPT, "1 of 4");
    memcpy(file.bytes + header_bytes(1) + 2 * stride, file.bytes + header_bytes(1), stride);
    assert_refused(load_bytes(file, MMPM_FILE_CIPHERTEXTS), MMPM_ERROR_CORRUPT, "3 of 4");
    free(other_job.bytes);
    free(file.bytes);
}

static void the_wrong_file_is_named_for_what_it_is(void **const state) {
    (void)state;
    assert_int_equal(mkfifo(disk_path("pipe"), 0600), 0);
    EACH_KIND(wanted) {
        EACH_KIND(kind) {
            assert_refused(load(FIXTURES[kind], wanted),
                           kind == wanted ? MMPM_OK : MMPM_ERROR_FILE_KIND, file_kind_name(kind));
        }
        assert_refused(load(MMPM_SOURCE_DIR "/LICENSE", wanted), MMPM_ERROR_FILE_KIND, "not an");
        assert_refused(load(MMPM_SOURCE_DIR, wanted), MMPM_ERROR_IO, "directory");
        if (wanted != MMPM_FILE_CIPHERTEXTS) {
            assert_refused(load(disk_path("pipe"), wanted), MMPM_ERROR_IO, "pipe");
        }
        assert_refused(load(disk_path("missing"), wanted), MMPM_ERROR_IO, "No such file");
    }
}

static mmpm_status load_forged(const char *const path, const mmpm_file_kind kind,
                               const size_t offset, const size_t width, const uint64_t value) {
    const blob file = disk_read(path);
    uint8_t bytes[8];
    bytes_store(value, bytes);
    memcpy(file.bytes + offset, bytes, width);
    const blob sealed = disk_seal(file.bytes, file.length, file.length);
    const mmpm_status status = load_bytes(sealed, kind);
    free(sealed.bytes);
    free(file.bytes);
    return status;
}

/* The offsets are those of docs/formats.md. */
static void forged_fields_are_checked_like_typed_ones(void **const state) {
    (void)state;
    const mmpm_file_kind secret = MMPM_FILE_SECRET_KEY;
    const mmpm_file_kind eval = MMPM_FILE_EVAL_KEY;
    const mmpm_file_kind batch = MMPM_FILE_CIPHERTEXTS;
    const struct {
        mmpm_file_kind kind;
        mmpm_status status;
        size_t offset;
        size_t width;
        uint64_t value;
        const char *words;
    } cases[] = {
        {secret, MMPM_ERROR_VERSION, 8, 4, 3, "upgrade"},
        {eval, MMPM_ERROR_VERSION, 8, 4, 3, "version 3"},
        {batch, MMPM_ERROR_VERSION, 8, 4, UINT32_MAX, "upgrade"},
        {batch, MMPM_ERROR_CORRUPT, 8, 4, 0, "header"},
        {batch, MMPM_ERROR_CORRUPT, 12, 4, 4, "kind 4"},
        {eval, MMPM_ERROR_CORRUPT, 32, 8, 1, "modulus"},
        {eval, MMPM_ERROR_LIMIT, 56, 4, UINT32_MAX, "n is"},
        {eval, MMPM_ERROR_TRUNCATED, 56, 4, LIMIT_DIMENSION, "of its"},
        {eval, MMPM_ERROR_CORRUPT, 64, 4, 48, "power of two"},
        {eval, MMPM_ERROR_CORRUPT, 84, 4, 2, "reserved"},
        {eval, MMPM_ERROR_CORRUPT, 80, 4, 0, "step_bits"},
        {eval, MMPM_ERROR_LIMIT, 60, 4, UINT32_MAX, "short_n"},
        {eval, MMPM_ERROR_CORRUPT, 140, 4, 1, "apart"},
        {eval, MMPM_ERROR_LIMIT, 128, 4, LIMIT_ROWS + 1, "rows"},
        {secret, MMPM_ERROR_CORRUPT, 160, 8, double_to_bits(NAN), "log2_lwe_sigma"},
        {secret, MMPM_ERROR_CORRUPT, 200, 1, 1, "reserved"},
        {secret, MMPM_ERROR_CORRUPT, header_bytes(1) + 7, 1, 2, "not ternary"},
        {batch, MMPM_ERROR_CORRUPT, 200, 8, UINT64_MAX, "not part of"},
        {batch, MMPM_ERROR_CORRUPT, 208, 8, UINT64_MAX, "not part of"},
        {batch, MMPM_ERROR_LIMIT, 216, 8, UINT64_MAX, "2^40"},
        {batch, MMPM_ERROR_CORRUPT, 288, 8, 0, "at least 2"},
        {batch, MMPM_ERROR_CORRUPT, 296, 8, (uint64_t)INT64_MIN, "do not fit"},
        {batch, MMPM_ERROR_CORRUPT, 312, 8, double_to_bits(-1), "noise bound"},
        {batch, MMPM_ERROR_CORRUPT, 320, 4, 2, "reserved"},
        {batch, MMPM_ERROR_CORRUPT, 324, 4, 65, "65"},
        {batch, MMPM_ERROR_CORRUPT, 328, 8, 18, "reserved"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_refused(load_forged(FIXTURES[cases[i].kind], cases[i].kind, cases[i].offset,
                                   cases[i].width, cases[i].value),
                       cases[i].status, cases[i].words);
    }
}

static void forged_fields_of_version_2_are_checked_too(void **const state) {
    (void)state;
    const struct {
        mmpm_status status;
        size_t offset;
        size_t width;
        uint64_t value;
        const char *words;
    } cases[] = {
        {MMPM_ERROR_CORRUPT, 328, 8, 49, "reserved"},
        {MMPM_ERROR_CORRUPT, 736, 8, 0, "noise"},
        {MMPM_ERROR_CORRUPT, 752, 8, double_to_bits(NAN), "noise"},
        {MMPM_ERROR_CORRUPT, 768, 4, 3, "noise"},
        {MMPM_ERROR_LIMIT, 772, 4, 9, "dimensions"},
        {MMPM_ERROR_CORRUPT, 776, 8, 4, "(4, 7)"},
        {MMPM_ERROR_LIMIT, 776, 8, UINT64_MAX, "2^40"},
        {MMPM_ERROR_CORRUPT, 792, 8, 1, "reserved"},
        {MMPM_ERROR_CORRUPT, 840, 4, 3, "form 3"},
        {MMPM_ERROR_CORRUPT, 840, 4, 1, "form 1"},
        {MMPM_ERROR_CORRUPT, 844, 4, 65, "65"},
        {MMPM_ERROR_CORRUPT, 848, 4, 0, "and 0 bits"},
        {MMPM_ERROR_CORRUPT, 200, 8, 33, "blocks of 32"},
        {MMPM_ERROR_CORRUPT, 900, 4, 99, "gadget"},
        {MMPM_ERROR_CORRUPT, 991, 1, 1, "reserved"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_refused(load_forged(V2("packed.ct"), MMPM_FILE_CIPHERTEXTS, cases[i].offset,
                                   cases[i].width, cases[i].value),
                       cases[i].status, cases[i].words);
    }
}

static void every_coefficient_of_all_three_secrets_is_checked(void **const state) {
    (void)state;
    const mmpm_spec spec = kit_folded_spec();
    const blob file = disk_read(FIXTURE("folded.secret"));
    for (size_t i = 0; i < (size_t)spec.n + spec.N + spec.short_n; i++) {
        const uint8_t sound = file.bytes[header_bytes(1) + i];
        file.bytes[header_bytes(1) + i] = UINT8_MAX; /* -1 */
        const blob sealed = disk_seal(file.bytes, file.length, file.length);
        assert_refused(load_bytes(sealed, MMPM_FILE_SECRET_KEY), MMPM_ERROR_CORRUPT, "not binary");
        free(sealed.bytes);
        file.bytes[header_bytes(1) + i] = sound;
    }
    free(file.bytes);
}

static void a_file_of_another_key_set_is_refused(void **const state) {
    (void)state;
    const key_set keys = kit_keys(kit_ternary_spec(), 2);
    mmpm_batch *batch = NULL;
    int64_t values[4];
    assert_ok(mmpm_batch_load(FIXTURES[MMPM_FILE_CIPHERTEXTS], &batch, &why));
    assert_refused(mmpm_decrypt(keys.secret, batch, NULL, values, &why), MMPM_ERROR_MISMATCH,
                   "key set");
    mmpm_batch_free(batch);
    kit_free_keys(keys);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_file_cut_at_any_byte_is_truncated),
        cmocka_unit_test(any_flipped_bit_is_noticed),
        cmocka_unit_test(small_ciphertexts_in_memory_are_held_to_the_same),
        cmocka_unit_test(forged_fields_of_version_2_are_checked_too),
        cmocka_unit_test(each_block_of_a_large_key_is_checked),
        cmocka_unit_test(a_record_is_valid_only_in_its_own_place),
        cmocka_unit_test(the_wrong_file_is_named_for_what_it_is),
        cmocka_unit_test(forged_fields_are_checked_like_typed_ones),
        cmocka_unit_test(every_coefficient_of_all_three_secrets_is_checked),
        cmocka_unit_test(a_file_of_another_key_set_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL) != 0;
}
