/* One job that uses the whole public API is run again and again, with each allocation, read, write,
 * sync and rename failing in turn. */
#include "base/error.h"
#include "base/pages.h"
#include "engine/keys/keys.h"
#include "tests/api/faults.h"
#include "tests/support/kit.h"

#include <unistd.h>

enum { VALUES = 3, PARAMS = 4, BATCHES = 9, STEPS = 13 };

static const int64_t INPUTS[VALUES] = {1, 0, 2};
static const int64_t TABLE[] = {3, 1, 0, 2};
static const int64_t OUTPUTS[VALUES] = {0, 1, 2}; /* TABLE[input + 1] */
static const uint8_t SEED[MMPM_SEED_BYTES] = {5};

/* Everything that the job owns. A failed call must leave its slot NULL, or freeing would show. */
typedef struct job {
    mmpm_spec spec;
    uint32_t threads;
    mmpm_params *params[PARAMS];
    mmpm_topology *topology;
    key_set made;
    key_set loaded;
    mmpm_table *table;
    mmpm_evaluator *evaluator;
    mmpm_reader *reader;
    mmpm_writer *writer;
    mmpm_batch *fresh, *read, *imported, *sum, *outputs[2], *each, *piece, *result;
    mmpm_public_key *public_keys[3];
    mmpm_batch *steps[STEPS];
    int64_t values[VALUES];
} job;

static mmpm_status make_keys(job *const work) {
    const mmpm_keygen_options options = {
        .size = sizeof options, .threads = work->threads, .allow_insecure = true, .seed = SEED};
    TRY(mmpm_params_create(&work->spec, &work->params[0], &why));
    TRY(mmpm_keygen(work->params[0], &options, &work->made.secret, &work->made.eval, &why));
    TRY(mmpm_secret_key_save(work->made.secret, disk_path("secret"), false, &why));
    TRY(mmpm_eval_key_save(work->made.eval, disk_path("eval"), true, &why));
    TRY(mmpm_secret_key_load(disk_path("secret"), &work->loaded.secret, &why));
    return mmpm_eval_key_load(disk_path("eval"), work->threads, &work->loaded.eval, &why);
}

static mmpm_status make_inputs(job *const work) {
    const mmpm_bounds bounds = {0, 2};
    const mmpm_encrypt_options options = {
        .size = sizeof options, .threads = work->threads, .bounds = &bounds};
    TRY(mmpm_encrypt(work->loaded.secret, INPUTS, VALUES, &options, &work->fresh, &why));
    TRY(mmpm_batch_save(work->fresh, disk_path("in"), &why));
    mmpm_file_info info = MMPM_INIT(mmpm_file_info);
    uint8_t digest[MMPM_DIGEST_BYTES];
    TRY(mmpm_file_inspect(disk_path("in"), &info, &work->params[1], &why));
    TRY(mmpm_reader_open(disk_path("in"), &work->reader, &why));
    TRY(mmpm_reader_verify(work->reader, digest, &why));
    TRY(mmpm_reader_read(work->reader, 0, VALUES, &work->read, &why));
    const mmpm_import_options import = {.size = sizeof import, .bounds = &bounds};
    TRY(mmpm_batch_import(work->loaded.eval, mmpm_batch_words(work->read), VALUES, &import,
                          &work->imported, &why));
    const mmpm_linear_options linear = {.size = sizeof linear, .constant = 1};
    return mmpm_linear(&(mmpm_term){1, work->imported}, 1, &linear, &work->sum, &why);
}

static mmpm_status evaluate(job *const work) {
    const mmpm_evaluator_options expand = {.size = sizeof expand, .threads = work->threads};
    const mmpm_run_options run = {.size = sizeof run, .threads = work->threads};
    uint64_t bytes = 0;
    TRY(mmpm_bootstrap_memory(work->params[0], VALUES, &run, &bytes, &why));
    TRY(mmpm_table_create(TABLE, COUNT_OF(TABLE), 0, MMPM_SIGN_AUTO, &work->table, &why));
    TRY(mmpm_evaluator_create(work->loaded.eval, &expand, &work->evaluator, &why));
    const mmpm_table *const tables[VALUES] = {work->table, work->table, work->table};
    TRY(mmpm_bootstrap(work->evaluator, work->sum, tables, 2, &run, work->outputs, &why));
    return mmpm_bootstrap_each(work->evaluator, work->sum, tables, VALUES, &run, &work->each, &why);
}

static mmpm_status deliver(job *const work) {
    const mmpm_writer_options options = {.size = sizeof options, .resume = true};
    const mmpm_batch *const outputs = work->outputs[1];
    const size_t width = work->spec.n + 1;
    for (size_t i = 0; i < VALUES; i++) {
        mmpm_writer_free(work->writer);
        mmpm_batch_free(work->piece);
        work->writer = NULL;
        work->piece = NULL;
        TRY(mmpm_writer_open(disk_path("out"), outputs, VALUES, &options, &work->writer, &why));
        TRY(mmpm_batch_like(outputs, mmpm_batch_words(outputs) + i * width, 1, &work->piece, &why));
        TRY(mmpm_writer_append(work->writer, work->piece, &why));
    }
    TRY(mmpm_writer_finish(work->writer, &why));
    TRY(mmpm_batch_load(disk_path("out"), &work->result, &why));
    const mmpm_decrypt_options decrypt = {.size = sizeof decrypt, .threads = work->threads};
    return mmpm_decrypt(work->loaded.secret, work->result, &decrypt, work->values, &why);
}

static mmpm_status whole_job(job *const work) {
    TRY(make_keys(work));
    TRY(make_inputs(work));
    TRY(evaluate(work));
    TRY(deliver(work));
    assert_memory_equal(work->values, OUTPUTS, sizeof OUTPUTS);
    return MMPM_OK;
}

static mmpm_status send_small(job *const work) {
    static uint8_t bytes[4096];
    size_t length = 0;
    mmpm_public_key **const keys = work->public_keys;
    TRY(mmpm_public_key_create(work->loaded.secret, &keys[0], &why));
    TRY(mmpm_public_key_save(keys[0], disk_path("out"), false, &why));
    TRY(mmpm_public_key_load(disk_path("out"), &keys[1], &why));
    TRY(mmpm_public_key_to_bytes(keys[1], sizeof bytes, bytes, &length, &why));
    TRY(mmpm_public_key_from_bytes(bytes, length, &keys[2], &why));
    const mmpm_encrypt_options options = {.size = sizeof options,
                                          .threads = work->threads,
                                          .bounds = &(mmpm_bounds){0, 2},
                                          .seeded = true};
    TRY(mmpm_encrypt_public(keys[2], INPUTS, VALUES, &options, &work->steps[0], &why));
    TRY(mmpm_batch_save(work->steps[0], disk_path("in"), &why));
    TRY(mmpm_batch_load(disk_path("in"), &work->steps[1], &why));
    TRY(mmpm_encrypt(work->loaded.secret, INPUTS, VALUES, &options, &work->steps[2], &why));
    TRY(mmpm_batch_to_bytes(work->steps[2], sizeof bytes, bytes, &length, &why));
    return mmpm_batch_from_bytes(bytes, length, &work->steps[3], &why);
}

/* The same job, through every operation on arrays and small ciphertexts. */
static mmpm_status small_job(job *const work) {
    work->spec = toy_packing(work->spec);
    TRY(make_keys(work));
    TRY(send_small(work));
    mmpm_batch **const at = work->steps;
    const mmpm_run_options run = {.size = sizeof run, .threads = work->threads, .packed = true};
    const mmpm_array picks = {(int64_t[]){1, 0, 0, 0, 1, 0, 0, 0, 1}, {2, {3, 3}}};
    TRY(mmpm_evaluator_create(work->loaded.eval, NULL, &work->evaluator, &why));
    TRY(mmpm_table_create(TABLE, COUNT_OF(TABLE), 0, MMPM_SIGN_AUTO, &work->table, &why));
    TRY(mmpm_unpack(work->evaluator, at[1], work->threads, &at[4], &why));
    TRY(mmpm_slice(at[4], 0, 0, 2, &at[5], &why));
    TRY(mmpm_take(at[3], &(mmpm_array){(int64_t[]){2}, {0}}, &at[6], &why));
    TRY(mmpm_sum(at[6], NULL, NULL, &at[7], &why));
    TRY(mmpm_reshape(at[7], &(mmpm_shape){1, {1}}, &at[8], &why));
    TRY(mmpm_join((const mmpm_batch *[]){at[5], at[8]}, 2, 0, &at[9], &why));
    TRY(mmpm_matmul(at[9], &picks, &(mmpm_array){(int64_t[]){1}, {0}}, NULL, &at[10], &why));
    TRY(mmpm_pack(work->evaluator, at[10], work->threads, &at[11], &why));
    TRY(mmpm_bootstrap(work->evaluator, at[11], (const mmpm_table *[]){work->table}, 1, &run,
                       &at[12], &why));
    TRY(mmpm_decrypt(work->loaded.secret, at[12], NULL, work->values, &why));
    assert_memory_equal(work->values, OUTPUTS, sizeof OUTPUTS);
    return MMPM_OK;
}

static mmpm_status measure_noise(job *const work) {
    TRY(make_keys(work));
    TRY(mmpm_evaluator_create(work->loaded.eval, NULL, &work->evaluator, &why));
    for (mmpm_stage stage = MMPM_STAGE_MODULUS_SWITCH; stage <= MMPM_STAGE_FOLD_APART; stage++) {
        mmpm_noise noise = MMPM_INIT(mmpm_noise);
        TRY(mmpm_measure_noise(work->loaded.secret, work->evaluator, stage, 2, &noise, &why));
    }
    return MMPM_OK;
}

static mmpm_status look_around(job *const work) {
    const mmpm_plan_options plan = {.size = sizeof plan, .modulus = 2, .n = 900, .rows = 1};
    const mmpm_probe_options probe = {.size = sizeof probe, .threads = 1, .seconds = 1e-6};
    double seconds = 0;
    TRY(mmpm_topology_create(work->threads, &work->topology, &why));
    TRY(mmpm_params_preset("paper-pc-5", &work->params[2], &why));
    TRY(mmpm_measure_time(MMPM_PROBE_BARRIER, &probe, &seconds, &why));
    TRY(mmpm_measure_time(MMPM_PROBE_ROW_STEP, &probe, &seconds, &why));
    return mmpm_params_plan(&plan, &work->params[3], &why);
}

static void release(job *const work) {
    mmpm_batch *const batches[BATCHES] = {work->fresh, work->read,       work->imported,
                                          work->sum,   work->outputs[0], work->outputs[1],
                                          work->each,  work->piece,      work->result};
    for (size_t i = 0; i < BATCHES; i++) {
        mmpm_batch_free(batches[i]);
    }
    for (size_t i = 0; i < STEPS; i++) {
        mmpm_batch_free(work->steps[i]);
    }
    for (size_t i = 0; i < COUNT_OF(work->public_keys); i++) {
        mmpm_public_key_free(work->public_keys[i]);
    }
    for (size_t i = 0; i < PARAMS; i++) {
        mmpm_params_free(work->params[i]);
    }
    mmpm_topology_free(work->topology);
    kit_free_keys(work->made);
    kit_free_keys(work->loaded);
    mmpm_table_free(work->table);
    mmpm_evaluator_free(work->evaluator);
    mmpm_reader_free(work->reader);
    mmpm_writer_free(work->writer);
}

/* Whatever has its final name is whole, and nothing else but the partial file is left. */
static void assert_tidy_disk(void) {
    const char *const names[] = {"secret", "eval", "in", "out"};
    size_t present = access(disk_path("out.partial"), F_OK) == 0;
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        if (access(disk_path(names[i]), F_OK) == 0) {
            const blob file = disk_read(disk_path(names[i]));
            const blob sealed = disk_seal(file.bytes, file.length, SIZE_MAX);
            assert_true(disk_holds(disk_path(names[i]), sealed));
            free(sealed.bytes);
            free(file.bytes);
            present++;
        }
    }
    assert_int_equal(disk_count(), present);
}

typedef mmpm_status (*scenario)(job *work);

static mmpm_status run_under(const fault_plan plan, const scenario run, const mmpm_spec spec,
                             const uint32_t threads, bool *const reached) {
    disk_clear();
    const size_t blocks = faults_live_blocks();
    const size_t files = faults_open_files();
    job work = {.spec = spec, .threads = threads};
    why = (mmpm_error){0};
    faults_start(plan);
    const mmpm_status status = run(&work);
    release(&work);
    *reached = faults_stop();
    assert_int_equal(faults_live_blocks(), blocks);
    assert_int_equal(faults_open_files(), files);
    assert_tidy_disk();
    return status;
}

/* Returns how many calls failed the job. The scheduler may do without memory that it asked for. */
static size_t fail_each_in_turn(const fault_kind kind, const scenario run, const uint32_t threads) {
    size_t failures = 0;
    bool reached = true;
    for (size_t skipped = 0; reached; skipped++) {
        const mmpm_status status = run_under((fault_plan){.kind = kind, .skipped = skipped}, run,
                                             kit_folded_spec(), threads, &reached);
        if (!reached) {
            assert_ok(status);
        } else if (kind == FAULT_DISK) {
            assert_refused(status, MMPM_ERROR_IO, "No space left");
        } else if (status != MMPM_OK) {
            assert_refused(status, MMPM_ERROR_MEMORY, "memory");
        }
        failures += status != MMPM_OK;
    }
    return failures;
}

static void any_allocation_may_fail(void **const state) {
    (void)state;
    assert_true(fail_each_in_turn(FAULT_MEMORY, whole_job, 1) > 50);
    assert_true(fail_each_in_turn(FAULT_MEMORY, whole_job, 2) > 50);
    assert_true(fail_each_in_turn(FAULT_MEMORY, small_job, 1) > 50);
    assert_true(fail_each_in_turn(FAULT_MEMORY, measure_noise, 1) > 20);
    assert_true(fail_each_in_turn(FAULT_MEMORY, look_around, 2) > 5);
}

static void any_use_of_the_disk_may_fail(void **const state) {
    (void)state;
    assert_true(fail_each_in_turn(FAULT_DISK, whole_job, 1) > 30);
    assert_true(fail_each_in_turn(FAULT_DISK, small_job, 1) > 20);
}

static void short_and_interrupted_transfers_do_no_harm(void **const state) {
    (void)state;
    bool reached = false;
    const fault_plan plan = {.stuttering = true, .plain_rename = true};
    assert_ok(run_under(plan, whole_job, kit_folded_spec(), 1, &reached));
}

static const blob RIVAL = {(uint8_t *)"rival", 5};

static void write_rival(void) { disk_write(disk_path("secret"), RIVAL.bytes, RIVAL.length); }

static void a_key_that_appears_at_the_last_moment_is_kept(void **const state) {
    (void)state;
    const key_set keys = kit_keys(kit_folded_spec(), 1);
    for (int plain = 0; plain < 2; plain++) {
        disk_clear();
        faults_start((fault_plan){.plain_rename = plain, .before_rename = write_rival});
        const mmpm_status status =
            mmpm_secret_key_save(keys.secret, disk_path("secret"), false, &why);
        faults_stop();
        assert_refused(status, MMPM_ERROR_EXISTS, "exists");
        assert_true(disk_holds(disk_path("secret"), RIVAL));
        assert_int_equal(disk_count(), 1);
    }
    kit_free_keys(keys);
}

/* The secrets s, z and u are each sought by their first coefficients: enough of them that they do
 * not turn up by chance. */
enum { SECRETS = 3, SOUGHT = 30 };

static struct {
    int8_t bytes[SOUGHT];
    int64_t words[SOUGHT];
    double reals[SOUGHT];
} sought[SECRETS];
static size_t searched;
static size_t traces;

static void search_block(const void *const block, const size_t bytes) {
    searched++;
    for (size_t k = 0; k < SECRETS; k++) {
        traces += memmem(block, bytes, sought[k].bytes, sizeof sought[k].bytes) != NULL;
        traces += memmem(block, bytes, sought[k].words, sizeof sought[k].words) != NULL;
        traces += memmem(block, bytes, sought[k].reals, sizeof sought[k].reals) != NULL;
    }
}

static void seek_secrets(const mmpm_spec spec) {
    const key_set keys = kit_keys(spec, SEED[0]);
    const int8_t *const secrets[SECRETS] = {keys.secret->s, keys.secret->z, keys.secret->u};
    for (size_t k = 0; k < SECRETS; k++) {
        for (size_t i = 0; i < SOUGHT; i++) {
            sought[k].bytes[i] = secrets[k][i];
            sought[k].words[i] = (int64_t)secrets[k][i];
            sought[k].reals[i] = secrets[k][i];
        }
    }
    kit_free_keys(keys);
}

/* Guards against a search that passes because it looks for another key's secrets. */
static mmpm_status leak_secrets(job *const work) {
    TRY(make_keys(work));
    const size_t bytes = secret_key_bytes(&work->spec);
    void *const copy = pages_allocate(bytes);
    assert_non_null(copy);
    memcpy(copy, work->loaded.secret->s, bytes);
    pages_free(copy, bytes);
    return MMPM_OK;
}

static void freed_memory_holds_no_secret(void **const state) {
    (void)state;
    mmpm_spec spec = kit_folded_spec();
    spec.n = SOUGHT + 2;
    spec.short_n = SOUGHT;
    spec.N = 256;
    spec.route.window = 64;
    seek_secrets(spec);
    const fault_plan plan = {.on_release = search_block};
    bool reached = false;
    assert_ok(run_under(plan, whole_job, spec, 2, &reached));
    assert_ok(run_under(plan, small_job, spec, 2, &reached));
    assert_ok(run_under(plan, measure_noise, spec, 1, &reached));
    assert_true(searched > 50);
    assert_int_equal(traces, 0);
    assert_ok(run_under(plan, leak_secrets, spec, 1, &reached));
    assert_int_equal(traces, SECRETS);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_allocation_may_fail),
        cmocka_unit_test(any_use_of_the_disk_may_fail),
        cmocka_unit_test(short_and_interrupted_transfers_do_no_harm),
        cmocka_unit_test(a_key_that_appears_at_the_last_moment_is_kept),
        cmocka_unit_test(freed_memory_holds_no_secret),
    };
    return cmocka_run_group_tests(tests, NULL, NULL) != 0;
}
