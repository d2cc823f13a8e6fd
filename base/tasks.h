/* How the engine, which starts no thread, has independent tasks run for it. */
#ifndef MMPM_BASE_TASKS_H
#define MMPM_BASE_TASKS_H

#include <mmpm/core.h>

typedef void (*task_function)(void *context, size_t index, void *scratch);

typedef struct task_runner {
    /* Calls `task` once for each index below `count`. Each thread has `scratch_bytes` of its own,
     * which are wiped afterwards. */
    mmpm_status (*run)(uint32_t threads, size_t count, size_t scratch_bytes, task_function task,
                       void *context, mmpm_error *error);
    uint32_t threads;
} task_runner;

static inline mmpm_status tasks_run(const task_runner runner, const size_t count,
                                    const size_t scratch_bytes, const task_function task,
                                    void *const context, mmpm_error *const error) {
    return runner.run(count > 1 ? runner.threads : 1, count, scratch_bytes, task, context, error);
}

#endif
