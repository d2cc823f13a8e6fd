#include "cli/report.h"

#include "base/error.h"
#include "io/message.h"

#include <inttypes.h>
#include <math.h>
#include <sodium.h>
#include <stdarg.h>

enum { SECURE_BITS = 128, LOG2_RARE_FAILURE = -40 };

void say(const char *const format, ...) {
    /* One write, so that the lines of several processes do not mix. */
    char line[1024];
    va_list values;
    va_start(values, format);
    (void)vsnprintf(line, sizeof line, format, values);
    va_end(values);
    fprintf(stderr, "mmpm: %s\n", line);
}

mmpm_status file_fault(const mmpm_status status) {
    return status == MMPM_ERROR_ARGUMENT ? MMPM_ERROR_CORRUPT : status;
}

short_text bytes_text(const uint64_t bytes) {
    static const char *const units[] = {"bytes", "kB", "MB", "GB", "TB", "PB", "EB"};
    double amount = (double)bytes;
    size_t unit = 0;
    for (; amount >= 999.95; unit++) {
        amount /= 1000;
    }
    short_text result;
    (void)snprintf(result.text, sizeof result.text, "%.*f %s", unit > 0, amount, units[unit]);
    return result;
}

short_text seconds_text(const double seconds) {
    short_text result;
    const double minutes = floor(round(seconds) / 60);
    if (seconds < 0.9995) {
        (void)snprintf(result.text, sizeof result.text, "%.3g ms", 1e3 * seconds);
    } else if (minutes < 1) {
        (void)snprintf(result.text, sizeof result.text, "%.1f s", seconds);
    } else if (minutes < 60) {
        (void)snprintf(result.text, sizeof result.text, "%.0f min %02.0f s", minutes,
                       round(seconds) - 60 * minutes);
    } else {
        (void)snprintf(result.text, sizeof result.text, "%.0f h %02.0f min", floor(minutes / 60),
                       fmod(minutes, 60));
    }
    return result;
}

short_text key_id_text(const uint8_t key_id[MMPM_ID_BYTES]) {
    short_text result;
    (void)sodium_bin2hex(result.text, sizeof result.text, key_id, MMPM_ID_BYTES);
    return result;
}

mmpm_spec spec_of(const mmpm_params *const params) {
    mmpm_spec spec = MMPM_INIT(mmpm_spec);
    mmpm_params_spec(params, &spec);
    return spec;
}

mmpm_prediction prediction_of(const mmpm_params *const params) {
    mmpm_prediction prediction = MMPM_INIT(mmpm_prediction);
    mmpm_params_predict(params, &prediction);
    return prediction;
}

mmpm_batch_info batch_info_of(const mmpm_batch *const batch) {
    mmpm_batch_info info = MMPM_INIT(mmpm_batch_info);
    mmpm_batch_describe(batch, &info);
    return info;
}

bool is_secure(const mmpm_params *const params) {
    return prediction_of(params).security_bits >= SECURE_BITS;
}

short_text security_text(const mmpm_params *const params) {
    short_text result = {"at least 128 bits"};
    if (spec_of(params).skewed_secret) {
        result = (short_text){"unknown, as the secret is not uniform"};
    } else if (spec_of(params).short_secret == MMPM_SHORT_SECRET_BLOCK &&
               prediction_of(params).security_bits == 0) {
        result = (short_text){"unknown for this block secret"};
    } else if (!is_secure(params)) {
        (void)snprintf(result.text, sizeof result.text, "roughly %.0f bits, not 128",
                       floor(prediction_of(params).security_bits));
    }
    return result;
}

void warn_if_weak(const mmpm_params *const params) {
    if (!is_secure(params)) {
        say("warning: insecure parameters (security: %s); do not use them for real data",
            security_text(params).text);
    }
    const double log2_p_fail = prediction_of(params).log2_p_fail;
    if (log2_p_fail > LOG2_RARE_FAILURE) {
        say("warning: the predicted failure probability is 2^%.1f: about one bootstrap in %.3g "
            "gives a wrong result",
            log2_p_fail, exp2(-log2_p_fail));
    }
}

void print_field(const char *const name, const char *const format, ...) {
    printf("%-20s", name);
    va_list values;
    va_start(values, format);
    (void)vprintf(format, values);
    va_end(values);
    putchar('\n');
}

static void print_route(const char *const name, const mmpm_route route) {
    if (route.folds == 0) {
        print_field(name, "plain, r = %" PRIu32, route.rows);
    } else {
        print_field(name, "folded, r = %" PRIu32 "%s, folds = %" PRIu32 ", window = %" PRIu32,
                    route.rows, route.apart ? " apart" : "", route.folds, route.window);
    }
}

static void print_gadget(const char *const name, const mmpm_gadget gadget) {
    if (gadget.levels > 0) {
        print_field(name, "base 2^%" PRIu32 ", levels = %" PRIu32, gadget.base_log, gadget.levels);
    }
}

static void print_short_secret(const mmpm_spec *const spec) {
    if (spec->short_secret == MMPM_SHORT_SECRET_BLOCK) {
        print_field("short secret", "n = %" PRIu32 " in blocks of %" PRIu32 ", noise 2^%.1f",
                    spec->short_n, spec->step_bits, spec->log2_short_sigma);
    } else if (spec->short_n > 0) {
        print_field("short secret", "n = %" PRIu32 ", noise 2^%.1f", spec->short_n,
                    spec->log2_short_sigma);
    }
}

static void print_security(const mmpm_params *const params) {
    const mmpm_spec spec = spec_of(params);
    const bool block = spec.short_secret == MMPM_SHORT_SECRET_BLOCK && is_secure(params);
    print_field("security", "%s%s%s",
                is_secure(params) ? "" : "INSECURE: ", security_text(params).text,
                block ? ", on one more assumption" : "");
    if (block) {
        print_field("assumed",
                    "that a block secret, with at most one 1 in each block of %" PRIu32 ",",
                    spec.step_bits);
        print_field("", "is as hard to find as a sparse one of equal length and entropy");
        print_field("estimated", "only that sparse secret, as the lattice estimator has no model");
        print_field("", "of blocks; they are less studied than the default, uniform secret");
    }
}

void print_params(const mmpm_params *const params) {
    const mmpm_spec spec = spec_of(params);
    const mmpm_prediction prediction = prediction_of(params);
    const bool full = spec.domain == MMPM_DOMAIN_FULL;
    print_field("modulus", "%" PRIu64 " in, %" PRIu64 " out, %s domain", spec.modulus,
                spec.out_modulus, full ? "full" : "padded");
    print_field("LWE", "n = %" PRIu32 ", %s secret, q = 2^%" PRIu32 ", noise 2^%.1f", spec.n,
                spec.secret == MMPM_SECRET_TERNARY ? "ternary" : "binary", spec.ciphertext_bits,
                spec.log2_lwe_sigma);
    print_short_secret(&spec);
    print_field("ring", "N = %" PRIu32 ", Q = 2^%" PRIu32 ", noise 2^%.1f, step bits = %" PRIu32,
                spec.N, spec.ring_bits, spec.log2_ring_sigma, spec.step_bits);
    if (full) {
        print_route("sign pass", spec.sign_route);
    }
    print_route("table pass", spec.route);
    print_gadget("mask gadget", spec.mask_gadget);
    print_gadget("body gadget", spec.body_gadget);
    print_gadget("fold gadget", spec.fold_gadget);
    print_gadget("switch gadget", spec.switch_gadget);
    print_gadget("short gadget", spec.short_gadget);
    print_gadget("packing gadget", spec.pack_gadget);
    print_security(params);
    print_field("predicted noise", "2^%.1f of the modulus, in a bootstrap's output",
                prediction.log2_output_sigma);
    if (spec.log2_in_sigma != 0) {
        print_field("input noise", "up to 2^%g of the modulus is accepted", spec.log2_in_sigma);
    }
    if (spec.log2_out_sigma != 0) {
        print_field("output noise", "at most 2^%g of the modulus, for any table",
                    spec.log2_out_sigma);
    }
    print_field("predicted failure", "2^%.1f per bootstrap, after sums of 2-norm up to %g",
                prediction.log2_p_fail, spec.norm);
    print_field("evaluation key", "%s", bytes_text(prediction.eval_key_bytes).text);
    print_field("ciphertext", "%s", bytes_text(prediction.ciphertext_bytes).text);
    print_field("a value in a file", "%.3g bytes when fresh, %.3g when packed, in a long array",
                prediction.seeded_value_bytes, prediction.packed_value_bytes);
    print_field("public key", "%s", bytes_text(prediction.public_key_bytes).text);
}

json_t *json_join(json_t *const first, json_t *const second) {
    if (json_object_update_new(first, second) != 0) {
        json_decref(first);
        return NULL;
    }
    return first;
}

json_t *json_push(json_t *const array, json_t *const item) {
    if (json_array_append_new(array, item) != 0) {
        json_decref(array);
        return NULL;
    }
    return array;
}

mmpm_status print_json(json_t *const value, mmpm_error *const error) {
    /* A failed write is reported when standard output is flushed. */
    const bool failed = value == NULL ||
                        (json_dumpf(value, stdout, JSON_INDENT(2) | JSON_REAL_PRECISION(15)) != 0 &&
                         !ferror(stdout));
    json_decref(value);
    if (failed) {
        return OUT_OF_MEMORY(error, "the JSON");
    }
    putchar('\n');
    return MMPM_OK;
}
