/* The library inside a program that uses FFTW itself. The linker routes our calls to FFTW through
 * the counters here. */
#include "tests/support/rig.h"

#include <fftw3.h>
#include <link.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static int plans;
static int thread_calls;

/* Declares FFTW's own function, and begins the one that stands in for it. */
#define WRAP(type, name, parameters)                                                               \
    type __real_##name parameters;                                                                 \
    type __wrap_##name parameters;                                                                 \
    type __wrap_##name parameters

WRAP(fftw_plan, fftw_plan_dft_1d,
     (int n, fftw_complex *in, fftw_complex *out, int sign, unsigned flags)) {
    plans++;
    return __real_fftw_plan_dft_1d(n, in, out, sign, flags);
}

WRAP(int, fftw_init_threads, (void)) {
    thread_calls++;
    return __real_fftw_init_threads();
}

WRAP(void, fftw_plan_with_nthreads, (int threads)) {
    thread_calls++;
    __real_fftw_plan_with_nthreads(threads);
}

/* Each of these walks the planner's table outside the lock of fftw_make_planner_thread_safe. */
WRAP(void, fftw_forget_wisdom, (void)) { fail(); }
WRAP(char *, fftw_export_wisdom_to_string, (void)) {
    fail();
    return NULL;
}

static mmpm_spec toy(void) {
    return (mmpm_spec){.size = sizeof(mmpm_spec),
                       .modulus = 4,
                       .out_modulus = 4,
                       .p_fail = 20,
                       .norm = 1,
                       .n = 16,
                       .N = 2048,
                       .ciphertext_bits = 64,
                       .ring_bits = 64,
                       .switch_bits = 32,
                       .step_bits = 2,
                       .mask_gadget = {20, 1},
                       .body_gadget = {20, 1},
                       .switch_gadget = {8, 2},
                       .log2_lwe_sigma = -28,
                       .log2_ring_sigma = -50,
                       .route = {.rows = 1}};
}

/* Looks a value up, checks it, and returns a word of the result. */
static uint64_t look_up(rig keys, const mmpm_kernel kernel, const uint32_t fft_threads) {
    const int64_t table[] = {3, 0, 2, 1};
    const int64_t value = 2;
    const mmpm_evaluator_options options = {sizeof options, kernel, 1, fft_threads};
    const mmpm_run_options alone = {.size = sizeof alone, .threads = 1};
    SUCCEEDS(mmpm_evaluator_create(keys.eval, &options, &keys.evaluator, &error));
    mmpm_batch *const input = rig_encrypt(&keys, &value, 1, 0);
    mmpm_batch *const output = rig_bootstrap(&keys, input, table, 4, &alone);
    assert_int_equal(rig_wrong(&keys, output, &value, table), 0);
    const uint64_t word = mmpm_batch_words(output)[0];
    mmpm_batch_free(output);
    mmpm_batch_free(input);
    mmpm_evaluator_free(keys.evaluator);
    return word;
}

static void only_the_portable_kernel_plans(void **state) {
    (void)state;
    rig keys = rig_open(toy(), MMPM_KERNEL_AUTO);
    const bool portable = mmpm_evaluator_kernel(keys.evaluator) == MMPM_KERNEL_FFTW;
    assert_int_equal(plans, portable ? 2 : 0);
    (void)look_up(keys, MMPM_KERNEL_AUTO, 0);
    assert_int_equal(plans, portable ? 4 : 0);
    (void)look_up(keys, MMPM_KERNEL_FFTW, 0);
    assert_int_equal(plans, portable ? 6 : 2);
    assert_int_equal(thread_calls, 0);
    rig_close(&keys);
}

static bool host_plans(const int sign, const unsigned flags) {
    static _Alignas(64) fftw_complex arrays[2][1024];
    fftw_plan plan = fftw_plan_dft_1d(1024, arrays[0], arrays[1], sign, flags | FFTW_DESTROY_INPUT);
    fftw_destroy_plan(plan);
    return plan != NULL;
}

/* The host measures the very transform that the kernel estimates. */
static void the_hosts_wisdom_survives_and_changes_no_word(void **state) {
    (void)state;
    rig keys = rig_open(toy(), MMPM_KERNEL_FFTW);
    const uint64_t before = look_up(keys, MMPM_KERNEL_FFTW, 0);
    assert_true(host_plans(FFTW_FORWARD, FFTW_MEASURE));
    char *const saved = __real_fftw_export_wisdom_to_string();
    assert_int_equal(look_up(keys, MMPM_KERNEL_FFTW, 0), before);
    assert_true(host_plans(FFTW_FORWARD, FFTW_MEASURE | FFTW_WISDOM_ONLY));
    assert_true(fftw_import_wisdom_from_string(saved));
    free(saved);
    rig_close(&keys);
}

static void fft_threads_leave_the_hosts_count(void **state) {
    (void)state;
    rig keys = rig_open(toy(), MMPM_KERNEL_FFTW);
    (void)look_up(keys, MMPM_KERNEL_FFTW, 2);
    assert_true(thread_calls > 0);
    thread_calls = 0;
    (void)look_up(keys, MMPM_KERNEL_FFTW, 1);
    assert_int_equal(thread_calls, 0);
    rig_close(&keys);
}

static void a_child_outlives_its_parents_fft_threads(void **state) {
    (void)state;
    rig keys = rig_open(toy(), MMPM_KERNEL_FFTW);
    (void)look_up(keys, MMPM_KERNEL_FFTW, 2);
    const pid_t child = fork();
    if (child == 0) {
        (void)alarm(60);
        (void)setenv("CMOCKA_TEST_ABORT", "1", 1);
        (void)look_up(keys, MMPM_KERNEL_FFTW, 2);
        _exit(0);
    }
    int status = -1;
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_int_equal(status, 0);
    rig_close(&keys);
}

static int count_runtime(struct dl_phdr_info *const object, const size_t size, void *const count) {
    (void)size;
    *(int *)count += strstr(object->dlpi_name, "/libgomp") != NULL ||
                     strstr(object->dlpi_name, "/libomp.") != NULL;
    return 0;
}

static void one_openmp_runtime_is_loaded(void **state) {
    (void)state;
    int count = 0;
    (void)dl_iterate_phdr(count_runtime, &count);
    assert_int_equal(count, 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_the_portable_kernel_plans),
        cmocka_unit_test(the_hosts_wisdom_survives_and_changes_no_word),
        cmocka_unit_test(fft_threads_leave_the_hosts_count),
        cmocka_unit_test(a_child_outlives_its_parents_fft_threads),
        cmocka_unit_test(one_openmp_runtime_is_loaded),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
