#include "cli/job/label.h"

#include "cli/flags.h"

#include <ctype.h>
#include <endian.h>
#include <sodium.h>
#include <string.h>

job_label label_of(const mmpm_file_info *const file) {
    job_label label;
    memcpy(&label, file->label, sizeof label);
    return label;
}

bool label_is_blank(const job_label *const label) {
    return sodium_is_zero((const unsigned char *)label, sizeof *label);
}

static void hash_word(crypto_generichash_state *const hash, const uint64_t word) {
    const uint64_t stored = htole64(word);
    (void)crypto_generichash_update(hash, (const unsigned char *)&stored, sizeof stored);
}

void label_set_table(job_label *const label, const table_entries *const entries) {
    crypto_generichash_state hash;
    (void)crypto_generichash_init(&hash, NULL, 0, LABEL_PART);
    hash_word(&hash, entries->out_modulus);
    hash_word(&hash, entries->out_sign == MMPM_SIGN_SIGNED);
    for (size_t i = 0; i < entries->count; i++) {
        hash_word(&hash, (uint64_t)entries->values[i]);
    }
    (void)crypto_generichash_final(&hash, label->table, LABEL_PART);
}

void label_set_kernel(job_label *const label, const mmpm_kernel kernel) {
    memset(label->kernel, 0, LABEL_PART);
    (void)snprintf(label->kernel, LABEL_PART, "%s %s", KERNEL_NAMES[kernel], mmpm_version());
}

kernel_text label_kernel(const job_label *const label) {
    kernel_text result = {""};
    for (size_t i = 0; i < LABEL_PART && label->kernel[i] != '\0'; i++) {
        result.text[i] = isprint((unsigned char)label->kernel[i]) ? label->kernel[i] : '?';
    }
    return result;
}

const char *label_difference(const job_label *const one, const job_label *const other) {
    if (memcmp(one->key, other->key, LABEL_PART) != 0) {
        return "key";
    }
    if (memcmp(one->input, other->input, LABEL_PART) != 0) {
        return "input";
    }
    return memcmp(one->table, other->table, LABEL_PART) != 0 ? "table" : NULL;
}

bool label_same_kernel(const job_label *const one, const job_label *const other) {
    return memcmp(one->kernel, other->kernel, LABEL_PART) == 0;
}

void label_mix_kernels(job_label *const merged, const job_label *const part) {
    static const char several[LABEL_PART] = "several kernels";
    if (!label_same_kernel(merged, part)) {
        memcpy(merged->kernel, several, LABEL_PART);
    }
}
