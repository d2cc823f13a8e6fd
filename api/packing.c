#include "base/error.h"
#include "engine/batch/packed.h"
#include "engine/bootstrap/pack.h"
#include "sched/sched.h"

#include <mmpm/packing.h>

static mmpm_status check_keys(const mmpm_evaluator *const evaluator, const mmpm_batch *const batch,
                              mmpm_error *const error) {
    REQUIRE(evaluator || batch->is_outline);
    return evaluator == NULL ? MMPM_OK
                             : batch_check_key(batch, &evaluator->params, evaluator->key_id, error);
}

mmpm_status mmpm_pack(const mmpm_evaluator *const evaluator, const mmpm_batch *const batch,
                      const uint32_t threads, mmpm_batch **const packed, mmpm_error *const error) {
    REQUIRE(batch && packed);
    TRY(check_keys(evaluator, batch, error));
    if (batch->form == MMPM_FORM_PACKED) {
        return batch_copy(batch, packed, error);
    }
    mmpm_batch model = *batch;
    mmpm_batch *made = NULL;
    TRY(pack_describe(false, &model, error));
    TRY(batch_allocate(&model, &made, error));
    const lwe_list list = {batch->words, batch->is_outline ? 0 : batch->count, false};
    const mmpm_status status =
        list.count == 0
            ? MMPM_OK
            : pack_list(evaluator, list, (task_runner){sched_for, threads}, made, 0, error);
    if (status != MMPM_OK) {
        batch_free(made);
        return status;
    }
    *packed = made;
    return MMPM_OK;
}

mmpm_status mmpm_unpack(const mmpm_evaluator *const evaluator, const mmpm_batch *const batch,
                        const uint32_t threads, mmpm_batch **const full, mmpm_error *const error) {
    REQUIRE(batch && full);
    TRY(check_keys(evaluator, batch, error));
    if (batch->form != MMPM_FORM_PACKED) {
        mmpm_batch model = *batch;
        model.form = MMPM_FORM_FULL;
        return batch_copy(&model, full, error);
    }
    const encoding kind = packed_unpacked(batch);
    TRY(encoding_check_decryptable(&batch->params.spec, &kind, "cannot unpack these ciphertexts",
                                   error));
    TRY(unpack_range(evaluator, batch, 0, batch->count, (task_runner){sched_for, threads}, full,
                     error));
    batch_follow(batch, *full);
    return MMPM_OK;
}
