/* Quotas and memory limits, read from stand-ins for /proc and /sys. */
#include "sched/limits.h"
#include "tests/sched/ledger.h"

#include <ftw.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>

static int make_root(void **const state) {
    char *const root = strdup("limits-XXXXXX");
    *state = root;
    return root == NULL || mkdtemp(root) == NULL;
}

static int remove_one(const char *const path, const struct stat *const info, const int kind,
                      struct FTW *const walk) {
    (void)info;
    (void)kind;
    (void)walk;
    return remove(path);
}

static int remove_root(void **const state) {
    const int failed = nftw(*state, remove_one, 8, FTW_DEPTH | FTW_PHYS);
    free(*state);
    return failed;
}

static void put(const char *const root, const char *const name, const char *const content) {
    char path[PATH_MAX];
    (void)snprintf(path, sizeof path, "%s/%s", root, name);
    for (char *slash = strchr(path, '/'); slash != NULL; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        (void)mkdir(path, 0700);
        *slash = '/';
    }
    FILE *const file = fopen(path, "w");
    assert_non_null(file);
    assert_true(fputs(content, file) >= 0);
    assert_int_equal(fclose(file), 0);
}

static void missing_or_garbled_files_limit_nothing(void **const state) {
    assert_int_equal(limits_cpus(*state), UINT32_MAX);
    put(*state, "proc/self/cgroup", "nonsense\n:\n1:cpu\n0::/");
    put(*state, "sys/fs/cgroup/cpu.max", "100000 0\n");
    put(*state, "sys/fs/cgroup/memory.max", "plenty");
    put(*state, "proc/meminfo", "MemTotal: 9 kB\nMemAvailable:     5 kB\n");
    assert_int_equal(limits_cpus(*state), UINT32_MAX);
    assert_int_equal(limits_memory(*state), 5120);
}

static void the_tightest_ancestor_sets_the_quota(void **const state) {
    put(*state, "proc/self/cgroup", "0::/slice/job/step\n");
    put(*state, "sys/fs/cgroup/slice/job/step/cpu.max", "max 100000\n");
    assert_int_equal(limits_cpus(*state), UINT32_MAX);
    put(*state, "sys/fs/cgroup/slice/job/cpu.max", "800000 100000\n");
    assert_int_equal(limits_cpus(*state), 8);
    put(*state, "sys/fs/cgroup/slice/cpu.max", "250000 100000\n");
    assert_int_equal(limits_cpus(*state), 3);
    put(*state, "sys/fs/cgroup/cpu.max", "1000 100000\n");
    assert_int_equal(limits_cpus(*state), 1);
}

static void a_version_1_container_sees_its_group_at_the_top(void **const state) {
    put(*state, "proc/self/cgroup", "5:cpuset:/other\n4:cpuacct,cpu:/docker/1f\n3:memory:/d/1f\n");
    put(*state, "sys/fs/cgroup/cpu/other/cpu.cfs_quota_us", "1\n");
    put(*state, "sys/fs/cgroup/cpu/other/cpu.cfs_period_us", "1\n");
    put(*state, "sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1\n");
    put(*state, "sys/fs/cgroup/cpu/cpu.cfs_period_us", "50000\n");
    assert_int_equal(limits_cpus(*state), UINT32_MAX);
    put(*state, "sys/fs/cgroup/cpu/cpu.cfs_quota_us", "200000\n");
    assert_int_equal(limits_cpus(*state), 4);

    put(*state, "sys/fs/cgroup/memory/memory.limit_in_bytes", "9000\n");
    put(*state, "sys/fs/cgroup/memory/memory.usage_in_bytes", "4000\n");
    put(*state, "sys/fs/cgroup/memory/memory.stat", "inactive_file 1\ntotal_inactive_file 500\n");
    assert_int_equal(limits_memory(*state), 5500);
}

static void cached_files_do_not_count_against_memory(void **const state) {
    put(*state, "proc/self/cgroup", "0::/job\n");
    put(*state, "proc/meminfo", "MemAvailable: 100 kB\n");
    put(*state, "sys/fs/cgroup/job/memory.max", "max\n");
    put(*state, "sys/fs/cgroup/job/memory.current", "9000\n");
    assert_int_equal(limits_memory(*state), 102400);
    put(*state, "sys/fs/cgroup/job/memory.max", "8000\n");
    assert_int_equal(limits_memory(*state), 0);
    put(*state, "sys/fs/cgroup/job/memory.stat", "anon 6000\ninactive_file 2000\nactive_file 1000");
    assert_int_equal(limits_memory(*state), 2000);
}

static void the_address_space_limit_counts(void **const state) {
    /* Far above what even a sanitizer maps, so that nothing fails while it holds. */
    const rlim_t huge = (rlim_t)1 << 60;
    struct rlimit before;
    assert_int_equal(getrlimit(RLIMIT_AS, &before), 0);
    put(*state, "proc/self/status", "Name:\tmmpm\nVmSize:\t    2 kB\n");
    struct rlimit during = {huge, before.rlim_max};
    if (setrlimit(RLIMIT_AS, &during) != 0 || getrlimit(RLIMIT_AS, &during) != 0 ||
        during.rlim_cur != huge) {
        skip(); /* qemu-user ignores this limit */
    }
    const uint64_t bytes = limits_memory(*state);
    assert_int_equal(setrlimit(RLIMIT_AS, &before), 0);
    assert_int_equal(bytes, huge - 2048);
}

static void this_system_reports_some_memory(void **const state) {
    (void)state;
    assert_in_range(mmpm_memory_available(), 1 << 20, (uint64_t)1 << 50);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, make_root, remove_root)

int main(void) {
    const struct CMUnitTest tests[] = {
        TEST(missing_or_garbled_files_limit_nothing),
        TEST(the_tightest_ancestor_sets_the_quota),
        TEST(a_version_1_container_sees_its_group_at_the_top),
        TEST(cached_files_do_not_count_against_memory),
        TEST(the_address_space_limit_counts),
        TEST(this_system_reports_some_memory),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
