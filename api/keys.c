#include "engine/keygen.h"
#include "engine/support.h"
#include "sched/sched.h"

static mmpm_status generate(const mmpm_params *const params,
                            const mmpm_keygen_options *const options, keygen *const job,
                            mmpm_error *const error) {
    TRY(keygen_start(params, options, mmpm_memory_available(), job, error));
    return sched_for(options->threads, keygen_tasks(&params->spec),
                     keygen_scratch_bytes(&params->spec), keygen_task, job, error);
}

mmpm_status mmpm_keygen(const mmpm_params *const params, const mmpm_keygen_options *const options,
                        mmpm_secret_key **const secret, mmpm_eval_key **const eval,
                        mmpm_error *const error) {
    REQUIRE(params && secret && eval);
    mmpm_keygen_options chosen;
    TRY(struct_read(options, &chosen, sizeof chosen, error));
    keygen job = {0};
    const mmpm_status status = generate(params, &chosen, &job, error);
    if (status == MMPM_OK) {
        *secret = job.secret;
        *eval = job.eval;
        job.secret = NULL;
        job.eval = NULL;
    }
    keygen_release(&job);
    return status;
}
