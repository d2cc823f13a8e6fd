/* The input is tried as an INI file, as parameters and as a study. */
#include "bench/study/study.h"
#include "io/config.h"
#include "io/settings.h"
#include "tests/fuzz/harness.h"

#include <string.h>

/* The text that a report keeps must be valid UTF-8, and must give the same entries again. */
static void check_text(const config_file *const config) {
    const char *const text = config_text(config);
    json_t *const string = json_string(text);
    EXPECT(string != NULL);
    json_decref(string);
    config_file *again = NULL;
    mmpm_error error = {0};
    if (strstr(text, "\uFFFD") == NULL) {
        EXPECT(config_parse("copy", text, strlen(text), &again, &error) == MMPM_OK);
        for (size_t i = 0; config_at(config, i) != NULL; i++) {
            const config_entry *const entry = config_at(config, i);
            const config_entry *const copy = config_find(again, entry->section, entry->key);
            EXPECT(copy != NULL && copy->line == entry->line &&
                   strcmp(copy->value, entry->value) == 0);
        }
    }
    config_free(again);
}

static void try_parameters(const char *const path) {
    settings chosen = {0};
    mmpm_params *params = NULL;
    mmpm_error error = {0};
    mmpm_status status = settings_load(&chosen, path, &error);
    /* The planner's search would take all the time, and parses nothing. */
    if (status == MMPM_OK &&
        (settings_has(&chosen, "preset") || settings_has(&chosen, "ring_bits"))) {
        status = settings_build(&chosen, &params, &error);
    }
    if (status != MMPM_OK) {
        expect_refusal(status, &error);
    } else if (params != NULL) {
        json_t *const object = params_json(params);
        EXPECT(object != NULL);
        json_decref(object);
    }
    mmpm_params_free(params);
}

int LLVMFuzzerTestOneInput(const uint8_t *const data, const size_t size) {
    config_file *config = NULL;
    mmpm_error error = {0};
    mmpm_status status = config_parse("config", (const char *)data, size, &config, &error);
    if (status != MMPM_OK) {
        expect_refusal(status, &error);
        return 0;
    }
    check_text(config);
    config_free(config);
    const char *const path = fuzz_file(data, size);
    try_parameters(path);
    study *parsed = NULL;
    status = study_load(path, &parsed, &error);
    if (status != MMPM_OK) {
        expect_refusal(status, &error);
    }
    study_free(parsed);
    return 0;
}
