#include "tests/engine/bootstrap/routes.h"

#include <math.h>
#include <stdlib.h>

mmpm_spec routes_spec(const uint64_t modulus, const mmpm_domain domain) {
    mmpm_spec spec = toy_folded_spec(modulus, domain);
    spec.n = 6;
    spec.N = 64;
    spec.p_fail = 40;
    spec.route = (mmpm_route){2, 3, 16, true};
    while (spec.route.rows * spec.N < modulus) {
        spec.route.rows *= 2;
        spec.route.folds += spec.route.rows % 3 == 2;
    }
    spec.route.folds += (modulus & (modulus - 1)) != 0 ? 3 : 0;
    if (domain == MMPM_DOMAIN_FULL) {
        spec.sign_route = (mmpm_route){1, spec.route.folds, 16, false};
    }
    return spec;
}

mmpm_spec routes_weak_spec(const uint64_t modulus, const uint32_t n, const mmpm_route route) {
    mmpm_spec spec = toy_folded_spec(modulus, MMPM_DOMAIN_PADDED);
    spec.n = n;
    spec.N = 32;
    spec.step_bits = 2;
    spec.mask_gadget = spec.body_gadget = spec.fold_gadget = (mmpm_gadget){22, 1};
    spec.switch_gadget = (mmpm_gadget){20, 1};
    spec.route = route;
    return spec;
}

rig routes_open_pinned(mmpm_spec spec) {
    mmpm_params *params = NULL;
    mmpm_prediction prediction = MMPM_INIT(mmpm_prediction);
    SUCCEEDS(mmpm_params_create(&spec, &params, &error));
    mmpm_params_predict(params, &prediction);
    mmpm_params_free(params);
    spec.log2_out_sigma = prediction.log2_output_sigma + 1e-3;
    return rig_open(spec, MMPM_KERNEL_AUTO);
}

static int64_t entry(const recipe *const how, const int64_t m, const int64_t before,
                     uint64_t *const state) {
    const int64_t top = (int64_t)how->out_modulus - 1;
    const double along = (double)m / (double)(how->bounds.max - how->bounds.min + 1);
    const int64_t other = (before + 1 + (int64_t)(rig_random(state) % (uint64_t)top)) % (top + 1);
    switch (how->kind) {
    case SMOOTH:
        return lround((double)top / (1 + exp(8 - 16 * along)));
    case STEPPED:
        return rig_random(state) % (uint64_t)how->length == 0 ? other : before;
    case BLOCKS:
        return m % how->length == how->shift ? other : before;
    case THRESHOLD:
        return m == how->shift ? other : before;
    case WAVE:
        return lround((double)top / 2 *
                      (1 + sin(2 * M_PI * (double)m / ((double)how->length + 0.3))));
    default:
        return other;
    }
}

sample routes_sample(const recipe how) {
    const size_t count = (size_t)(how.bounds.max - how.bounds.min) + 1;
    sample made = {how.bounds, rig_values(count, how.out_modulus, how.seed), NULL};
    uint64_t state = how.seed + 1;
    for (size_t m = 0; m < count; m++) {
        made.values[m] = entry(&how, (int64_t)m, made.values[m > 0 ? m - 1 : 0], &state);
    }
    /* Odd seeds give signed outputs. */
    for (size_t m = 0; m < count && how.seed % 2 == 1; m++) {
        made.values[m] -= (int64_t)how.out_modulus / 2;
    }
    SUCCEEDS(mmpm_table_create_bounded(made.values, how.bounds, how.out_modulus,
                                       how.seed % 2 == 1 ? MMPM_SIGN_SIGNED : MMPM_SIGN_UNSIGNED,
                                       &made.table, &error));
    return made;
}

void routes_free(const sample made) {
    mmpm_table_free(made.table);
    free(made.values);
}

mmpm_batch *routes_encrypt(const rig *const keys, const int64_t *const values, const size_t count,
                           const mmpm_bounds bounds) {
    static const uint8_t seed[MMPM_SEED_BYTES] = {3};
    return rig_encrypt_with(keys->secret, values, count,
                            (mmpm_encrypt_options){.bounds = &bounds, .seed = seed, .threads = 1});
}

mmpm_forecast routes_predict(const mmpm_batch *const inputs, const mmpm_table *const table) {
    mmpm_forecast forecast = MMPM_INIT(mmpm_forecast);
    SUCCEEDS(mmpm_bootstrap_predict(NULL, inputs, &table, 1, false, &forecast, &error));
    return forecast;
}

mmpm_batch *routes_run(const rig *const keys, const mmpm_batch *const inputs,
                       const mmpm_table *const table) {
    const mmpm_run_options options = {.size = sizeof options, .threads = 1};
    mmpm_batch *outputs = NULL;
    SUCCEEDS(mmpm_bootstrap(keys->evaluator, inputs, &table, 1, &options, &outputs, &error));
    return outputs;
}

size_t routes_wrong(const rig *const keys, const mmpm_batch *const outputs,
                    const int64_t *const inputs, const sample *const made) {
    const size_t count = rig_describe(outputs).count;
    int64_t *const places = rig_values(count, 1, 0);
    for (size_t i = 0; i < count; i++) {
        places[i] = inputs[i] - made->bounds.min;
    }
    const size_t wrong = rig_wrong(keys, outputs, places, made->values);
    free(places);
    return wrong;
}
