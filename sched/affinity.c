#include "sched/affinity.h"

#include "base/error.h"
#include "base/numbers.h"
#include "sched/limits.h"

#include <omp.h>
#include <sched.h>
#include <stdlib.h>
#include <strings.h>

enum { WORD_BITS = 8 * sizeof(unsigned long), MASK_WORDS = MOST_CPUS / WORD_BITS };

void mask_add(cpu_mask *const mask, const uint32_t cpu) {
    if (cpu < MOST_CPUS) {
        mask->words[cpu / WORD_BITS] |= 1UL << cpu % WORD_BITS;
    }
}

bool mask_has(const cpu_mask *const mask, const uint32_t cpu) {
    return cpu < MOST_CPUS && (mask->words[cpu / WORD_BITS] >> cpu % WORD_BITS & 1) != 0;
}

uint32_t mask_count(const cpu_mask *const mask) {
    return (uint32_t)CPU_COUNT_S(sizeof mask->words, (const cpu_set_t *)mask->words);
}

bool mask_within(const cpu_mask *const inner, const cpu_mask *const outer) {
    for (size_t i = 0; i < MASK_WORDS; i++) {
        if ((inner->words[i] & ~outer->words[i]) != 0) {
            return false;
        }
    }
    return true;
}

cpu_mask affinity_get(void) {
    cpu_mask mask = {0};
    (void)sched_getaffinity(0, sizeof mask.words, (cpu_set_t *)mask.words);
    return mask;
}

void affinity_set(const cpu_mask *const mask) {
    if (mask_count(mask) > 0) {
        (void)sched_setaffinity(0, sizeof mask->words, (const cpu_set_t *)mask->words);
    }
}

static binder current_binder(void) {
    if (omp_get_proc_bind() != omp_proc_bind_false) {
        return BINDER_OPENMP;
    }
    const char *const setting = getenv("OMP_PROC_BIND");
    return setting != NULL && strcasecmp(setting, "false") == 0 ? BINDER_NOBODY : BINDER_MMPM;
}

/* A runtime that binds has already pinned the caller to one place, so its affinity undercounts. */
static void add_places(cpu_mask *const mask) {
    int cpus[MOST_CPUS];
    for (int place = 0; place < omp_get_num_places(); place++) {
        const int count = omp_get_place_num_procs(place);
        if (count <= MOST_CPUS) {
            omp_get_place_proc_ids(place, cpus);
            for (int i = 0; i < count; i++) {
                mask_add(mask, (uint32_t)cpus[i]);
            }
        }
    }
}

allowance allowance_get(void) {
    allowance allowed = {.binder = current_binder()};
    if (allowed.binder == BINDER_OPENMP) {
        add_places(&allowed.cpus);
    }
    if (mask_count(&allowed.cpus) == 0) {
        allowed.cpus = affinity_get();
    }
    const uint32_t cpus = mask_count(&allowed.cpus);
    allowed.capacity =
        (uint32_t)min_size(cpus > 0 ? cpus : (size_t)omp_get_num_procs(), limits_cpus(""));
    return allowed;
}

uint32_t threads_default(const allowance *const allowed) {
    /* The runtime's figure is the lower one after omp_set_num_threads. */
    return (uint32_t)min_size(allowed->capacity, (size_t)omp_get_max_threads());
}

mmpm_status threads_resolve(const uint32_t asked, const uint32_t otherwise, uint32_t *const threads,
                            mmpm_error *const error) {
    if (asked > MOST_THREADS) {
        return FAIL(error, MMPM_ERROR_LIMIT, "%u threads are too many; ask for at most %d", asked,
                    MOST_THREADS);
    }
    size_t count = asked;
    if (asked == 0) {
        const char *const setting = getenv("OMP_NUM_THREADS");
        count = setting != NULL && *setting != '\0' ? (size_t)omp_get_max_threads() : otherwise;
    }
    const bool may_nest = omp_get_active_level() < omp_get_max_active_levels();
    const size_t most = may_nest ? min_size(MOST_THREADS, (size_t)omp_get_thread_limit()) : 1;
    *threads = (uint32_t)max_size(1, min_size(count, most));
    return MMPM_OK;
}
