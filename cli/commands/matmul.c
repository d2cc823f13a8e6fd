#include "base/error.h"
#include "cli/commands/commands.h"
#include "cli/operate.h"
#include "cli/report.h"

typedef struct matmul_state {
    const arguments *given;
    array_file *matrix;
    const mmpm_array *bias;
} matmul_state;

static mmpm_status multiply(const void *const context, const mmpm_batch *const *const operands,
                            const mmpm_streams *const streams, mmpm_batch **const result,
                            mmpm_error *const error) {
    const matmul_state *const state = context;
    const mmpm_sum_options options = {sizeof options, flags_out_sign(state->given),
                                      flags_threads(state->given), streams};
    const mmpm_shape shape = batch_info_of(operands[0]).shape;
    array_fit_product(state->matrix,
                      shape.dimensions > 0 ? shape.lengths[shape.dimensions - 1] : 0);
    return mmpm_matmul(operands[0], &state->matrix->array, state->bias, &options, result, error);
}

static mmpm_status run(const arguments *const given, mmpm_error *const error) {
    array_file matrix = {0};
    array_file bias = {0};
    const matmul_state state = {given, &matrix, &bias.array};
    mmpm_status status = read_array(argument_text(given, "matrix"), &matrix, error);
    if (status == MMPM_OK) {
        status = read_clear(argument_find(given, "bias"), &bias, error);
    }
    if (status == MMPM_OK) {
        status = operate_on_files(given, "input", multiply, &state, error);
    }
    array_free(&matrix);
    array_free(&bias);
    return status;
}

static const option OPTIONS[] = {
    FLAG_INPUT("FILE", "the ciphertexts, whose last axis has k elements", REQUIRED | STANDARD),
    {"matrix", OPTION_INPUT, "FILE", "k x m integers, or a vector of k, as .npy, CSV or JSON",
     .traits = REQUIRED | STANDARD},
    {"bias", OPTION_CLEAR, "B", .help = "an integer to add, or the file of one for each column"},
    FLAG_OUTPUT("FILE", "where to write the product", REQUIRED | STANDARD),
    FLAGS_OUT_SIGN,
    FLAG_UNPACKER,
    FLAG_THREADS,
    END_OF_OPTIONS,
};

const command MATMUL = {
    .name = "matmul",
    .summary = "multiply ciphertexts by a matrix in the clear",
    .usage = "-i X.ct --matrix FILE [--bias B] -o Y.ct [OPTIONS]",
    .description = "Computes x @ W + B over the last axis of x, without any key. The result's "
                   "bounds are worked out column by column from the weights. Keys whose --norm is "
                   "the largest 2-norm of a column can look the result up. A product that could "
                   "overflow, or is too noisy, is refused with the keys that would do.",
    .example = "mmpm matmul -i images.ct --matrix w.npy --bias b.npy -o layer.ct",
    .options = OPTIONS,
    .run = run,
};
