#include "cli/commands/commands.h"
#include "cli/operate.h"

static mmpm_status add_up(const void *const context, const mmpm_batch *const *const operands,
                          const mmpm_streams *const streams, mmpm_batch **const result,
                          mmpm_error *const error) {
    const arguments *const given = context;
    const mmpm_sum_options options = {sizeof options, flags_out_sign(given), flags_threads(given),
                                      streams};
    const int32_t axis = (int32_t)argument_integer(given, "axis");
    return mmpm_sum(operands[0], argument_given(given, "axis") ? &axis : NULL, &options, result,
                    error);
}

static mmpm_status run(const arguments *const given, mmpm_error *const error) {
    return operate_on_files(given, "input", add_up, given, error);
}

static const option OPTIONS[] = {
    FLAG_INPUT("FILE", "the ciphertexts", REQUIRED | STANDARD),
    {"axis", OPTION_INTEGER, "K",
     "add along this axis, counted from 0 or back from -1 (default: add everything)",
     .min = -MMPM_MAX_DIMENSIONS, .max = MMPM_MAX_DIMENSIONS - 1},
    FLAG_OUTPUT("FILE", "where to write the sums", REQUIRED | STANDARD),
    FLAGS_OUT_SIGN,
    FLAG_UNPACKER,
    FLAG_THREADS,
    END_OF_OPTIONS,
};

const command SUM = {
    .name = "sum",
    .summary = "add up the elements of an array of ciphertexts",
    .usage = "-i X.ct [--axis K] -o Y.ct [OPTIONS]",
    .description = "Adds every element, or those along one axis, without any key. A sum of k "
                   "outputs of a look-up needs keys whose --norm is at least the square root of k.",
    .example = "mmpm sum -i matches.ct --axis 0 -o counts.ct",
    .options = OPTIONS,
    .run = run,
};
