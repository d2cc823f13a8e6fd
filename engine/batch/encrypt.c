#include "engine/batch/encrypt.h"

#include "base/error.h"
#include "base/shape.h"
#include "engine/batch/packed.h"
#include "engine/kernels/torus.h"
#include "engine/keys/gaussian.h"
#include "engine/keys/lwe.h"
#include "engine/keys/secrecy.h"

#include <inttypes.h>
#include <math.h>
#include <sodium.h>
#include <stdio.h>
#include <stdlib.h>

enum { FULL_PER_TASK = 64 };

typedef struct encryption {
    const mmpm_secret_key *secret; /* NULL with the public key */
    const int64_t *values;
    uint8_t key[MMPM_SEED_BYTES];
    mmpm_batch *batch;
} encryption;

static mmpm_status follow(const mmpm_encrypt_options *const options, mmpm_batch *const model,
                          mmpm_error *const error) {
    const mmpm_batch *const earlier = options->follows;
    TRY(batch_check_key(earlier, &model->params, model->key_id, error));
    if (options->seed == NULL) {
        model->encoding.lineage = earlier->encoding.lineage;
        model->encoding.identity = earlier->encoding.identity;
    }
    const char *const difference = encoding_difference(&model->encoding, &earlier->encoding);
    if (difference != NULL) {
        return FAIL(error, MMPM_ERROR_MISMATCH,
                    "the earlier piece has another %s; encrypt every piece with the same options",
                    difference);
    }
    return MMPM_OK;
}

mmpm_status encrypt_describe(const mmpm_form form, const size_t count,
                             const mmpm_encrypt_options *const options, const identity made,
                             mmpm_batch *const model, mmpm_error *const error) {
    const mmpm_spec *const spec = &model->params.spec;
    encoding *const kind = &model->encoding;
    model->shape = options->shape == NULL ? shape_of_list(count) : *options->shape;
    model->count = count;
    model->first = options->first;
    model->form = form;
    TRY(shape_check(&model->shape, error));
    if (shape_count(&model->shape) != count) {
        return FAIL(error, MMPM_ERROR_MISMATCH, "%zu values cannot have the shape %s", count,
                    shape_shown(&model->shape).text);
    }
    TRY(encoding_declare(spec, options->modulus, options->sign, options->bounds, kind, error));
    encoding as_input;
    if (form == MMPM_FORM_PACKED) {
        encoding_set_root(made, LEAST_SIGMA, (noise_sources){.looked_up = 1}, kind);
        packed_describe(packing_public_noise(spec), model);
        as_input = packed_unpacked(model);
    } else {
        const double sigma = encoding_fresh_sigma(spec, kind->modulus);
        const double cutting = form == MMPM_FORM_SEEDED ? seeded_cut_noise(spec) : 0;
        encoding_set_root(made, cutting > 0 ? sqrt(sigma * sigma + cutting) : sigma,
                          (noise_sources){.fresh = 1}, kind);
        kind->word_bits = spec->ciphertext_bits;
        as_input = *kind;
    }
    char what[96];
    (void)snprintf(what, sizeof what, "cannot encrypt modulo %" PRIu64 " with keys for %" PRIu64,
                   kind->modulus, spec->modulus);
    TRY(encoding_check_input(spec, &as_input, what, error));
    return options->follows == NULL ? MMPM_OK : follow(options, model, error);
}

static mmpm_status check_values(const int64_t *const values, const mmpm_batch *const model,
                                mmpm_error *const error) {
    const encoding *const kind = &model->encoding;
    const size_t count = model->count;
    const mmpm_bounds bounds = kind->bounds;
    const size_t stray = first_outside(values, count, bounds.min, bounds.max);
    if (stray == count) {
        return MMPM_OK;
    }
    declassify(values + stray, sizeof *values);
    const int64_t value = values[stray];
    const mmpm_bounds range = encoding_range(kind->modulus, kind->is_signed);
    const char *remedy = "use a larger modulus";
    if (value >= range.min && value <= range.max) {
        remedy = "declare wider bounds";
    } else if (value < 0 && !kind->is_signed) {
        remedy = "encrypt the values as signed (--signed)";
    }
    return FAIL(error, MMPM_ERROR_RANGE,
                "value number %" PRIu64 " is %" PRId64 ", outside %" PRId64 " to %" PRId64 "; %s",
                model->first + stray + 1, value, bounds.min, bounds.max, remedy);
}

/* The root is drawn from the same key as the noise, so batches with the same noise share it. */
static mmpm_status start(const mmpm_form form, const size_t count,
                         const mmpm_encrypt_options *const options, mmpm_batch *const model,
                         encryption *const job, mmpm_error *const error) {
    TRY(random_start(error));
    random_seed(options->seed, job->key);
    random_bind(job->key, model->key_id, MMPM_ID_BYTES);
    identity made;
    stream_bytes((stream){job->key, PURPOSE_IDENTITY, 0}, 0, sizeof made.bytes, made.bytes);
    declassify(&made, sizeof made);
    TRY(encrypt_describe(form, count, options, made, model, error));
    TRY(check_values(job->values, model, error));
    return batch_allocate(model, &job->batch, error);
}

static mmpm_status finish(encryption *const job, const mmpm_status status,
                          mmpm_batch **const batch) {
    if (status == MMPM_OK) {
        *batch = job->batch;
    } else {
        batch_free(job->batch);
    }
    sodium_memzero(job, sizeof *job);
    return status;
}

static uint64_t message_word(const encryption *const job, const size_t i) {
    const encoding *const kind = &job->batch->encoding;
    const int64_t message = job->values[i] - encoding_lowest(kind->modulus, kind->is_signed);
    return lwe_encode((uint64_t)message, params_scale(&job->batch->params.spec, kind->modulus));
}

/* The key of all the randomness of the values from `first` up to `end`. Every call has its own
 * key already. This one also depends on the messages, so that not even a seed which a test gives
 * twice puts one mask on two of them. */
static void block_key(const encryption *const job, const size_t first, const size_t end,
                      uint8_t key[const MMPM_SEED_BYTES]) {
    crypto_generichash_state hash;
    uint8_t word[sizeof(uint64_t)];
    crypto_generichash_init(&hash, job->key, MMPM_SEED_BYTES, MMPM_SEED_BYTES);
    bytes_store((job->batch->first + first) << 2 | job->batch->form, word);
    crypto_generichash_update(&hash, word, sizeof word);
    for (size_t i = first; i < end; i++) {
        bytes_store(message_word(job, i), word);
        crypto_generichash_update(&hash, word, sizeof word);
    }
    crypto_generichash_final(&hash, key, MMPM_SEED_BYTES);
    sodium_memzero(&hash, sizeof hash);
    sodium_memzero(word, sizeof word);
}

void seeded_mask(const mmpm_spec *const spec, const uint8_t seed[const MMPM_SEED_BYTES],
                 const size_t index, uint64_t *const mask) {
    stream_words((stream){seed, PURPOSE_FRESH_MASK, index}, spec->ciphertext_bits, spec->n, mask);
}

/* Makes ciphertext i from number `index` of the streams of two keys, and returns its body. */
static uint64_t *encrypt_one(const encryption *const job, const size_t i, const uint8_t *const key,
                             const uint8_t *const mask_seed, const uint64_t index) {
    const mmpm_spec *const spec = &job->secret->params.spec;
    const uint64_t kept = top_bits(spec->ciphertext_bits);
    uint64_t *const mask = job->batch->words + i * (spec->n + 1);
    uint64_t *const body = mask + spec->n;

    /* Bits below the modulus would show the message, so it is rounded. Rounding at random keeps
     * the error free of a bias, which would grow faster than noise in a sum. */
    stream_words((stream){key, PURPOSE_FRESH_ROUNDING, index}, 64, 1, body);
    *body = (message_word(job, i) + (*body & ~kept)) & kept;

    seeded_mask(spec, mask_seed, index, mask);
    *body += lwe_dot(mask, job->secret->s, spec->n);
    gaussian_add(gaussian_for(params_log2_fresh_sigma(spec), spec->ciphertext_bits),
                 (stream){key, PURPOSE_FRESH_NOISE, index}, 1, body);
    return body;
}

static void encrypt_full(void *const context, const size_t task, void *const scratch) {
    (void)scratch;
    const encryption *const job = context;
    const size_t end = min_size((task + 1) * FULL_PER_TASK, job->batch->count);
    for (size_t i = task * FULL_PER_TASK; i < end; i++) {
        encrypt_one(job, i, job->key, job->key, job->batch->first + i);
    }
}

/* The masks' seed is ChaCha20 output, which tells nothing of the key that the noise comes from. */
static void encrypt_seeded(void *const context, const size_t block, void *const scratch) {
    const encryption *const job = context;
    const size_t first = block * SEEDED_BLOCK;
    const size_t end = min_size(first + SEEDED_BLOCK, job->batch->count);
    uint8_t *const key = scratch;
    uint8_t *const seed = job->batch->seeds + block * MMPM_SEED_BYTES;
    block_key(job, first, end, key);
    stream_bytes((stream){key, PURPOSE_MASK_SEED, 0}, 0, MMPM_SEED_BYTES, seed);
    declassify(seed, MMPM_SEED_BYTES);
    for (size_t i = first; i < end; i++) {
        uint64_t *const body = encrypt_one(job, i, key, seed, i - first);
        *body = word_round(*body, seeded_body_bits(&job->batch->params.spec));
    }
}

mmpm_status encrypt_secret(const mmpm_secret_key *const secret, const int64_t *const values,
                           const size_t count, const mmpm_encrypt_options *const options,
                           const task_runner runner, mmpm_batch **const batch,
                           mmpm_error *const error) {
    encryption job = {.secret = secret, .values = values};
    mmpm_batch model = batch_model(&secret->params, secret->key_id, &(encoding){0}, count);
    mmpm_status status = start(options->seeded ? MMPM_FORM_SEEDED : MMPM_FORM_FULL, count, options,
                               &model, &job, error);
    if (status == MMPM_OK) {
        status = options->seeded ? tasks_run(runner, batch_blocks(job.batch), MMPM_SEED_BYTES,
                                             encrypt_seeded, &job, error)
                                 : tasks_run(runner, divide_up(count, FULL_PER_TASK), 0,
                                             encrypt_full, &job, error);
    }
    return finish(&job, status, batch);
}

/* A message is rounded to the ring's modulus, below which the encryption of zero hides nothing. */
static mmpm_status encrypt_packed(const mmpm_public_key *const public_key,
                                  const encryption *const job, const size_t block,
                                  uint64_t *const row, mmpm_error *const error) {
    const mmpm_spec *const spec = &public_key->params.spec;
    const size_t first = block * spec->N;
    const size_t end = min_size(first + spec->N, job->batch->count);
    uint8_t key[MMPM_SEED_BYTES];
    block_key(job, first, end, key);
    const mmpm_status status = public_key_encrypt_zero(public_key, key, row, error);
    sodium_memzero(key, sizeof key);
    TRY(status);
    for (size_t i = first; i < end; i++) {
        row[spec->N + packed_place(spec->N, i - first)] +=
            word_round(message_word(job, i), spec->ring_bits);
    }
    packed_store(row, job->batch, block);
    return MMPM_OK;
}

/* A block takes about as long as a few ciphertexts by the secret key, so one thread is enough. */
mmpm_status encrypt_public(const mmpm_public_key *const key, const int64_t *const values,
                           const size_t count, const mmpm_encrypt_options *const options,
                           mmpm_batch **const batch, mmpm_error *const error) {
    const size_t row_bytes = 2 * sizeof(uint64_t) * key->params.spec.N;
    uint64_t *const row = malloc(row_bytes);
    if (row == NULL) {
        return OUT_OF_MEMORY(error, "an encryption");
    }
    encryption job = {.values = values};
    mmpm_batch model = batch_model(&key->params, key->key_id, &(encoding){0}, count);
    mmpm_status status = start(MMPM_FORM_PACKED, count, options, &model, &job, error);
    for (size_t block = 0; status == MMPM_OK && block < batch_blocks(job.batch); block++) {
        status = encrypt_packed(key, &job, block, row, error);
    }
    sodium_memzero(row, row_bytes);
    free(row);
    return finish(&job, status, batch);
}
