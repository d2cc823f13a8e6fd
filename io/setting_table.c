#include "io/setting_table.h"

#include "base/numbers.h"
#include "io/message.h"
#include "io/tables.h"

#include <math.h>

_Static_assert(sizeof(mmpm_domain) == sizeof(uint32_t) &&
                   sizeof(mmpm_secret_kind) == sizeof(uint32_t) &&
                   sizeof(mmpm_short_secret) == sizeof(uint32_t),
               "enumerations are stored as FIELD_UINT32");

static const char *const domains[] = {"padded", "full"};
static const char *const methods[] = {"auto", "plain", "fold", "manual"};
static const char *const secrets[] = {"binary", "ternary"};
static const char *const short_secrets[] = {"uniform", "block"};

/* The ranges only keep a value within its type and catch a slip; the library has the last word. */
#define FIELD(kind, member, least, most)                                                           \
    .type = FIELD_##kind, .offset = offsetof(mmpm_spec, member), .min = (least), .max = (most)
#define COUNT(member, least) FIELD(UINT32, member, least, UINT32_MAX)
#define WIDTH(member, least) FIELD(UINT32, member, least, 64)

static const setting table[] = {
    [SETTING_BITS] = {{"bits", "bits", "B", "inputs have B bits"},
                      FIELD(BITS, modulus, 1, MOST_BITS)},
    [SETTING_MODULUS] = {{"modulus", "modulus", "T", "inputs take T values, from 2 to 2^20"},
                         FIELD(UINT64, modulus, 2, MOST_MODULUS)},
    [SETTING_OUT_BITS] = {{"out_bits", "out-bits", "B", "the widest output has B bits"},
                          FIELD(BITS, out_modulus, 1, MOST_BITS)},
    [SETTING_OUT_MODULUS] = {{"out_modulus", "out-modulus", "T",
                              "the widest output takes T values"},
                             FIELD(UINT64, out_modulus, 2, MOST_MODULUS)},
    [SETTING_DOMAIN] = {{"domain", "domain", "padded|full",
                         "sums must stay in range (default), or wrap"},
                        FIELD(UINT32, domain, 0, 1),
                        .choices = domains},
    [SETTING_METHOD] = {{"method", "method", "auto|plain|fold",
                         "the cheapest (default), the paper's, or folded"},
                        .max = METHOD_MANUAL,
                        .choices = methods},
    [SETTING_P_FAIL] = {{"p_fail", "p-fail", "E",
                         "a bootstrap fails at most once in 2^E (default 64)"},
                        FIELD(DOUBLE, p_fail, 1, 256)},
    [SETTING_NORM] = {{"norm", "norm", "X",
                       "2-norm of the weights between two bootstraps (default 1)"},
                      FIELD(DOUBLE, norm, 1, 1 << 20)},
    [SETTING_IN_SIGMA] = {{"log2_in_sigma", "log2-in-sigma", "X",
                           "also accept inputs with noise 2^X of the modulus"},
                          FIELD(DOUBLE, log2_in_sigma, -64, 0)},
    [SETTING_OUT_SIGMA] = {{"log2_out_sigma", "log2-out-sigma", "Y",
                            "keep the outputs' noise within 2^Y of the modulus"},
                           FIELD(DOUBLE, log2_out_sigma, -64, 0)},
    [SETTING_SHORT_SECRET] = {{"short_secret", "short-secret", "uniform|block",
                               "block is faster and less studied (default uniform)"},
                              FIELD(UINT32, short_secret, 0, 1),
                              .choices = short_secrets},
    [SETTING_ROWS] = {{"rows", "rows", "R", "force the rows of the accumulator"},
                      COUNT(route.rows, 1),
                      .required = true},
    [SETTING_SECRET_KIND] = {{"secret_kind", "secret-kind", "binary|ternary",
                              "the secret's coefficients (default binary)"},
                             FIELD(UINT32, secret, 0, 1),
                             .choices = secrets},
    [SETTING_N] = {{"n", "n", "DIMENSION", "force the LWE dimension"},
                   COUNT(n, 1),
                   .required = true},
    [SETTING_LWE_SIGMA] = {{"log2_lwe_sigma", "log2-lwe-sigma", "X",
                            "force the key noise for that dimension, secure or not"},
                           FIELD(DOUBLE, log2_lwe_sigma, -128, 0),
                           .required = true},
    [SETTING_PRESET] = {{"preset", "preset", "NAME",
                         "paper-pc-B or paper-workstation-B; both are insecure"},
                        .type = FIELD_NONE},
    {{"N", NULL, "DEGREE", "the ring's degree"}, COUNT(N, 1), .required = true},
    {{"ciphertext_bits", NULL, "B", "log2 of the ciphertexts' modulus"},
     WIDTH(ciphertext_bits, 1),
     .required = true},
    {{"ring_bits", NULL, "B", "log2 of the ring keys' modulus"},
     WIDTH(ring_bits, 1),
     .required = true},
    {{"switch_bits", NULL, "B", "log2 of the switching key's modulus"},
     WIDTH(switch_bits, 1),
     .required = true},
    {{"short_n", NULL, "DIMENSION", "of the short secret, or 0"}, COUNT(short_n, 0)},
    {{"step_bits", NULL, "B", "key coefficients in a step"}, FIELD(UINT32, step_bits, 1, 7)},
    {{"skewed_secret", NULL, "true|false", "the secret is not uniform"},
     FIELD(BOOL, skewed_secret, 0, 1)},
    {{"mask_base_log", NULL, "B", "log2 of the mask gadget's base"},
     WIDTH(mask_gadget.base_log, 1),
     .required = true},
    {{"mask_levels", NULL, "L", "its digits"}, WIDTH(mask_gadget.levels, 1), .required = true},
    {{"body_base_log", NULL, "B", "log2 of the body gadget's base"},
     WIDTH(body_gadget.base_log, 1),
     .required = true},
    {{"body_levels", NULL, "L", "its digits"}, WIDTH(body_gadget.levels, 1), .required = true},
    {{"fold_base_log", NULL, "B", "log2 of the fold gadget's base"},
     WIDTH(fold_gadget.base_log, 0)},
    {{"fold_levels", NULL, "L", "its digits"}, WIDTH(fold_gadget.levels, 0)},
    {{"switch_base_log", NULL, "B", "log2 of the switch gadget's base"},
     WIDTH(switch_gadget.base_log, 1),
     .required = true},
    {{"switch_levels", NULL, "L", "its digits"}, WIDTH(switch_gadget.levels, 1), .required = true},
    {{"short_base_log", NULL, "B", "log2 of the short gadget's base"},
     WIDTH(short_gadget.base_log, 0)},
    {{"short_levels", NULL, "L", "its digits"}, WIDTH(short_gadget.levels, 0)},
    {{"pack_base_log", NULL, "B", "log2 of the packing gadget's base"},
     WIDTH(pack_gadget.base_log, 0)},
    {{"pack_levels", NULL, "L", "its digits"}, WIDTH(pack_gadget.levels, 0)},
    {{"folds", NULL, "F", "folds in the table pass"}, COUNT(route.folds, 0)},
    {{"window", NULL, "W", "coefficients that each keeps"}, COUNT(route.window, 0)},
    {{"apart", NULL, "true|false", "its rows turn apart"}, FIELD(BOOL, route.apart, 0, 1)},
    {{"sign_rows", NULL, "R", "rows in the full domain's first pass"}, COUNT(sign_route.rows, 0)},
    {{"sign_folds", NULL, "F", "folds in that pass"}, COUNT(sign_route.folds, 0)},
    {{"sign_window", NULL, "W", "coefficients that each keeps"}, COUNT(sign_route.window, 0)},
    {{"sign_apart", NULL, "true|false", "its rows turn apart"},
     FIELD(BOOL, sign_route.apart, 0, 1)},
    {{"log2_short_sigma", NULL, "X", "log2 of the short switch's noise over the modulus"},
     FIELD(DOUBLE, log2_short_sigma, -128, 0)},
    {{"log2_ring_sigma", NULL, "X", "log2 of the ring noise over the modulus"},
     FIELD(DOUBLE, log2_ring_sigma, -128, 0),
     .required = true},
};

_Static_assert(COUNT_OF(table) < SETTINGS_CAPACITY, "a settings struct has room for each");

const setting *setting_at(const size_t index) {
    return index < COUNT_OF(table) ? &table[index] : NULL;
}

const setting_help *setting_help_at(const size_t index) {
    return index < COUNT_OF(table) ? &table[index].help : NULL;
}

void setting_store(const setting *const named, const double value, mmpm_spec *const spec) {
    void *const field = (char *)spec + named->offset;
    switch (named->type) {
    case FIELD_BITS:
        *(uint64_t *)field = UINT64_C(1) << (int)value;
        break;
    case FIELD_UINT64:
        *(uint64_t *)field = (uint64_t)value;
        break;
    case FIELD_UINT32:
        *(uint32_t *)field = (uint32_t)value;
        break;
    case FIELD_BOOL:
        *(bool *)field = value != 0;
        break;
    case FIELD_DOUBLE:
        *(double *)field = value;
        break;
    case FIELD_NONE:
        break;
    }
}

/* JSON has no infinity, which is the logarithm of a probability too small for a double. */
static json_t *finite_real(const double value) {
    return json_real(fmax(-1e308, fmin(value, 1e308)));
}

static json_t *field_json(const setting *const named, const mmpm_spec *const spec) {
    const void *const field = (const char *)spec + named->offset;
    switch (named->type) {
    case FIELD_UINT64:
        return json_integer((json_int_t)(*(const uint64_t *)field));
    case FIELD_UINT32:
        return named->choices != NULL ? json_string(named->choices[*(const uint32_t *)field])
                                      : json_integer(*(const uint32_t *)field);
    case FIELD_BOOL:
        return json_boolean(*(const bool *)field);
    default:
        return finite_real(*(const double *)field);
    }
}

#define PREDICTED(member, kind)                                                                    \
    { #member, kind(prediction.member) }

static json_t *byte_count(const uint64_t bytes) { return json_integer((json_int_t)bytes); }

json_t *params_json(const mmpm_params *const params) {
    mmpm_spec spec = MMPM_INIT(mmpm_spec);
    mmpm_prediction prediction = MMPM_INIT(mmpm_prediction);
    mmpm_params_spec(params, &spec);
    mmpm_params_predict(params, &prediction);
    /* json_object_set_new takes the value even when it fails, as it does for a NULL argument. */
    json_t *const object = json_object();
    int failures = 0;
    for (const setting *named = table; named < table + COUNT_OF(table); named++) {
        if (named->type != FIELD_NONE && named->type != FIELD_BITS) {
            failures |= json_object_set_new(object, named->help.name, field_json(named, &spec));
        }
    }
    const struct {
        const char *name;
        json_t *value;
    } predicted[] = {
        PREDICTED(security_bits, finite_real),
        PREDICTED(log2_p_fail, finite_real),
        PREDICTED(log2_output_sigma, finite_real),
        PREDICTED(log2_fft_sigma, finite_real),
        PREDICTED(work, finite_real),
        PREDICTED(serial_work, finite_real),
        PREDICTED(barriers, finite_real),
        PREDICTED(eval_key_bytes, byte_count),
        PREDICTED(ring_key_bytes, byte_count),
        PREDICTED(evaluator_bytes, byte_count),
        PREDICTED(ciphertext_bytes, byte_count),
        /* A name that ends in _bytes is of a whole number. */
        {"seeded_bytes_per_value", finite_real(prediction.seeded_value_bytes)},
        {"packed_bytes_per_value", finite_real(prediction.packed_value_bytes)},
        PREDICTED(public_key_bytes, byte_count),
    };
    for (size_t i = 0; i < COUNT_OF(predicted); i++) {
        failures |= json_object_set_new(object, predicted[i].name, predicted[i].value);
    }
    if (failures != 0) {
        json_decref(object);
        return NULL;
    }
    return object;
}
