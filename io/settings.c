#include "io/settings.h"

#include "base/error.h"
#include "io/config.h"
#include "io/parse.h"
#include "io/text.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static uint64_t bit(const size_t index) { return UINT64_C(1) << index; }

static bool has(const settings *const chosen, const size_t index) {
    return (chosen->given & bit(index)) != 0;
}

/* The setting, and its other spelling if it has one: bits and modulus. */
static uint64_t spellings(const size_t index) {
    return index <= SETTING_OUT_MODULUS ? bit(index) | bit(index ^ 1) : bit(index);
}

static size_t list_names(const char *names[SETTINGS_CAPACITY]) {
    size_t count = 0;
    for (; setting_at(count) != NULL; count++) {
        names[count] = setting_at(count)->help.name;
    }
    return count;
}

static bool find(const char *const name, size_t *const index) {
    for (*index = 0; setting_at(*index) != NULL; ++*index) {
        const setting_help *const help = &setting_at(*index)->help;
        if (strcmp(name, help->name) == 0 ||
            (help->flag != NULL && strcmp(name, help->flag) == 0)) {
            return true;
        }
    }
    return false;
}

static mmpm_status parse_p_fail(const setting *const named, const char *const text,
                                double *const value, mmpm_error *const error) {
    text_span exponent = span_trim(span_of(text));
    (void)span_take(&exponent, "2^-");
    const mmpm_status status = parse_real(exponent.start, named->min, named->max, value, error);
    if (status != MMPM_OK) {
        error_append(error, "; for a probability of 2^-64, write 64");
    }
    return status;
}

static mmpm_status parse_value(const size_t index, const char *const text, double *const value,
                               mmpm_error *const error) {
    const setting *const named = setting_at(index);
    if (named->choices != NULL) {
        size_t choice = 0;
        TRY(parse_choice(text, named->choices, (size_t)named->max + 1, &choice, error));
        *value = (double)choice;
    } else if (named->type == FIELD_BOOL) {
        bool truth = false;
        TRY(parse_boolean(text, &truth, error));
        *value = truth ? 1 : 0;
    } else if (index == SETTING_P_FAIL) {
        TRY(parse_p_fail(named, text, value, error));
    } else if (named->type == FIELD_DOUBLE) {
        TRY(parse_real(text, named->min, named->max, value, error));
    } else {
        uint64_t number = 0;
        TRY(parse_unsigned(text, (uint64_t)named->min, (uint64_t)named->max, &number, error));
        *value = (double)number;
    }
    return MMPM_OK;
}

static mmpm_status set_preset(settings *const chosen, const char *const text,
                              mmpm_error *const error) {
    mmpm_params *params = NULL;
    TRY(mmpm_params_preset(shown(text).text, &params, error));
    mmpm_params_free(params);
    (void)snprintf(chosen->preset, sizeof chosen->preset, "%s", text);
    return MMPM_OK;
}

static mmpm_status set(settings *const chosen, const size_t index, const char *const text,
                       mmpm_error *const error) {
    const mmpm_status status = index == SETTING_PRESET
                                   ? set_preset(chosen, text, error)
                                   : parse_value(index, text, &chosen->values[index], error);
    if (status != MMPM_OK) {
        /* Out of range or not, it is a setting that makes no sense. */
        error->status = status == MMPM_ERROR_MEMORY ? status : MMPM_ERROR_ARGUMENT;
        return error->status;
    }
    chosen->given |= bit(index);
    return MMPM_OK;
}

mmpm_status settings_set(settings *const chosen, const char *const name, const char *const text,
                         mmpm_error *const error) {
    size_t index = 0;
    if (find(name, &index)) {
        return set(chosen, index, text, error);
    }
    const char *names[SETTINGS_CAPACITY];
    error_set(error, MMPM_ERROR_ARGUMENT, "unknown parameter '%s'", shown(name).text);
    (void)error_suggest(error, name, names, list_names(names));
    return MMPM_ERROR_ARGUMENT;
}

mmpm_status settings_set_flag(settings *const chosen, const char *const flag,
                              const char *const text, mmpm_error *const error) {
    size_t index = 0;
    if (!find(flag, &index) || index >= SETTING_FLAGS) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "unknown option --%s", shown(flag).text);
    }
    if ((chosen->flags & bit(index)) != 0) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "--%s is given twice", flag);
    }
    if (set(chosen, index, text, error) != MMPM_OK) {
        error_prepend(error, "--%s: ", flag);
        return error->status;
    }
    chosen->flags |= bit(index);
    chosen->given &= ~spellings(index) | chosen->flags;
    return MMPM_OK;
}

static mmpm_status load_entry(settings *const chosen, const config_file *const config,
                              const config_entry *const entry, mmpm_error *const error) {
    const char *names[SETTINGS_CAPACITY] = {"params"};
    size_t index = 0;
    if (entry->key == NULL) {
        return strcmp(entry->section, names[0]) == 0
                   ? MMPM_OK
                   : config_unknown(config, entry, names, 1, error);
    }
    if (!find(entry->key, &index)) {
        return config_unknown(config, entry, names, list_names(names), error);
    }
    settings changed = *chosen;
    if (set(&changed, index, entry->value, error) != MMPM_OK) {
        return config_blame(config, entry, error);
    }
    if ((chosen->flags & spellings(index)) != 0) {
        return MMPM_OK;
    }
    if ((chosen->given & spellings(index) & ~bit(index)) != 0) {
        error_set(error, MMPM_ERROR_ARGUMENT, "%s is set too; give one of them",
                  setting_at(index ^ 1)->help.name);
        return config_blame(config, entry, error);
    }
    *chosen = changed;
    return MMPM_OK;
}

mmpm_status settings_load(settings *const chosen, const char *const path, mmpm_error *const error) {
    config_file *config = NULL;
    TRY(config_load(path, &config, error));
    settings loaded = *chosen;
    mmpm_status status = MMPM_OK;
    if (config_at(config, 0) == NULL) {
        status = FAIL(error, MMPM_ERROR_ARGUMENT, "%.200s has no [params] section", path);
    }
    for (size_t i = 0; status == MMPM_OK && config_at(config, i) != NULL; i++) {
        status = load_entry(&loaded, config, config_at(config, i), error);
    }
    config_free(config);
    if (status == MMPM_OK) {
        *chosen = loaded;
    }
    return status;
}

bool settings_has(const settings *const chosen, const char *const name) {
    size_t index = 0;
    return find(name, &index) && has(chosen, index);
}

static mmpm_status check_conflicts(const settings *const chosen, mmpm_error *const error) {
    for (size_t i = SETTING_BITS; i <= SETTING_OUT_BITS; i += 2) {
        if (has(chosen, i) && has(chosen, i + 1)) {
            const char *const dashes = (chosen->flags & bit(i)) != 0 ? "--" : "";
            const setting_help *const bits = setting_help_at(i);
            const setting_help *const modulus = setting_help_at(i + 1);
            return FAIL(error, MMPM_ERROR_ARGUMENT, "give %s%s or %s%s, not both", dashes,
                        *dashes ? bits->flag : bits->name, dashes,
                        *dashes ? modulus->flag : modulus->name);
        }
    }
    const uint64_t others = chosen->flags & ~bit(SETTING_PRESET);
    if (others != 0 && others != chosen->flags) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "--preset fixes every parameter, so it conflicts with --%s; to change a "
                    "preset, name it in a --config file",
                    setting_help_at((size_t)__builtin_ctzll(others))->flag);
    }
    if (!has(chosen, SETTING_PRESET) && (chosen->given & spellings(SETTING_BITS)) == 0) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "the size of the inputs is missing: give --bits, --modulus or --preset, or "
                    "the same in a --config file");
    }
    return MMPM_OK;
}

static void store_all(const settings *const chosen, mmpm_spec *const spec) {
    for (size_t i = 0; setting_at(i) != NULL; i++) {
        if (has(chosen, i)) {
            setting_store(setting_at(i), chosen->values[i], spec);
        }
    }
}

/* As in the paper, the first pass is by default the same as the second. */
static void default_sign_route(const settings *const chosen, mmpm_spec *const spec) {
    spec->sign_route = spec->domain == MMPM_DOMAIN_FULL ? spec->route : (mmpm_route){0};
    store_all(chosen, spec);
}

static mmpm_status build_manual(const settings *const chosen, mmpm_spec *const spec,
                                mmpm_params **const params, mmpm_error *const error) {
    size_t missing = 0;
    error_set(error, MMPM_ERROR_ARGUMENT, "method = manual also needs");
    for (size_t i = 0; setting_at(i) != NULL; i++) {
        if (setting_at(i)->required && !has(chosen, i)) {
            error_append(error, "%s %s", missing++ == 0 ? "" : ",", setting_at(i)->help.name);
        }
    }
    if (missing > 0) {
        return MMPM_ERROR_ARGUMENT;
    }
    spec->out_modulus = spec->out_modulus == 0 ? spec->modulus : spec->out_modulus;
    spec->norm = has(chosen, SETTING_NORM) ? spec->norm : 1;
    default_sign_route(chosen, spec);
    return mmpm_params_create(spec, params, error);
}

static void take_spec(mmpm_params *const params, mmpm_spec *const spec) {
    mmpm_params_spec(params, spec);
    mmpm_params_free(params);
}

static mmpm_status build_preset(const settings *const chosen, mmpm_spec *const spec,
                                mmpm_params **const params, mmpm_error *const error) {
    const uint64_t modulus = spec->modulus;
    mmpm_params *preset = NULL;
    TRY(mmpm_params_preset(chosen->preset, &preset, error));
    take_spec(preset, spec);
    if (modulus != 0 && modulus != spec->modulus) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "the preset %s has modulus %" PRIu64 ", not %" PRIu64 "; drop bits or modulus",
                    chosen->preset, spec->modulus, modulus);
    }
    if (chosen->values[SETTING_METHOD] > MMPM_METHOD_PLAIN) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "a preset's method is plain; drop one of the two");
    }
    spec->p_fail = 0; /* a preset has no target, only its predicted figure */
    store_all(chosen, spec);
    default_sign_route(chosen, spec);
    return mmpm_params_create(spec, params, error);
}

/* The library's remedy for a missed target, to leave p_fail out, is none for a plan: that always
 * has one. */
static void blame_target(mmpm_spec spec, mmpm_error *const error) {
    const double target = spec.p_fail;
    spec.p_fail = 0;
    mmpm_params *params = NULL;
    if (mmpm_params_create(&spec, &params, NULL) != MMPM_OK) {
        return; /* the fault is another */
    }
    mmpm_prediction prediction = MMPM_INIT(mmpm_prediction);
    mmpm_params_predict(params, &prediction);
    mmpm_params_free(params);
    error_set(error, error->status,
              "it fails with probability 2^%.1f and misses its target of 2^-%g; change it less, "
              "or use method = manual",
              prediction.log2_p_fail, target);
}

/* The settings that replace a field of the plan. The planner takes a key noise only for a given n,
 * so a config's is otherwise one of them. */
static uint64_t changes_to_plan(const settings *const chosen) {
    const bool planned = has(chosen, SETTING_N) || (chosen->flags & bit(SETTING_LWE_SIGMA)) != 0;
    return chosen->given & (-bit(SETTING_FLAGS) | (planned ? 0 : bit(SETTING_LWE_SIGMA)));
}

/* Names the keys that changed a plan for the worse, since N is easily written for n. */
static mmpm_status blame_changes(const settings *const chosen, const mmpm_spec *const spec,
                                 mmpm_error *const error) {
    blame_target(*spec, error);
    const uint64_t changes = changes_to_plan(chosen);
    const size_t first = (size_t)__builtin_ctzll(changes);
    error_prepend(error, "the plan with the config's %s%s: ", setting_help_at(first)->name,
                  (changes & (changes - 1)) == 0 ? "" : " and other keys");
    if (settings_has(chosen, "N") && !has(chosen, SETTING_N)) {
        error_append(error, "; N is the ring's degree, and the LWE dimension is n");
    }
    return error->status;
}

static mmpm_plan_options request_of(const settings *const chosen) {
    mmpm_spec spec = MMPM_INIT(mmpm_spec);
    store_all(chosen, &spec);
    const bool replaces_noise = (changes_to_plan(chosen) & bit(SETTING_LWE_SIGMA)) != 0;
    return (mmpm_plan_options){
        .size = sizeof(mmpm_plan_options),
        .modulus = spec.modulus,
        .out_modulus = spec.out_modulus,
        .domain = spec.domain,
        .method = (mmpm_method)chosen->values[SETTING_METHOD],
        .secret = spec.secret,
        .rows = spec.route.rows,
        .n = spec.n,
        .p_fail = spec.p_fail,
        .norm = spec.norm,
        .short_secret = spec.short_secret,
        .log2_in_sigma = spec.log2_in_sigma,
        .log2_out_sigma = spec.log2_out_sigma,
        .log2_lwe_sigma = replaces_noise ? 0 : spec.log2_lwe_sigma,
    };
}

bool settings_request(const settings *const chosen, mmpm_plan_options *const request) {
    *request = request_of(chosen);
    return !has(chosen, SETTING_PRESET) && chosen->values[SETTING_METHOD] != METHOD_MANUAL &&
           changes_to_plan(chosen) == 0;
}

static mmpm_status build_plan(const settings *const chosen, mmpm_spec *const spec,
                              mmpm_params **const params, mmpm_error *const error) {
    const mmpm_plan_options options = request_of(chosen);
    if (changes_to_plan(chosen) == 0) {
        return mmpm_params_plan(&options, params, error);
    }
    mmpm_params *plan = NULL;
    TRY(mmpm_params_plan(&options, &plan, error));
    take_spec(plan, spec);
    store_all(chosen, spec);
    /* A config that does not mention packing does not fail for the want of room for it. */
    if (mmpm_params_create(spec, params, NULL) == MMPM_OK) {
        return MMPM_OK;
    }
    spec->pack_gadget = (mmpm_gadget){0, 0};
    store_all(chosen, spec);
    const mmpm_status status = mmpm_params_create(spec, params, error);
    return status == MMPM_OK || status == MMPM_ERROR_MEMORY ? status
                                                            : blame_changes(chosen, spec, error);
}

static mmpm_status build(const settings *const chosen, mmpm_params **const params,
                         mmpm_error *const error) {
    mmpm_spec spec = MMPM_INIT(mmpm_spec);
    store_all(chosen, &spec);
    if (has(chosen, SETTING_PRESET)) {
        return build_preset(chosen, &spec, params, error);
    }
    return chosen->values[SETTING_METHOD] == METHOD_MANUAL
               ? build_manual(chosen, &spec, params, error)
               : build_plan(chosen, &spec, params, error);
}

mmpm_status settings_build(const settings *const chosen, mmpm_params **const params,
                           mmpm_error *const error) {
    TRY(check_conflicts(chosen, error));
    const mmpm_status status = build(chosen, params, error);
    /* A value past one of the library's limits is wrong usage, like one past the table's range. */
    if (status == MMPM_ERROR_LIMIT) {
        error->status = MMPM_ERROR_ARGUMENT;
        return error->status;
    }
    return status;
}
