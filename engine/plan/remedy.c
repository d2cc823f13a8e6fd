#include "engine/plan/remedy.h"

#include "base/error.h"
#include "engine/plan/route.h"
#include "engine/plan/search.h"
#include "engine/plan/security.h"
#include "engine/plan/spec_bytes.h"

#include <inttypes.h>
#include <math.h>

/* A plan has room to spare, by chance more or less of it, so a norm can do where the next does not.
 * This many below the one that bisection finds are tried too. */
enum { NORMS_BELOW = 12 };

/* What a spec does not record of its request. */
enum { FORCED_N = 1, FORCED_PLAIN = 2, FORCED_FOLD = 4, FORCED_ROWS = 8 };
static const uint32_t FORCED_SETS[] = {
    0,
    FORCED_N,
    FORCED_PLAIN,
    FORCED_PLAIN | FORCED_N,
    FORCED_FOLD,
    FORCED_ROWS,
    FORCED_PLAIN | FORCED_ROWS,
};

static mmpm_plan_options request_with(const mmpm_spec *const spec, const uint32_t forced) {
    const bool own_noise = spec->log2_lwe_sigma != security_log2_sigma(spec->n, spec->switch_bits);
    const mmpm_method method = (forced & FORCED_FOLD) != 0 ? MMPM_METHOD_FOLD : MMPM_METHOD_AUTO;
    return (mmpm_plan_options){
        .size = sizeof(mmpm_plan_options),
        .modulus = spec->modulus,
        .out_modulus = spec->out_modulus == spec->modulus ? 0 : spec->out_modulus,
        .domain = spec->domain,
        .method = (forced & FORCED_PLAIN) != 0 ? MMPM_METHOD_PLAIN : method,
        .secret = spec->secret,
        .rows = (forced & FORCED_ROWS) != 0 ? spec->route.rows : 0,
        .n = (forced & FORCED_N) != 0 ? spec->n : 0,
        .p_fail = spec->p_fail >= 1 ? spec->p_fail : 0,
        .norm = spec->norm,
        .short_secret = spec->short_secret,
        .log2_in_sigma = spec->log2_in_sigma,
        .log2_out_sigma = spec->log2_out_sigma,
        .log2_lwe_sigma = (forced & FORCED_N) != 0 && own_noise ? spec->log2_lwe_sigma : 0,
    };
}

/* Whether the planner could have answered so forced a request with this spec. */
static bool is_plausible(const mmpm_spec *const spec, const uint32_t forced) {
    const bool plain = spec->step_bits == 1 && spec->short_n == 0 && spec->fold_gadget.levels == 0;
    return spec->N == SEARCH_DEGREE && spec->ciphertext_bits == 64 &&
           (plain || (forced & FORCED_PLAIN) == 0) &&
           (spec->route.folds > 0 || (forced & FORCED_FOLD) == 0);
}

/* Finds the least forced request that gives these keys. False for those of another release or of a
 * config, which come from none, and are taken to have asked only for what they show. */
static bool request_behind(const mmpm_spec *const spec, mmpm_plan_options *const request) {
    for (size_t i = 0; i < COUNT_OF(FORCED_SETS); i++) {
        const uint32_t forced = FORCED_SETS[i];
        *request = request_with(spec, forced);
        mmpm_spec found;
        if (is_plausible(spec, forced) && search_plan(request, &found)) {
            found.skewed_secret = spec->skewed_secret;
            if (spec_equal(&found, spec)) {
                return true;
            }
        }
    }
    const bool plain = spec->secret == MMPM_SECRET_BINARY && is_plausible(spec, FORCED_PLAIN);
    *request =
        request_with(spec, (plain ? FORCED_PLAIN : 0) | (spec->skewed_secret ? FORCED_N : 0));
    return false;
}

typedef struct problem {
    const mmpm_spec *refusing;
    const remedy_need *need;
    mmpm_plan_options request;
} problem;

/* A sum loses the same number of bits from the words of any keys' outputs. Imports keep theirs. */
static uint32_t word_bits_under(const problem *const task, const mmpm_spec *const spec) {
    const remedy_need *const need = task->need;
    const uint32_t before = params_output_bits(task->refusing);
    if (need->sources.looked_up == 0 || need->word_bits > before) {
        return need->word_bits;
    }
    const uint32_t after = params_output_bits(spec);
    const uint32_t left = after - (uint32_t)min_size(before - need->word_bits, after - 1);
    return need->sources.given > 0 ? (uint32_t)min_size(left, need->word_bits) : left;
}

/* Their 2-norm, a little low so that a whole number with a rounding error counts as that number. */
static double weights_of(const remedy_need *const need) {
    return hypot(need->sources.fresh, need->sources.looked_up) * (1 - 1e-12);
}

static uint32_t whole_weights(const remedy_need *const need) {
    return (uint32_t)fmin(ceil(weights_of(need)), LIMIT_MODULUS);
}

typedef enum verdict { TOO_NOISY, BELOW_WEIGHTS, WOULD_DO, NO_PLAN } verdict;

static verdict try_norm(const problem *const task, const uint32_t norm) {
    const remedy_need *const need = task->need;
    mmpm_plan_options request = task->request;
    mmpm_spec spec;
    request.norm = fmax(norm, request.norm);
    if (!search_plan(&request, &spec)) {
        return NO_PLAN;
    }
    /* A route that follows its table can trade rows for noise, up to the room for the key's norm.
     */
    if (spec.route.rows > 1 && spec.fold_gadget.levels > 0 && need->sources.looked_up > 0 &&
        weights_of(need) > spec.norm) {
        return BELOW_WEIGHTS;
    }
    const double output = noise_output(&spec, spec.route) + noise_packing_allowance(&spec);
    const double sigma = hypot(need->sources.fresh * exp2(params_log2_fresh_sigma(&spec)),
                               need->sources.looked_up * sqrt(output)) +
                         need->sources.given;
    const route_input input = {need->modulus, sigma * sigma, word_bits_under(task, &spec)};
    route_pair routes;
    return noise_check_decryptable(&spec, need->modulus, sigma, NULL) == MMPM_OK &&
                   (!need->looks_up || route_choose(&spec, input, false, &routes, NULL) == MMPM_OK)
               ? WOULD_DO
               : TOO_NOISY;
}

/* The least whole norm up to `most` that would do, or 0. The key's own, rounded down, stands for
 * leaving it as it is. */
static uint32_t least_norm(const problem *const task, const uint32_t most) {
    const uint32_t own = (uint32_t)task->request.norm;
    const verdict first = try_norm(task, own);
    if (first == WOULD_DO || first == NO_PLAN) {
        return first == WOULD_DO ? own : 0;
    }
    const uint32_t least = first == BELOW_WEIGHTS ? whole_weights(task->need) : own + 1;
    uint32_t found = 0;
    uint32_t low = least;
    uint32_t high = (uint32_t)max_size(most + 1, least);
    while (high - low > NORMS_BELOW) {
        const uint32_t middle = low + (high - low) / 2;
        const verdict result = try_norm(task, middle);
        found = result == WOULD_DO ? middle : found;
        *(result == WOULD_DO || result == NO_PLAN ? &high : &low) = middle;
    }
    for (uint32_t norm = high - (uint32_t)min_size(high - least, NORMS_BELOW); norm < high;
         norm++) {
        if (try_norm(task, norm) == WOULD_DO) {
            return norm;
        }
    }
    return found;
}

static void widen_moduli(const remedy_need *const need, mmpm_plan_options *const request) {
    if (need->looks_up && need->modulus > request->modulus) {
        request->modulus = need->modulus;
    }
    const uint64_t widest = max_size(need->modulus, need->out_modulus);
    if (widest > max_size(request->modulus, request->out_modulus)) {
        request->out_modulus = widest;
    }
}

static void append_modulus(const char *const prefix, const uint64_t modulus,
                           mmpm_error *const error) {
    if ((modulus & (modulus - 1)) == 0) {
        error_append(error, " --%sbits %u", prefix, log2_floor(modulus));
    } else {
        error_append(error, " --%smodulus %" PRIu64, prefix, modulus);
    }
}

static bool differs(const mmpm_plan_options *const a, const mmpm_plan_options *const b) {
    return a->modulus != b->modulus || a->out_modulus != b->out_modulus ||
           a->log2_in_sigma != b->log2_in_sigma || a->norm != b->norm;
}

static void append_changes(const mmpm_plan_options *const before,
                           const mmpm_plan_options *const after, mmpm_error *const error) {
    error_append(error, "; keys planned with");
    if (after->modulus != before->modulus) {
        append_modulus("", after->modulus, error);
    }
    if (after->out_modulus != before->out_modulus) {
        append_modulus("out-", after->out_modulus, error);
    }
    if (after->log2_in_sigma != before->log2_in_sigma) {
        error_append(error, " --log2-in-sigma %g", after->log2_in_sigma);
    }
    if (after->norm != before->norm || !differs(before, after)) {
        error_append(error, " --norm %.15g", after->norm);
    }
    error_append(error, " would do");
}

/* Rounded up to a hundredth. The allowance keeps a figure that the user gave as it was. */
static double log2_sigma_above(const double sigma) {
    return fmin(ceil(100 * log2(sigma) - 1e-11) / 100, -0.01);
}

void remedy_append(const mmpm_spec *const spec, const remedy_need *const need,
                   mmpm_error *const error) {
    if (error == NULL) {
        return;
    }
    mmpm_plan_options before;
    const bool planned = request_behind(spec, &before);
    problem task = {spec, need, before};
    widen_moduli(need, &task.request);
    const double given = need->sources.given;
    const double weights = weights_of(need);
    const uint32_t enough = whole_weights(need);
    /* Keys may happen to have room for an import, but only log2_in_sigma promises it. */
    uint32_t norm = given > 0 && weights == 0 ? 0 : least_norm(&task, enough);
    if (norm == 0 && given > 0) {
        /* Two deviations that add fit where twice each would fit alone. */
        const double needed = log2_sigma_above(weights > 0 ? 2 * given : given);
        if (before.log2_in_sigma == 0 || needed > before.log2_in_sigma) {
            task.request.log2_in_sigma = fmax(needed, -64);
        }
        norm = least_norm(&task, (uint32_t)min_size(2 * (size_t)enough, LIMIT_MODULUS));
    }
    if (norm == 0 && given > 0) {
        error_append(
            error,
            "; no keys%s would do, even with --log2-in-sigma: so much noise needs a smaller "
            "modulus, or keys with a lower --p-fail",
            before.n > 0 ? " for this secret" : "");
        return;
    }
    if (norm == 0) {
        error_append(error,
                     "; no keys%s would do, even with --norm %u: use smaller weights or a smaller "
                     "modulus, or look up partial sums first",
                     before.n > 0 ? " for this secret" : "", (uint32_t)max_size(enough, 1));
        return;
    }
    task.request.norm = fmax(norm, before.norm);
    if (planned && !differs(&before, &task.request)) {
        return; /* These are the keys that refused, so the need understates the noise. */
    }
    append_changes(&before, &task.request, error);
    if (given == 0 && need->sources.looked_up > 0 && norm < enough) {
        error_append(error,
                     ", since they happen to have spare room; a norm of %u or more always does",
                     enough);
    }
}
