/* Options that several commands have, and what they mean to the library. */
#ifndef MMPM_CLI_FLAGS_H
#define MMPM_CLI_FLAGS_H

#include "bench/names.h"
#include "cli/options.h"
#include "io/tables.h"

#include <mmpm/mmpm.h>

enum { MOST_THREADS = 4096 };

// clang-format off
#define FLAG_INPUT(value, help, more) \
    {"input", OPTION_INPUT, value, help, .traits = (more), .letter = 'i'}
#define FLAG_OUTPUT(value, help, more) \
    {"output", OPTION_OUTPUT, value, help, .traits = (more), .letter = 'o'}
#define FLAG_SECRET {"secret", OPTION_INPUT, "FILE", "the secret key", .traits = REQUIRED}
#define FLAG_EVAL {"eval", OPTION_INPUT, "FILE", "the evaluation key", .traits = REQUIRED}
#define FLAG_UNPACKER \
    {"eval", OPTION_INPUT, "FILE", .help = "the evaluation key, needed only to unpack a packed input"}
#define FLAG_JSON {"json", OPTION_FLAG, .help = "print the result as JSON"}
#define FLAG_THREADS \
    {"threads", OPTION_INTEGER, "T", "threads to use (default: the CPUs allowed)", \
     .min = 1, .max = MOST_THREADS}
#define FLAG_KERNEL \
    {"kernel", OPTION_CHOICE, .help = "the arithmetic kernel (default: the CPU's best)", \
     .choices = KERNEL_NAMES}
#define FLAG_SEED \
    {"seed", OPTION_TEXT, "HEX", .help = "for tests only: up to 64 digits that fix all randomness"}
#define FLAGS_ENCODING(bits_help) \
    {"bits", OPTION_INTEGER, "B", bits_help, .min = 1, .max = MOST_BITS}, \
    {"modulus", OPTION_INTEGER, "T", "any modulus from 2 up, instead of 2^B", \
     .min = 2, .max = MOST_MODULUS, .excludes = "bits"}, \
    {"signed", OPTION_FLAG, .help = "the values run from -floor(T/2) to ceil(T/2) - 1"}
#define FLAGS_BOUNDS \
    {"min", OPTION_INTEGER, "V", "a public lower bound on the values, to leave room for sums", \
     .min = -MOST_MODULUS, .max = MOST_MODULUS}, \
    {"max", OPTION_INTEGER, "V", "a public upper bound on the values", \
     .min = -MOST_MODULUS, .max = MOST_MODULUS}
#define FLAGS_OUT_MODULUS \
    {"out-bits", OPTION_INTEGER, "B", "the outputs have B bits", .min = 1, .max = MOST_BITS}, \
    {"out-modulus", OPTION_INTEGER, "T", "any output modulus, instead of 2^B", \
     .min = 2, .max = MOST_MODULUS, .excludes = "out-bits"}
#define FLAGS_OUT_SIGN \
    {"out-signed", OPTION_FLAG, .help = "the outputs are signed, even if none is negative"}, \
    {"out-unsigned", OPTION_FLAG, .help = "the outputs are unsigned", .excludes = "out-signed"}
#define END_OF_OPTIONS {.name = NULL}
// clang-format on

/* What FLAGS_ENCODING and FLAGS_BOUNDS say of some values. */
typedef struct declared {
    uint64_t modulus;
    mmpm_sign sign; /* never automatic */
    mmpm_bounds bounds;
} declared;

/* Zero if the flag is absent. */
uint32_t flags_threads(const arguments *given);

/* `usual` if the flags are absent. */
uint64_t flags_modulus(const arguments *given, uint64_t usual);
uint64_t flags_out_modulus(const arguments *given, uint64_t usual);

mmpm_sign flags_out_sign(const arguments *given);

/* Reads --signed, --min and --max, for values of this modulus. */
mmpm_status flags_declared(const arguments *given, uint64_t modulus, declared *values,
                           mmpm_error *error);

/* Points `seed` at `bytes`, filled from --seed, or at NULL. */
mmpm_status flags_seed(const arguments *given, uint8_t bytes[MMPM_SEED_BYTES], const uint8_t **seed,
                       mmpm_error *error);

/* The parameter flags, over --config. */
mmpm_status flags_settings(const arguments *given, settings *chosen, mmpm_error *error);

/* The entries of one --table or --function. */
mmpm_status flags_table(const argument *source, const table_shape *shape, table_entries *entries,
                        mmpm_error *error);

#endif
