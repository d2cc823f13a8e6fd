/* Makes an evaluator: a kernel, and a copy of the expanded key for each team. */
#include "engine/bootstrap/evaluator.h"
#include "base/error.h"
#include "base/pages.h"
#include "base/structs.h"
#include "engine/plan/cost.h"
#include "sched/sched.h"

#include <stdlib.h>
#include <string.h>

typedef struct expansion {
    const mmpm_evaluator *evaluator;
    const mmpm_eval_key *key;
    const key_copy *copy;
} expansion;

static void expand(void *const context, const size_t task, void *const scratch) {
    const expansion *const job = context;
    expansion_run(job->evaluator, job->key, job->copy, task, scratch);
}

/* With one copy for several teams, all the threads fill it, which spreads it over the nodes. */
static mmpm_status add_copy(mmpm_evaluator *const evaluator, const mmpm_eval_key *const key,
                            const uint32_t threads, const bool per_team, mmpm_error *const error) {
    const mmpm_spec *const spec = &key->params.spec;
    mmpm_team team = MMPM_INIT(mmpm_team);
    TRY(mmpm_topology_team(evaluator->topology, (uint32_t)evaluator->copy_count, &team, error));
    key_copy *const copy = &evaluator->copies[evaluator->copy_count++];
    *copy = (key_copy){team.node, pages_allocate(params_expanded_bytes(spec))};
    if (copy->spectra == NULL) {
        return OUT_OF_MEMORY(error, "the expanded evaluation key");
    }
    expansion job = {evaluator, key, copy};
    const size_t tasks = expansion_tasks(spec);
    const size_t scratch = expansion_scratch_bytes(spec);
    return per_team ? sched_for_node(threads, team.node, tasks, scratch, expand, &job, error)
                    : sched_for(threads, tasks, scratch, expand, &job, error);
}

static mmpm_status prepare(mmpm_evaluator *const evaluator, const mmpm_eval_key *const key,
                           const mmpm_evaluator_options *const options, mmpm_error *const error) {
    const mmpm_spec *const spec = &key->params.spec;
    evaluator->params = key->params;
    memcpy(evaluator->key_id, key->key_id, sizeof key->key_id);
    evaluator->rotation = decomposition_for(spec->mask_gadget, spec->body_gadget, spec->ring_bits);
    evaluator->fold = decomposition_for(spec->fold_gadget, (mmpm_gadget){0, 0}, spec->ring_bits);
    evaluator->pack = decomposition_for(spec->pack_gadget, (mmpm_gadget){0, 0}, spec->ring_bits);
    TRY(evaluator->code->create(spec->N, options->fft_threads, &evaluator->plan, error));
    TRY(kernel_self_check(evaluator->code, evaluator->plan, spec->N, error));

    const uint64_t bytes = params_expanded_bytes(spec);
    const uint64_t available = mmpm_memory_available();
    if (bytes > available) {
        return FAIL(error, MMPM_ERROR_MEMORY,
                    "the expanded evaluation key needs %.0f MB, and %.0f MB are available",
                    (double)bytes / 1e6, (double)available / 1e6);
    }
    /* Copies are a luxury: they may take half of what is free, and the job needs the rest. */
    const uint32_t teams = mmpm_topology_teams(evaluator->topology);
    const bool per_team = teams > 1 && bytes * teams <= available / 2;
    for (uint32_t i = 0; i < (per_team ? teams : 1); i++) {
        TRY(add_copy(evaluator, key, options->threads, per_team, error));
    }
    return MMPM_OK;
}

mmpm_status mmpm_evaluator_create(const mmpm_eval_key *const eval,
                                  const mmpm_evaluator_options *const options,
                                  mmpm_evaluator **const evaluator, mmpm_error *const error) {
    enum { LIMIT_FFT_THREADS = 1024 };
    REQUIRE(eval && evaluator);
    mmpm_evaluator_options chosen;
    TRY(struct_read(options, &chosen, sizeof chosen, error));
    if (chosen.fft_threads > LIMIT_FFT_THREADS) {
        return FAIL(error, MMPM_ERROR_LIMIT, "fft_threads is %u; the limit is %d",
                    chosen.fft_threads, LIMIT_FFT_THREADS);
    }
    const kernel *code = NULL;
    TRY(kernel_select(chosen.kernel, eval->params.spec.N, &code, error));
    mmpm_topology *topology = NULL;
    TRY(mmpm_topology_create(chosen.threads, &topology, error));
    mmpm_evaluator *const made =
        calloc(1, sizeof *made + mmpm_topology_teams(topology) * sizeof made->copies[0]);
    if (made == NULL) {
        mmpm_topology_free(topology);
        return OUT_OF_MEMORY(error, "an evaluator");
    }
    made->code = code;
    made->topology = topology;
    const mmpm_status status = prepare(made, eval, &chosen, error);
    if (status != MMPM_OK) {
        mmpm_evaluator_free(made);
        return status;
    }
    *evaluator = made;
    return MMPM_OK;
}

mmpm_kernel mmpm_evaluator_kernel(const mmpm_evaluator *const evaluator) {
    return evaluator == NULL ? MMPM_KERNEL_AUTO : evaluator->code->id;
}

void mmpm_evaluator_free(mmpm_evaluator *const evaluator) {
    if (evaluator == NULL) {
        return;
    }
    const mmpm_spec *const spec = &evaluator->params.spec;
    for (size_t i = 0; i < evaluator->copy_count; i++) {
        pages_free(evaluator->copies[i].spectra, params_expanded_bytes(spec));
    }
    evaluator->code->destroy(evaluator->plan);
    mmpm_topology_free(evaluator->topology);
    free(evaluator);
}

mmpm_status mmpm_predict_gang(const mmpm_params *const params, const uint32_t cores,
                              double *const work, double *const barriers, mmpm_error *const error) {
    enum { LIMIT_CORES = 4096 };
    REQUIRE(params && work && barriers);
    if (cores == 0 || cores > LIMIT_CORES) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "a gang has 1 to %d cores, not %u", LIMIT_CORES,
                    cores);
    }
    const gang_cost sign = cost_gang(&params->spec, params->spec.sign_route, cores);
    const gang_cost table = cost_gang(&params->spec, params->spec.route, cores);
    *work = sign.work + table.work;
    *barriers = sign.barriers + table.barriers;
    return MMPM_OK;
}
