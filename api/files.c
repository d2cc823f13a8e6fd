#include "engine/files/key_file.h"
#include "engine/support.h"
#include "sched/sched.h"

mmpm_status mmpm_eval_key_load(const char *const path, const uint32_t threads,
                               mmpm_eval_key **const eval, mmpm_error *const error) {
    REQUIRE(path && eval);
    key_loading job;
    TRY(key_loading_start(path, mmpm_memory_available(), &job, error));
    const mmpm_status status =
        sched_for(threads, job.file.layout.records, 0, key_loading_task, &job, error);
    return key_loading_finish(&job, status, eval, error);
}
