/* A program of the first release: it is compiled against that release's headers, and calls each of
 * their functions in today's library. */
#include <mmpm/mmpm.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cmocka.h>

#ifdef MMPM_MAX_DIMENSIONS
#error "these are not the release's headers"
#endif

#define STORED(name) RELEASE_FILES "/" name

enum { MODULUS = 16, WORDS = 13, COUNT = 4 };

static const int64_t VALUES[COUNT] = {0, 3, 1, 2};

static mmpm_error why;
#define assert_ok(call) assert_string_equal((call) == MMPM_OK ? "" : why.message, "")

/* A struct that ends where readable memory does, so that touching a later release's field faults.
 */
static void *at_page_end(const size_t size) {
    const size_t page = (size_t)sysconf(_SC_PAGESIZE);
    char *const start =
        mmap(NULL, 2 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    assert_true(start != MAP_FAILED);
    assert_int_equal(mprotect(start + page, page, PROT_NONE), 0);
    return memcpy(start + page - size, &size, sizeof size);
}
#define NEW(type) ((type *)at_page_end(sizeof(type)))

static mmpm_secret_key *secret;
static mmpm_eval_key *eval;
static mmpm_evaluator *evaluator;

static void assert_holds(mmpm_batch *const batch, const int64_t expected[COUNT]) {
    int64_t values[COUNT];
    double errors[COUNT] = {1};
    mmpm_decrypt_options *const options = NEW(mmpm_decrypt_options);
    options->errors = errors;
    assert_ok(mmpm_decrypt(secret, batch, options, values, &why));
    assert_memory_equal(values, expected, sizeof values);
    assert_true(errors[0] * errors[0] < 1e-6);
    mmpm_batch_free(batch);
}

static mmpm_batch *encrypt_values(void) {
    mmpm_encrypt_options *const options = NEW(mmpm_encrypt_options);
    options->bounds = &(const mmpm_bounds){0, 3};
    mmpm_batch *batch = NULL;
    assert_ok(mmpm_encrypt(secret, VALUES, COUNT, options, &batch, &why));
    return batch;
}

static void parameters_and_keys(void **const state) {
    (void)state;
    assert_memory_equal(mmpm_version(), "1.", 2);
    assert_string_equal(mmpm_status_name(MMPM_ERROR_SYSTEM), "MMPM_ERROR_SYSTEM");
    mmpm_plan_options *const request = NEW(mmpm_plan_options);
    mmpm_prediction *const prediction = NEW(mmpm_prediction);
    mmpm_params *params = NULL;
    request->modulus = 4;
    assert_ok(mmpm_params_plan(request, &params, &why));
    mmpm_params_predict(params, prediction);
    assert_true(prediction->security_bits >= 128 && prediction->log2_p_fail <= -64);
    mmpm_params_free(params);
    assert_ok(mmpm_params_preset("paper-pc-5", &params, &why));
    mmpm_params_free(params);

    mmpm_spec *const spec = NEW(mmpm_spec);
    mmpm_params_spec(mmpm_eval_key_params(eval), spec);
    assert_true(spec->n + 1 == WORDS && spec->route.apart && spec->norm == 4);
    assert_ok(mmpm_params_create(spec, &params, &why));
    int64_t coefficients[WORDS - 1];
    assert_ok(mmpm_secret_key_export(secret, WORDS - 1, coefficients, &why));
    mmpm_keygen_options *const options = NEW(mmpm_keygen_options);
    options->allow_insecure = true;
    options->secret = coefficients;
    options->secret_length = WORDS - 1;
    mmpm_secret_key *new_secret = NULL;
    mmpm_eval_key *new_eval = NULL;
    assert_ok(mmpm_keygen(params, options, &new_secret, &new_eval, &why));
    assert_ok(mmpm_secret_key_save(new_secret, "/dev/null", true, &why));
    assert_ok(mmpm_eval_key_save(new_eval, "/dev/null", true, &why));
    mmpm_secret_key_free(new_secret);
    mmpm_eval_key_free(new_eval);
    mmpm_params_free(params);
}

static void words_and_sums(void **const state) {
    (void)state;
    mmpm_batch *const fresh = encrypt_values();
    mmpm_batch_info *const info = NEW(mmpm_batch_info);
    mmpm_batch_describe(fresh, info);
    assert_true(info->count == COUNT && info->modulus == MODULUS && info->bounds.max == 3);
    mmpm_spec *const spec = NEW(mmpm_spec);
    mmpm_params_spec(mmpm_batch_params(fresh), spec);
    assert_int_equal(spec->n + 1, WORDS);

    mmpm_batch *made = NULL;
    assert_ok(mmpm_batch_like(fresh, mmpm_batch_words(fresh), COUNT, &made, &why));
    assert_holds(made, VALUES);
    assert_ok(mmpm_batch_import(eval, mmpm_batch_words(fresh), COUNT, NEW(mmpm_import_options),
                                &made, &why));
    assert_holds(made, VALUES);

    mmpm_batch *stored = NULL;
    assert_ok(mmpm_batch_load(STORED("looked-up.ct"), &stored, &why));
    mmpm_linear_options *const options = NEW(mmpm_linear_options);
    options->constant = 1;
    assert_ok(mmpm_linear((const mmpm_term[]){{2, fresh}, {1, stored}}, 2, options, &made, &why));
    assert_holds(made, (const int64_t[]){5, 10, 3, 6});
    mmpm_batch_free(stored);
    mmpm_batch_free(fresh);
}

static bool note_progress(void *const context, const uint64_t done, const uint64_t total) {
    *(bool *)context = done == total;
    return true;
}

static void a_rounded_import_has_room_for_the_norm(void **const state) {
    (void)state;
    mmpm_encrypt_options *const fresh = NEW(mmpm_encrypt_options);
    mmpm_import_options *const options = NEW(mmpm_import_options);
    fresh->modulus = options->modulus = 15;
    options->bounds = &(const mmpm_bounds){0, 3};
    options->word_bits = 32;
    mmpm_batch *theirs = NULL;
    mmpm_batch *ours = NULL;
    mmpm_batch *sum = NULL;
    assert_ok(mmpm_encrypt(secret, VALUES, COUNT, fresh, &theirs, &why));
    uint64_t words[COUNT * WORDS];
    for (size_t i = 0; i < sizeof words / sizeof *words; i++) {
        words[i] = mmpm_batch_words(theirs)[i] >> 32;
    }
    assert_ok(mmpm_batch_import(eval, words, COUNT, options, &ours, &why));
    assert_ok(mmpm_linear(&(mmpm_term){4, ours}, 1, NULL, &sum, &why));
    assert_holds(sum, (const int64_t[]){0, 12, 4, 8});
    mmpm_batch_free(ours);
    mmpm_batch_free(theirs);
}

static void look_ups(void **const state) {
    (void)state;
    int64_t entries[MODULUS + 1];
    for (int64_t i = 0; i <= MODULUS; i++) {
        entries[i] = i * i % MODULUS;
    }
    mmpm_table *squares = NULL;
    mmpm_table *later = NULL;
    assert_ok(mmpm_table_create(entries, MODULUS, 0, MMPM_SIGN_AUTO, &squares, &why));
    assert_ok(mmpm_table_create(entries + 1, MODULUS, 0, MMPM_SIGN_AUTO, &later, &why));
    const mmpm_table *const tables[COUNT] = {squares, later, later, squares};

    bool finished = false;
    mmpm_run_options *const options = NEW(mmpm_run_options);
    options->threads = 1;
    options->stats = NEW(mmpm_stats);
    options->progress = note_progress;
    options->context = &finished;
    mmpm_batch *const inputs = encrypt_values();
    mmpm_batch *outputs[2];
    assert_ok(mmpm_bootstrap(evaluator, inputs, tables, 2, options, outputs, &why));
    assert_true(finished && options->stats->threads == 1 && options->stats->seconds > 0);
    assert_holds(outputs[0], (const int64_t[]){0, 9, 1, 4});
    assert_holds(outputs[1], (const int64_t[]){1, 0, 4, 9});
    assert_ok(mmpm_bootstrap_each(evaluator, inputs, tables, COUNT, options, outputs, &why));
    assert_holds(outputs[0], (const int64_t[]){0, 0, 4, 4});

    uint64_t bytes = 0;
    assert_ok(mmpm_bootstrap_memory(mmpm_secret_key_params(secret), COUNT, options, &bytes, &why));
    assert_true(bytes > 0 && bytes < mmpm_memory_available());
    mmpm_batch_free(inputs);
    mmpm_table_free(squares);
    mmpm_table_free(later);
}

/* A file is encrypted in two pieces, and its writer stops between them. */
static void write_in_pieces(const char *const path) {
    mmpm_encrypt_options *const piece = NEW(mmpm_encrypt_options);
    mmpm_writer_options *const options = NEW(mmpm_writer_options);
    options->resume = true;
    mmpm_batch *pieces[2];
    for (size_t i = 0; i < 2; i++) {
        assert_ok(mmpm_encrypt(secret, VALUES + 2 * i, 2, piece, &pieces[i], &why));
        piece->follows = pieces[0];
        piece->first = 2;
        mmpm_writer *writer = NULL;
        assert_ok(mmpm_writer_open(path, pieces[0], COUNT, options, &writer, &why));
        assert_int_equal(mmpm_writer_count(writer), 2 * i);
        assert_ok(mmpm_writer_append(writer, pieces[i], &why));
        if (i == 1) {
            assert_ok(mmpm_writer_finish(writer, &why));
        }
        mmpm_writer_free(writer);
    }
    mmpm_batch_free(pieces[0]);
    mmpm_batch_free(pieces[1]);
}

/* The file must then know both tables' noise: adding either output to its copy doubles it. */
static void gather_two_tables(const bool resume) {
    static const int64_t entries[2][MODULUS] = {{0, 1, 1, 2}, {2, 0, 1, 1}};
    char path[32];
    (void)snprintf(path, sizeof path, "two_tables.%d.ct", (int)getpid());
    mmpm_batch *const inputs = encrypt_values();
    mmpm_batch *outputs[2];
    mmpm_writer *writer = NULL;
    for (size_t k = 0; k < 2; k++) {
        mmpm_table *table = NULL;
        assert_ok(mmpm_table_create(entries[k], MODULUS, 0, MMPM_SIGN_AUTO, &table, &why));
        assert_ok(mmpm_bootstrap(evaluator, inputs, (const mmpm_table *[]){table}, 1, NULL,
                                 &outputs[k], &why));
        mmpm_table_free(table);
    }
    mmpm_writer_options *const options = NEW(mmpm_writer_options);
    options->resume = resume;
    assert_ok(mmpm_writer_open(path, outputs[0], 3 * (uint64_t)COUNT, options, &writer, &why));
    assert_ok(mmpm_writer_append(writer, outputs[0], &why));
    assert_ok(mmpm_writer_append(writer, outputs[1], &why));
    if (resume) {
        mmpm_writer_free(writer);
        assert_ok(mmpm_writer_open(path, outputs[0], 3 * (uint64_t)COUNT, options, &writer, &why));
    }
    assert_int_equal(mmpm_writer_count(writer), 2 * COUNT);
    assert_ok(mmpm_writer_append(writer, outputs[0], &why));
    assert_ok(mmpm_writer_finish(writer, &why));
    mmpm_writer_free(writer);

    mmpm_reader *reader = NULL;
    assert_ok(mmpm_reader_open(path, &reader, &why));
    for (size_t k = 0; k < 2; k++) {
        mmpm_batch *copy = NULL;
        mmpm_batch *sum = NULL;
        mmpm_batch_info *const info = NEW(mmpm_batch_info);
        assert_ok(mmpm_reader_read(reader, k * COUNT, COUNT, &copy, &why));
        assert_ok(mmpm_linear((mmpm_term[]){{1, copy}, {1, outputs[k]}}, 2, NULL, &sum, &why));
        mmpm_batch_describe(outputs[k], info);
        const double alone = info->log2_sigma;
        mmpm_batch_describe(sum, info);
        assert_true(info->log2_sigma > alone + 0.999);
        assert_holds(copy, k == 0 ? (const int64_t[]){0, 2, 1, 1} : (const int64_t[]){2, 1, 0, 1});
        mmpm_batch_free(sum);
        mmpm_batch_free(outputs[k]);
    }
    mmpm_reader_free(reader);
    mmpm_batch_free(inputs);
    assert_int_equal(unlink(path), 0);
}

static void one_file_holds_the_outputs_of_two_tables(void **const state) {
    (void)state;
    gather_two_tables(false);
    gather_two_tables(true);
}

static void files(void **const state) {
    (void)state;
    mmpm_file_info *const info = NEW(mmpm_file_info);
    assert_ok(mmpm_file_inspect(STORED("stopped-shard.ct.partial"), info, NULL, &why));
    assert_true(info->kind == MMPM_FILE_CIPHERTEXTS && info->first == 6 && info->total == 16);

    char path[32];
    (void)snprintf(path, sizeof path, "old_program.%d.ct", (int)getpid());
    write_in_pieces(path);
    mmpm_reader *reader = NULL;
    mmpm_batch *batch = NULL;
    uint8_t digest[MMPM_DIGEST_BYTES];
    assert_ok(mmpm_reader_open(path, &reader, &why));
    mmpm_reader_describe(reader, info);
    assert_true(info->kind == MMPM_FILE_CIPHERTEXTS && info->count == COUNT);
    assert_ok(mmpm_reader_verify(reader, digest, &why));
    assert_ok(mmpm_reader_read(reader, 0, COUNT, &batch, &why));
    mmpm_reader_free(reader);
    assert_ok(mmpm_batch_save(batch, path, &why));
    assert_holds(batch, VALUES);
    assert_ok(mmpm_batch_load(path, &batch, &why));
    assert_holds(batch, VALUES);
    assert_int_equal(unlink(path), 0);
}

static void the_machine_and_measurements(void **const state) {
    (void)state;
    mmpm_topology *topology = NULL;
    mmpm_team *const team = NEW(mmpm_team);
    assert_ok(mmpm_topology_create(1, &topology, &why));
    assert_int_equal(mmpm_topology_teams(topology), 1);
    assert_ok(mmpm_topology_team(topology, 0, team, &why));
    assert_int_equal(team->threads, 1);
    mmpm_topology_free(topology);

    mmpm_probe_options *const options = NEW(mmpm_probe_options);
    options->seconds = 0.001;
    double seconds = 0;
    assert_ok(mmpm_measure_time(MMPM_PROBE_ROW_STEP, options, &seconds, &why));
    assert_true(seconds > 0);
    mmpm_noise *const noise = NEW(mmpm_noise);
    for (mmpm_stage stage = 0; stage <= MMPM_STAGE_FOLD_APART; stage++) {
        assert_ok(mmpm_measure_noise(secret, evaluator, stage, 2, noise, &why));
        assert_true(noise->predicted > 0 && noise->measured > 0);
    }
    assert_int_equal(mmpm_evaluator_kernel(evaluator), MMPM_KERNEL_FFTW);
}

static int load_keys(void **const state) {
    (void)state;
    assert_ok(mmpm_secret_key_load(STORED("padded.sk"), &secret, &why));
    assert_ok(mmpm_eval_key_load(STORED("padded.ek"), 1, &eval, &why));
    assert_ok(mmpm_evaluator_create(eval, NEW(mmpm_evaluator_options), &evaluator, &why));
    return 0;
}

static int free_keys(void **const state) {
    (void)state;
    mmpm_evaluator_free(evaluator);
    mmpm_eval_key_free(eval);
    mmpm_secret_key_free(secret);
    return 0;
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(parameters_and_keys),
        cmocka_unit_test(words_and_sums),
        cmocka_unit_test(a_rounded_import_has_room_for_the_norm),
        cmocka_unit_test(look_ups),
        cmocka_unit_test(files),
        cmocka_unit_test(one_file_holds_the_outputs_of_two_tables),
        cmocka_unit_test(the_machine_and_measurements),
    };
    return cmocka_run_group_tests(tests, load_keys, free_keys);
}
