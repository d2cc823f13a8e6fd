#include "bench/record.h"

#include "base/error.h"
#include "io/settings.h"

#include <errno.h>
#include <math.h>
#include <string.h>

double field_number(const json_t *const record, const char *const key) {
    const json_t *const value = json_object_get(record, key);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

const char *field_text(const json_t *const record, const char *const key) {
    const char *const text = json_string_value(json_object_get(record, key));
    return text == NULL ? "" : text;
}

bool field_flag(const json_t *const record, const char *const key) {
    return json_is_true(json_object_get(record, key));
}

bool field_is(const json_t *const record, const char *const key, const char *const text) {
    return strcmp(field_text(record, key), text) == 0;
}

bool fields_agree(const json_t *const a, const json_t *const b, const char *const key) {
    const json_t *const first = json_object_get(a, key);
    const json_t *const second = json_object_get(b, key);
    return first == second || json_equal(first, second);
}

bool same_build(const json_t *const a, const json_t *const b) {
    return fields_agree(a, b, "version") && fields_agree(a, b, "compiler");
}

json_t *number(const double value) { return isfinite(value) ? json_real(value) : json_null(); }

json_t *whole_number(const double value) {
    return isfinite(value) ? json_integer(llround(value)) : json_null();
}

mmpm_status record_set(json_t *const record, mmpm_error *const error, const char *const format,
                       ...) {
    va_list arguments;
    va_start(arguments, format);
    json_error_t fault;
    json_t *const fields = json_vpack_ex(&fault, 0, format, arguments);
    va_end(arguments);
    if (fields == NULL) {
        return FAIL(error, MMPM_ERROR_SYSTEM, "cannot record a result: %s", fault.text);
    }
    return json_object_update_new(record, fields) == 0 ? MMPM_OK : OUT_OF_MEMORY(error, "results");
}

mmpm_status record_append(json_t *const records, json_t **const record, mmpm_error *const error) {
    json_t *const made = json_object();
    if (json_array_append_new(records, made) != 0) {
        return OUT_OF_MEMORY(error, "results");
    }
    *record = made;
    return MMPM_OK;
}

mmpm_status record_params(json_t *const record, const mmpm_params *const params,
                          mmpm_error *const error) {
    if (json_object_update_new(record, params_json(params)) != 0) {
        return OUT_OF_MEMORY(error, "results");
    }
    mmpm_spec spec = MMPM_INIT(mmpm_spec);
    mmpm_params_spec(params, &spec);
    return record_set(record, error, "{so sb}", "bits", number(log2((double)spec.modulus)),
                      "insecure", field_number(record, "security_bits") < 128);
}

mmpm_status record_print(const json_t *const record, FILE *const file, mmpm_error *const error) {
    if (json_dumpf(record, file, JSON_INDENT(2) | JSON_REAL_PRECISION(15)) != 0 ||
        fputc('\n', file) == EOF) {
        return FAIL(error, MMPM_ERROR_IO, "cannot write the results: %s", strerror(errno));
    }
    return MMPM_OK;
}
