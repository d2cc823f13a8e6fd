/* Squares encrypted 4-bit values modulo 16, through a table.
 *
 *     cc lookup.c $(pkg-config --cflags --libs mmpm) -o lookup
 */
#include <mmpm/mmpm.h>

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

enum { MODULUS = 16, COUNT = 4 };

static void check(const mmpm_status status, const mmpm_error *const error) {
    if (status != MMPM_OK) {
        fprintf(stderr, "%s: %s\n", mmpm_status_name(status), error->message);
        exit(EXIT_FAILURE);
    }
}

/* The server's part, which sees neither the secret key nor the values. */
static mmpm_batch *square(const mmpm_eval_key *const eval, const mmpm_batch *const inputs) {
    mmpm_error error;
    int64_t entries[MODULUS];
    for (int64_t x = 0; x < MODULUS; x++) {
        entries[x] = x * x % MODULUS;
    }
    mmpm_table *table = NULL;
    check(mmpm_table_create(entries, MODULUS, 0, MMPM_SIGN_AUTO, &table, &error), &error);

    mmpm_evaluator *evaluator = NULL;
    check(mmpm_evaluator_create(eval, NULL, &evaluator, &error), &error);

    const mmpm_table *const tables[] = {table};
    mmpm_batch *outputs = NULL;
    check(mmpm_bootstrap(evaluator, inputs, tables, 1, NULL, &outputs, &error), &error);

    mmpm_evaluator_free(evaluator);
    mmpm_table_free(table);
    return outputs;
}

int main(void) {
    mmpm_error error;
    mmpm_plan_options request = MMPM_INIT(mmpm_plan_options);
    request.modulus = MODULUS;
    mmpm_params *params = NULL;
    check(mmpm_params_plan(&request, &params, &error), &error);

    mmpm_secret_key *secret = NULL;
    mmpm_eval_key *eval = NULL;
    check(mmpm_keygen(params, NULL, &secret, &eval, &error), &error);

    const int64_t values[COUNT] = {2, 3, 7, 12};
    mmpm_batch *inputs = NULL;
    check(mmpm_encrypt(secret, values, COUNT, NULL, &inputs, &error), &error);

    mmpm_batch *const outputs = square(eval, inputs);

    int64_t results[COUNT];
    check(mmpm_decrypt(secret, outputs, NULL, results, &error), &error);
    for (int i = 0; i < COUNT; i++) {
        printf("%" PRId64 " -> %" PRId64 "\n", values[i], results[i]);
    }

    mmpm_batch_free(outputs);
    mmpm_batch_free(inputs);
    mmpm_eval_key_free(eval);
    mmpm_secret_key_free(secret);
    mmpm_params_free(params);
    return EXIT_SUCCESS;
}
