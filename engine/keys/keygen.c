#include "engine/keys/keygen.h"

#include "base/bytes.h"
#include "base/error.h"
#include "base/numbers.h"
#include "engine/keys/lwe.h"
#include "engine/keys/secrecy.h"
#include "engine/plan/security.h"
#include "engine/plan/spec_bytes.h"

#include <sodium.h>

/* About as much work as one ring row. */
enum { SWITCH_ROWS_PER_TASK = 16 };

static mmpm_status check_security(const mmpm_spec *const spec, const bool allow_insecure,
                                  mmpm_error *const error) {
    if (allow_insecure) {
        return MMPM_OK;
    }
    if (spec->skewed_secret) {
        return FAIL(error, MMPM_ERROR_INSECURE,
                    "the imported secret does not look uniformly %s, so its security is unknown; "
                    "use a uniform secret, or allow insecure keys (--allow-insecure)",
                    spec->secret == MMPM_SECRET_TERNARY ? "ternary" : "binary");
    }
    const double bits = security_bits(spec);
    if (bits == 0 && spec->short_secret == MMPM_SHORT_SECRET_BLOCK) {
        return FAIL(
            error, MMPM_ERROR_INSECURE,
            "no block secret of this length and noise has been estimated, so its security "
            "is unknown; let the planner choose, or allow insecure keys (--allow-insecure)");
    }
    if (bits < SECURE_BITS) {
        return FAIL(error, MMPM_ERROR_INSECURE,
                    "these parameters are insecure: roughly %d bits, not %d; let the planner "
                    "choose them, or allow insecure keys (--allow-insecure)",
                    (int)bits, SECURE_BITS);
    }
    return MMPM_OK;
}

/* The master key depends on the parameters and on an imported secret as well as on the seed: the
 * same masks and noise around two different messages would give both away. */
static void draw_secrets(const mmpm_keygen_options *const options, keygen *const job) {
    mmpm_secret_key *const secret = job->secret;
    const mmpm_spec *const spec = &secret->params.spec;
    uint8_t stored[SPEC_BYTES + SPEC_MORE_BYTES];
    random_seed(options->seed, job->master);
    random_bind(job->master, stored, spec_encode(spec, stored));
    if (options->secret == NULL) {
        stream_secret((stream){job->master, PURPOSE_LWE_SECRET, 0}, spec->secret, spec->n,
                      secret->s);
    } else {
        for (size_t i = 0; i < spec->n; i++) {
            secret->s[i] = (int8_t)options->secret[i];
        }
        random_bind(job->master, secret->s, spec->n);
    }
    stream_secret((stream){job->master, PURPOSE_RING_SECRET, 0}, spec->secret, spec->N, secret->z);
    const stream short_secret = {job->master, PURPOSE_SHORT_SECRET, 0};
    if (spec->short_secret == MMPM_SHORT_SECRET_BLOCK) {
        stream_blocks(short_secret, spec->step_bits, params_steps(spec), secret->u);
    } else {
        stream_secret(short_secret, spec->secret, spec->short_n, secret->u);
    }
}

/* Both are ChaCha20 output, which tells nothing of its key or of that key's other streams. */
static void draw_public_values(const keygen *const job) {
    mmpm_eval_key *const eval = job->eval;
    stream_bytes((stream){job->master, PURPOSE_MASK_SEED, 0}, 0, MMPM_SEED_BYTES, eval->mask_seed);
    stream_bytes((stream){job->master, PURPOSE_IDENTITY, 0}, 0, MMPM_ID_BYTES, eval->key_id);
    declassify(eval->mask_seed, MMPM_SEED_BYTES);
    declassify(eval->key_id, MMPM_ID_BYTES);
    memcpy(job->secret->key_id, eval->key_id, MMPM_ID_BYTES);
}

mmpm_status keygen_start(const mmpm_params *const params, const mmpm_keygen_options *const options,
                         const uint64_t available, keygen *const job, mmpm_error *const error) {
    mmpm_spec spec = params->spec;
    TRY(keygen_check_import(options, &spec, error));
    TRY(check_security(&spec, options->allow_insecure, error));
    TRY(random_start(error));
    TRY(eval_key_new(&spec, available, &job->eval, error));
    TRY(secret_key_new(&spec, &job->secret, error));
    draw_secrets(options, job);
    draw_public_values(job);
    job->ring_noise = gaussian_for(spec.log2_ring_sigma, spec.ring_bits);
    for (switch_kind kind = FINAL_SWITCH; kind < SWITCH_KINDS; kind++) {
        const switch_shape shape = params_switch(&spec, kind);
        if (shape.to > 0) {
            job->switch_noise[kind] = gaussian_for(shape.log2_sigma, shape.bits);
        }
    }
    return multiplier_init(job->secret->z, spec.N, &job->by_z, error);
}

void keygen_release(keygen *const job) {
    multiplier_release(&job->by_z);
    secret_key_free(job->secret);
    eval_key_free(job->eval);
    sodium_memzero(job, sizeof *job);
}

static uint64_t digit_weight(const mmpm_gadget gadget, const size_t level, const uint32_t bits) {
    return (uint64_t)1 << (64 - gadget_depth(gadget, (uint32_t)level, bits));
}

/* The bit that RGSW key number `index` encrypts; params.h lists them. */
static uint64_t key_bit(const mmpm_secret_key *const secret, const size_t index) {
    const mmpm_spec *const spec = &secret->params.spec;
    const size_t key = index % params_step_keys(spec);
    const int8_t *const step =
        secret_key_rotating(secret) + index / params_step_keys(spec) * spec->step_bits;
    if (params_step_kind(spec) == STEP_BLOCK) {
        return (uint64_t)step[key];
    }
    if (params_step_kind(spec) == STEP_TERNARY) {
        const uint64_t coefficient = (uint64_t)step[0];
        return coefficient & ((coefficient >> 63) ^ (key == 0)) & 1;
    }
    uint64_t matches = 1;
    for (size_t bit = 0; bit < spec->step_bits; bit++) {
        matches &= ~((uint64_t)step[bit] ^ (key + 1) >> bit);
    }
    return matches;
}

/* body -= weight z(x^power), for an odd power. */
static void subtract_secret(const mmpm_secret_key *const secret, const size_t power,
                            const uint64_t weight, uint64_t *const body) {
    const size_t degree = secret->params.spec.N;
    for (size_t i = 0; i < degree; i++) {
        const size_t exponent = i * power;
        const uint64_t term = weight * (uint64_t)secret->z[i];
        body[exponent & (degree - 1)] += (exponent & degree) != 0 ? term : -term;
    }
}

static void add_packing_message(const mmpm_secret_key *const secret, const size_t row,
                                uint64_t *const body) {
    const mmpm_spec *const spec = &secret->params.spec;
    const size_t level = row / spec->pack_gadget.levels;
    const uint64_t weight =
        digit_weight(spec->pack_gadget, row % spec->pack_gadget.levels, spec->ring_bits);
    if (level > 0) {
        subtract_secret(secret, ((size_t)1 << level) + 1, weight, body);
        return;
    }
    for (size_t i = 0; i < spec->n; i++) {
        body[i] -= weight * (uint64_t)secret->s[i];
    }
}

static void add_ring_message(const mmpm_secret_key *const secret, const size_t row,
                             uint64_t *const body) {
    const mmpm_spec *const spec = &secret->params.spec;
    if (row >= params_bootstrap_rows(spec)) {
        add_packing_message(secret, row - params_bootstrap_rows(spec), body);
        return;
    }
    if (row >= params_rotation_rows(spec)) {
        const size_t fold_row = row - params_rotation_rows(spec);
        const size_t levels = spec->fold_gadget.levels;
        subtract_secret(secret, ((size_t)2 << (fold_row / levels)) + 1,
                        digit_weight(spec->fold_gadget, fold_row % levels, spec->ring_bits), body);
        return;
    }
    const uint64_t bit = key_bit(secret, row / params_digits(spec));
    const size_t digit = row % params_digits(spec);
    const size_t mask_levels = spec->mask_gadget.levels;
    if (digit < mask_levels) {
        subtract_secret(secret, 1, bit * digit_weight(spec->mask_gadget, digit, spec->ring_bits),
                        body);
    } else {
        body[0] += bit * digit_weight(spec->body_gadget, digit - mask_levels, spec->ring_bits);
    }
}

static void make_ring_row(const keygen *const job, const size_t row, uint64_t *const scratch) {
    const mmpm_spec *const spec = &job->eval->params.spec;
    uint64_t *const mask = scratch;
    uint64_t *const body = mask + spec->N;
    eval_key_ring_mask(job->eval, row, mask);
    multiplier_apply(&job->by_z, mask, spec->ring_bits, body + spec->N, body);
    gaussian_add(job->ring_noise, (stream){job->master, PURPOSE_RING_NOISE, row}, spec->N, body);
    add_ring_message(job->secret, row, body);
    bits_pack(body, 1, spec->N, params_stored_bits(spec), eval_key_ring_body(job->eval, row));
}

static void make_switch_row(const keygen *const job, const switch_kind kind, const size_t row,
                            uint64_t *const mask) {
    const switch_shape shape = params_switch(&job->eval->params.spec, kind);
    const switch_secrets secrets = secret_key_switching(job->secret, kind);
    const stream noise = {job->master,
                          kind == SHORT_SWITCH ? PURPOSE_SHORT_NOISE : PURPOSE_SWITCH_NOISE, row};
    const size_t levels = shape.gadget.levels;
    const uint64_t weight = digit_weight(shape.gadget, row % levels, shape.bits);
    uint64_t *const body = mask + shape.to;
    eval_key_switch_mask(job->eval, kind, row, mask);
    *body = lwe_dot(mask, secrets.to, shape.to) + weight * (uint64_t)secrets.from[row / levels];
    gaussian_add(job->switch_noise[kind], noise, 1, body);
    words_pack(body, 1, shape.bits, eval_key_switch_body(job->eval, kind, row));
}

/* Of both switches, the final one first. */
static size_t all_switch_rows(const mmpm_spec *const spec) {
    return switch_rows(params_switch(spec, FINAL_SWITCH)) +
           switch_rows(params_switch(spec, SHORT_SWITCH));
}

size_t keygen_tasks(const mmpm_spec *const spec) {
    return params_ring_rows(spec) + divide_up(all_switch_rows(spec), SWITCH_ROWS_PER_TASK);
}

size_t keygen_scratch_bytes(const mmpm_spec *const spec) {
    return max_size(2 * sizeof(uint64_t) * spec->N + multiplier_scratch_bytes(spec->N),
                    sizeof(uint64_t) * (max_size(spec->n, spec->short_n) + 1));
}

void keygen_task(void *const context, const size_t index, void *const scratch) {
    const keygen *const job = context;
    const mmpm_spec *const spec = &job->eval->params.spec;
    if (index < params_ring_rows(spec)) {
        make_ring_row(job, index, scratch);
        return;
    }
    const size_t final_rows = switch_rows(params_switch(spec, FINAL_SWITCH));
    const size_t first = (index - params_ring_rows(spec)) * SWITCH_ROWS_PER_TASK;
    const size_t end = min_size(first + SWITCH_ROWS_PER_TASK, all_switch_rows(spec));
    for (size_t row = first; row < end; row++) {
        if (row < final_rows) {
            make_switch_row(job, FINAL_SWITCH, row, scratch);
        } else {
            make_switch_row(job, SHORT_SWITCH, row - final_rows, scratch);
        }
    }
}
