/* Random programs of every operation, full of copies and cancellations. Each is run many times on
 * new encryptions: its values must be right, and no noise may exceed the one stated. */
#include "tests/support/kit.h"

#include <math.h>

enum { MODULUS = 8, SIDE = 6, SIZE = SIDE * SIDE, STEPS = 10, RUNS = 24 };

/* The mean square of RUNS normal values exceeds this many variances once in 10^9. */
static const double SAMPLING = 3.8;

static const mmpm_shape SQUARE = {2, {SIDE, SIDE}};
static const mmpm_run_options ONE_THREAD = {.size = sizeof ONE_THREAD, .threads = 1};

static rig keys;
static mmpm_public_key *public_key;

typedef struct variable {
    mmpm_batch *batch;
    int64_t values[SIZE];
} variable;

typedef struct program {
    uint64_t choices; /* the same in each run */
    uint64_t data;    /* different in each */
    size_t count;
    variable variables[STEPS];
} program;

static size_t choose(program *const self, const size_t count) {
    return rig_random(&self->choices) % count;
}

/* Mostly the latest, so that chains grow long. */
static const variable *operand(program *const self) {
    return &self->variables[choose(self, 2) == 0 ? self->count - 1 : choose(self, self->count)];
}

/* A step may be refused for its noise, and for nothing else. */
static mmpm_batch *allowed(const mmpm_status status) {
    if (status == MMPM_ERROR_NOISE) {
        return NULL;
    }
    assert_ok(status);
    return kit_keep(kit_made);
}

static void encrypt(program *const self, variable *const out) {
    uint8_t seed[MMPM_SEED_BYTES] = {0};
    memcpy(seed, &(uint64_t){rig_random(&self->data)}, sizeof(uint64_t));
    const size_t way = choose(self, 3);
    const mmpm_encrypt_options options = {
        .size = sizeof options, .threads = 1, .seed = seed, .shape = &SQUARE, .seeded = way == 1};
    for (size_t i = 0; i < SIZE; i++) {
        out->values[i] = (int64_t)(rig_random(&self->data) % MODULUS);
    }
    if (way < 2) {
        out->batch = KEPT(mmpm_encrypt, keys.secret, out->values, SIZE, &options);
    } else {
        const mmpm_batch *const packed =
            KEPT(mmpm_encrypt_public, public_key, out->values, SIZE, &options);
        out->batch = KEPT(mmpm_unpack, keys.evaluator, packed, 1);
    }
}

static void import(program *const self, variable *const out) {
    *out = *operand(self);
    const uint64_t name[2] = {self->data}; /* a run's imports may share one, but two runs do not */
    const mmpm_import_options options = {.name = (const uint8_t *)name,
                                         .size = sizeof options,
                                         .log2_sigma =
                                             fmin(rig_describe(out->batch).log2_sigma, -1)};
    const mmpm_status status =
        mmpm_batch_import(keys.eval, mmpm_batch_words(out->batch), SIZE, &options, &kit_made, &why);
    /* Copies of one mask of 8 words may all leave a bit clear, which suggests another modulus. */
    const bool unlucky = status == MMPM_ERROR_RANGE && strstr(why.message, "every mask word");
    const mmpm_batch *const list = unlucky ? NULL : allowed(status);
    out->batch = list == NULL ? NULL : KEPT(mmpm_reshape, list, &SQUARE);
}

static void add(program *const self, variable *const out) {
    mmpm_term terms[6];
    const size_t count = 1 + choose(self, COUNT_OF(terms));
    const mmpm_linear_options options = {.size = sizeof options,
                                         .constant = (int64_t)choose(self, MODULUS)};
    for (size_t i = 0; i < SIZE; i++) {
        out->values[i] = options.constant;
    }
    for (size_t t = 0; t < count; t++) {
        const variable *const x = operand(self);
        terms[t] = (mmpm_term){(int64_t[]){1, 1, 1, -1, 0, 2}[choose(self, 6)], x->batch};
        const bool row = t > 0 && choose(self, 4) == 0;
        terms[t].batch = row ? KEPT(mmpm_slice, x->batch, 0, 0, 1) : x->batch;
        for (size_t i = 0; i < SIZE; i++) {
            out->values[i] += terms[t].weight * x->values[row ? i % SIDE : i];
        }
    }
    out->batch = allowed(mmpm_linear(terms, count, &options, &kit_made, &why));
}

/* Of x - x + 1, every element of every run is the same word for word. */
static void cancel(program *const self, variable *const out) {
    const mmpm_batch *const list =
        KEPT(mmpm_reshape, operand(self)->batch, &(mmpm_shape){1, {SIZE}});
    const bool by_zero = choose(self, 2) == 0;
    const mmpm_term terms[] = {{by_zero ? 0 : 1, list}, {-1, list}};
    const mmpm_linear_options options = {.size = sizeof options, .constant = 1};
    const mmpm_batch *const sum =
        allowed(mmpm_linear(terms, by_zero ? 1 : 2, &options, &kit_made, &why));
    out->batch = sum == NULL ? NULL : KEPT(mmpm_reshape, sum, &SQUARE);
    for (size_t i = 0; i < SIZE; i++) {
        out->values[i] = 1;
    }
}

/* Thresholds that differ in one entry, so that their test vectors are nearly equal. */
static void look_up(program *const self, variable *const out) {
    const variable *const x = operand(self);
    const int64_t edge = 1 + (int64_t)choose(self, 3);
    int64_t entries[MODULUS];
    for (int64_t m = 0; m < MODULUS; m++) {
        entries[m] = m >= edge;
    }
    mmpm_table *table = NULL;
    assert_ok(mmpm_table_create(entries, MODULUS, 0, MMPM_SIGN_AUTO, &table, &why));
    out->batch = allowed(mmpm_bootstrap(keys.evaluator, x->batch, (const mmpm_table *[]){table}, 1,
                                        &ONE_THREAD, &kit_made, &why));
    mmpm_table_free(table);
    for (size_t i = 0; i < SIZE; i++) {
        out->values[i] = entries[x->values[i]];
    }
}

/* The matrix is random, or has equal rows, equal columns, or both. */
static void multiply(program *const self, variable *const out) {
    const variable *const x = operand(self);
    const size_t pattern = choose(self, 4);
    int64_t matrix[SIZE];
    for (size_t i = 0; i < SIZE; i++) {
        const size_t model =
            ((pattern & 1) != 0 ? 0 : i / SIDE * SIDE) + ((pattern & 2) != 0 ? 0 : i % SIDE);
        matrix[i] = model < i ? matrix[model] : (int64_t[]){1, 1, -1, 0}[choose(self, 4)];
    }
    out->batch =
        allowed(mmpm_matmul(x->batch, &(mmpm_array){matrix, SQUARE}, NULL, NULL, &kit_made, &why));
    for (size_t i = 0; i < SIZE; i++) {
        for (size_t j = 0; j < SIDE; j++) {
            out->values[i] += x->values[i / SIDE * SIDE + j] * matrix[j * SIDE + i % SIDE];
        }
    }
}

/* Transposes, or takes a few elements many times, from two arrays that may be one. */
static void rearrange(program *const self, variable *const out) {
    const variable *const parts[] = {operand(self), operand(self)};
    const mmpm_batch *const joined =
        KEPT(mmpm_join, (const mmpm_batch *[]){parts[0]->batch, parts[1]->batch}, 2, 0);
    const size_t way = choose(self, 3);
    int64_t positions[SIZE];
    for (size_t i = 0; i < SIZE; i++) {
        const size_t from = way == 0   ? i % SIDE * SIDE + i / SIDE
                            : way == 1 ? i / 2 + i % 2 * SIZE
                                       : i % 2 * SIZE;
        positions[i] = (int64_t)from;
        out->values[i] = parts[from / SIZE]->values[from % SIZE];
    }
    out->batch = KEPT(mmpm_take, joined, &(mmpm_array){positions, SQUARE});
}

static void pack_and_store(program *const self, variable *const out) {
    static uint8_t bytes[4096];
    size_t length = 0;
    *out = *operand(self);
    out->batch = allowed(mmpm_pack(keys.evaluator, out->batch, 1, &kit_made, &why));
    if (out->batch != NULL) {
        assert_ok(mmpm_batch_to_bytes(out->batch, sizeof bytes, bytes, &length, &why));
        const mmpm_batch *const loaded = KEPT(mmpm_batch_from_bytes, bytes, length);
        out->batch = allowed(mmpm_unpack(keys.evaluator, loaded, 1, &kit_made, &why));
    }
}

/* The noise of each element, and then that of their sum, squared and in stated variances. */
typedef double tally[STEPS][SIZE + 1];

static void record(const mmpm_batch *const batch, const int64_t *const expected,
                   double *const squares) {
    const mmpm_batch_info info = rig_describe(batch);
    int64_t values[SIZE];
    double errors[SIZE];
    const mmpm_decrypt_options options = {.size = sizeof options, .threads = 1, .errors = errors};
    assert_ok(mmpm_decrypt(keys.secret, batch, &options, values, &why));
    assert_memory_equal(values, expected, info.count * sizeof *values);
    for (size_t i = 0; i < info.count; i++) {
        squares[i] += errors[i] * errors[i] / exp2(2 * info.log2_sigma) / RUNS;
    }
}

static void run(const uint64_t choices, const uint64_t data, tally squares) {
    static void (*const steps[])(program *, variable *) = {
        encrypt, import,  add,      add,      cancel,    look_up,
        look_up, look_up, multiply, multiply, rearrange, pack_and_store};
    program self = {.choices = choices, .data = data};
    for (size_t step = 0; step < STEPS; step++) {
        variable *const out = memset(&self.variables[self.count], 0, sizeof *out);
        const size_t which = step == 0 ? 0 : choose(&self, COUNT_OF(steps));
        steps[which](&self, out);
        if (out->batch == NULL) {
            continue;
        }
        self.count++;
        int64_t total = 0;
        for (size_t i = 0; i < SIZE; i++) {
            out->values[i] = (out->values[i] % MODULUS + MODULUS) % MODULUS;
            total = (total + out->values[i]) % MODULUS;
        }
        record(out->batch, out->values, squares[step]);
        const mmpm_batch *const sum = allowed(mmpm_sum(out->batch, NULL, NULL, &kit_made, &why));
        if (sum != NULL) {
            record(sum, &total, &squares[step][SIZE]);
        }
    }
    kit_free_kept(NULL);
}

static void no_noise_exceeds_the_one_stated(void **const state) {
    const uint64_t programs = *(const uint64_t *)*state;
    size_t tight = 0;
    for (uint64_t number = 1; number <= programs; number++) {
        tally squares = {{0}};
        for (uint64_t i = 0; i < RUNS; i++) {
            run(number, number * RUNS + i, squares);
        }
        for (size_t at = 0; at < STEPS * (SIZE + 1); at++) {
            const double ratio = squares[at / (SIZE + 1)][at % (SIZE + 1)];
            if (ratio > SAMPLING) {
                fail_msg("program %d, step %zu, element %zu: %g times the stated variance",
                         (int)number, at / (SIZE + 1), at % (SIZE + 1), ratio);
            }
            tight += ratio > 1 / SAMPLING;
        }
    }
    /* Bounds that were all far too high would prove nothing. */
    assert_true(tight > programs * STEPS * SIZE / 4);
}

int main(const int count, char **const words) {
    uint64_t programs = count > 1 ? strtoull(words[1], NULL, 10) : 20;
    mmpm_spec spec = toy_packing(toy_spec(MODULUS, MMPM_DOMAIN_FULL));
    spec.n = 8;
    spec.N = 128;
    keys = rig_open(spec, MMPM_KERNEL_AUTO);
    assert_ok(mmpm_public_key_create(keys.secret, &public_key, &why));
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_prestate(no_noise_exceeds_the_one_stated, &programs)};
    const int failed = cmocka_run_group_tests(tests, NULL, NULL);
    mmpm_public_key_free(public_key);
    rig_close(&keys);
    return failed != 0;
}
