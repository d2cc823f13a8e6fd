#include "engine/batch/encrypt.h"

#include "base/bytes.h"
#include "base/error.h"
#include "base/numbers.h"
#include "engine/batch/encoding.h"
#include "engine/keys/lwe.h"
#include "engine/keys/secrecy.h"

#include <inttypes.h>
#include <math.h>
#include <sodium.h>
#include <stdio.h>
#include <stdlib.h>

static mmpm_status fresh_encoding(const mmpm_spec *const spec,
                                  const mmpm_encrypt_options *const options, encoding *const kind,
                                  mmpm_error *const error) {
    TRY(encoding_declare(spec, options->modulus, options->sign, options->bounds, kind, error));
    kind->sigma = encoding_fresh_sigma(spec, kind->modulus);
    kind->word_bits = spec->ciphertext_bits;
    kind->sources.fresh = 1;
    char what[96];
    (void)snprintf(what, sizeof what, "cannot encrypt modulo %" PRIu64 " with keys for %" PRIu64,
                   kind->modulus, spec->modulus);
    return encoding_check_input(spec, kind, what, error);
}

static mmpm_status check_values(const encryption *const job, const size_t count,
                                const encoding *const kind, mmpm_error *const error) {
    const mmpm_bounds bounds = kind->bounds;
    const size_t stray = first_outside(job->values, count, bounds.min, bounds.max);
    if (stray == count) {
        return MMPM_OK;
    }
    declassify(job->values + stray, sizeof *job->values);
    const int64_t value = job->values[stray];
    const mmpm_bounds range = encoding_range(kind->modulus, kind->is_signed);
    const char *remedy = "use a larger modulus";
    if (value >= range.min && value <= range.max) {
        remedy = "declare wider bounds";
    } else if (value < 0 && !kind->is_signed) {
        remedy = "encrypt the values as signed (--signed)";
    }
    return FAIL(error, MMPM_ERROR_RANGE,
                "value number %" PRIu64 " is %" PRId64 ", outside %" PRId64 " to %" PRId64 "; %s",
                job->first + stray + 1, value, bounds.min, bounds.max, remedy);
}

/* The root is drawn from the same key as the noise, so batches with the same noise share it. */
static mmpm_status choose_lineage(const encryption *const job,
                                  const mmpm_encrypt_options *const options, encoding *const kind,
                                  mmpm_error *const error) {
    identity made;
    stream_bytes((stream){job->key, PURPOSE_IDENTITY, 0}, 0, sizeof made.bytes, made.bytes);
    declassify(&made, sizeof made);
    encoding_set_root(made, kind->sigma, kind->sources, kind);
    const mmpm_batch *const earlier = options->follows;
    if (earlier == NULL) {
        return MMPM_OK;
    }
    TRY(batch_check_key(earlier, &job->secret->params, job->secret->key_id, error));
    if (options->seed == NULL) {
        kind->lineage = earlier->encoding.lineage;
        kind->identity = earlier->encoding.identity;
    }
    const char *const difference = encoding_difference(kind, &earlier->encoding);
    if (difference != NULL) {
        return FAIL(error, MMPM_ERROR_MISMATCH,
                    "the earlier piece has another %s; encrypt every piece with the same options",
                    difference);
    }
    return MMPM_OK;
}

mmpm_status encryption_start(const mmpm_secret_key *const secret, const int64_t *const values,
                             const size_t count, const mmpm_encrypt_options *const options,
                             encryption *const job, mmpm_error *const error) {
    const mmpm_spec *const spec = &secret->params.spec;
    *job = (encryption){.secret = secret, .values = values, .first = options->first};
    encoding kind;
    TRY(fresh_encoding(spec, options, &kind, error));
    TRY(check_values(job, count, &kind, error));
    TRY(random_start(error));
    random_seed(options->seed, job->key);
    random_bind(job->key, secret->key_id, MMPM_ID_BYTES);
    TRY(choose_lineage(job, options, &kind, error));
    job->noise = gaussian_for(params_log2_fresh_sigma(spec), spec->ciphertext_bits);
    TRY(batch_new(&secret->params, secret->key_id, &kind, count, &job->batch, error));
    job->batch->first = options->first;
    return MMPM_OK;
}

static void encrypt_one(const encryption *const job, const size_t i) {
    const mmpm_spec *const spec = &job->secret->params.spec;
    const encoding *const kind = &job->batch->encoding;
    const uint64_t index = job->first + i;
    const uint64_t message =
        (uint64_t)(job->values[i] - encoding_lowest(kind->modulus, kind->is_signed));
    const uint64_t kept = top_bits(spec->ciphertext_bits);
    uint64_t *const mask = job->batch->words + i * (spec->n + 1);
    uint64_t *const body = mask + spec->n;

    /* Bits below the modulus would show the message, so it is rounded. Rounding at random keeps
     * the error free of a bias, which would grow faster than noise in a sum. */
    stream_words((stream){job->key, PURPOSE_FRESH_ROUNDING, index}, 64, 1, body);
    *body = (lwe_encode(message, params_scale(spec, kind->modulus)) + (*body & ~kept)) & kept;

    stream_words((stream){job->key, PURPOSE_FRESH_MASK, index}, spec->ciphertext_bits, spec->n,
                 mask);
    *body += lwe_dot(mask, job->secret->s, spec->n);
    gaussian_add(job->noise, (stream){job->key, PURPOSE_FRESH_NOISE, index}, 1, body);
}

static size_t task_end(const size_t index, const mmpm_batch *const batch) {
    return min_size((index + 1) * CIPHERTEXTS_PER_TASK, batch->count);
}

void encryption_task(void *const context, const size_t index, void *const scratch) {
    (void)scratch;
    const encryption *const job = context;
    for (size_t i = index * CIPHERTEXTS_PER_TASK; i < task_end(index, job->batch); i++) {
        encrypt_one(job, i);
    }
}

void encryption_release(encryption *const job) {
    batch_free(job->batch);
    sodium_memzero(job, sizeof *job);
}

mmpm_status decryption_start(const mmpm_secret_key *const secret, const mmpm_batch *const batch,
                             decryption *const job, mmpm_error *const error) {
    TRY(batch_check_key(batch, &secret->params, secret->key_id, error));
    TRY(batch_check_words(batch, error));
    int64_t *const results = calloc(2 * batch->count + 1, sizeof *results);
    if (results == NULL) {
        return OUT_OF_MEMORY(error, "the decrypted values");
    }
    *job = (decryption){secret, batch, results, results + batch->count};
    return MMPM_OK;
}

void decryption_task(void *const context, const size_t index, void *const scratch) {
    (void)scratch;
    const decryption *const job = context;
    const mmpm_spec *const spec = &job->secret->params.spec;
    const encoding *const kind = &job->batch->encoding;
    const uint64_t scale = params_scale(spec, kind->modulus);
    for (size_t i = index * CIPHERTEXTS_PER_TASK; i < task_end(index, job->batch); i++) {
        const uint64_t *const mask = job->batch->words + i * (spec->n + 1);
        const uint64_t phase = mask[spec->n] - lwe_dot(mask, job->secret->s, spec->n);
        const uint64_t message = lwe_decode(phase, scale);
        job->values[i] = (int64_t)message + encoding_lowest(kind->modulus, kind->is_signed);
        job->errors[i] = (int64_t)(phase - lwe_encode(message, scale));
    }
}

mmpm_status decryption_finish(const decryption *const job, int64_t *const values,
                              double *const errors, mmpm_error *const error) {
    const size_t count = job->batch->count;
    const mmpm_bounds bounds = job->batch->encoding.bounds;
    const size_t stray = first_outside(job->values, count, bounds.min, bounds.max);
    if (stray < count) {
        return FAIL(error, MMPM_ERROR_RANGE,
                    "ciphertext %zu of these %zu decrypts to a value outside its bounds, %" PRId64
                    " to %" PRId64 "; if it was imported, check the client's secret, encoding and "
                    "noise",
                    stray + 1, count, bounds.min, bounds.max);
    }
    for (size_t i = 0; i < count; i++) {
        values[i] = job->values[i];
        if (errors != NULL) {
            errors[i] = (double)job->errors[i] * 0x1p-64;
        }
    }
    return MMPM_OK;
}

void decryption_release(decryption *const job) {
    if (job->values != NULL) {
        sodium_memzero(job->values, 2 * job->batch->count * sizeof *job->values);
        free(job->values);
    }
    *job = (decryption){0};
}
