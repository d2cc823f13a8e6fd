#include "cli/flags.h"

#include "base/error.h"
#include "cli/report.h"

#include <inttypes.h>
#include <sodium.h>
#include <string.h>
#include <strings.h>

uint32_t flags_threads(const arguments *const given) {
    return (uint32_t)argument_integer(given, "threads");
}

static uint64_t modulus_of(const arguments *const given, const char *const bits,
                           const char *const modulus, const uint64_t usual) {
    if (argument_given(given, bits)) {
        return UINT64_C(1) << argument_integer(given, bits);
    }
    return argument_given(given, modulus) ? (uint64_t)argument_integer(given, modulus) : usual;
}

uint64_t flags_modulus(const arguments *const given, const uint64_t usual) {
    return modulus_of(given, "bits", "modulus", usual);
}

uint64_t flags_out_modulus(const arguments *const given, const uint64_t usual) {
    return modulus_of(given, "out-bits", "out-modulus", usual);
}

mmpm_sign flags_out_sign(const arguments *const given) {
    if (argument_given(given, "out-signed")) {
        return MMPM_SIGN_SIGNED;
    }
    return argument_given(given, "out-unsigned") ? MMPM_SIGN_UNSIGNED : MMPM_SIGN_AUTO;
}

mmpm_status flags_declared(const arguments *const given, const uint64_t modulus,
                           declared *const values, mmpm_error *const error) {
    const argument *const min = argument_find(given, "min");
    const argument *const max = argument_find(given, "max");
    const bool is_signed = argument_given(given, "signed") || (min != NULL && min->integer < 0);
    const int64_t lowest = lowest_value(modulus, is_signed);
    const int64_t highest = lowest + (int64_t)modulus - 1;
    const mmpm_bounds bounds = {min == NULL ? lowest : min->integer,
                                max == NULL ? highest : max->integer};
    if (bounds.min < lowest || bounds.max > highest || bounds.min > bounds.max) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "--min and --max give %" PRId64 " to %" PRId64 ", but must be in order and "
                    "within %" PRId64 " to %" PRId64 ", the %s values of modulus %" PRIu64,
                    bounds.min, bounds.max, lowest, highest, is_signed ? "signed" : "unsigned",
                    modulus);
    }
    *values = (declared){modulus, is_signed ? MMPM_SIGN_SIGNED : MMPM_SIGN_UNSIGNED, bounds};
    return MMPM_OK;
}

mmpm_status flags_seed(const arguments *const given, uint8_t bytes[MMPM_SEED_BYTES],
                       const uint8_t **const seed, mmpm_error *const error) {
    const char *digits = argument_text(given, "seed");
    *seed = NULL;
    if (digits == NULL) {
        return MMPM_OK;
    }
    digits += strncasecmp(digits, "0x", 2) == 0 ? 2 : 0;
    /* A short seed is a small number: it gets zeros in front. */
    char padded[2 * MMPM_SEED_BYTES];
    const size_t length = strlen(digits);
    const bool fits = length > 0 && length <= sizeof padded;
    if (fits) {
        memset(padded, '0', sizeof padded);
        memcpy(padded + sizeof padded - length, digits, length); // NOLINT(*-null-terminated-result)
    }
    if (!fits || sodium_hex2bin(bytes, MMPM_SEED_BYTES, padded, sizeof padded, NULL, NULL, NULL)) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "--seed takes 1 to %zu hexadecimal digits",
                    sizeof padded);
    }
    say("warning: --seed is for tests only: a guessed or reused seed gives away the data");
    *seed = bytes;
    return MMPM_OK;
}

mmpm_status flags_settings(const arguments *const given, settings *const chosen,
                           mmpm_error *const error) {
    const char *const config = argument_text(given, "config");
    *chosen = given->chosen;
    return config == NULL ? MMPM_OK : settings_load(chosen, config, error);
}

mmpm_status flags_table(const argument *const source, const table_shape *const shape,
                        table_entries *const entries, mmpm_error *const error) {
    return argument_is(source, "function")
               ? table_from_function(source->text, shape, entries, error)
               : file_fault(table_from_file(source->text, shape, entries, error));
}
