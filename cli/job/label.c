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

void label_set_table(job_label *const label, const table_entries *const entries,
                     const size_t tables) {
    crypto_generichash_state hash;
    (void)crypto_generichash_init(&hash, NULL, 0, LABEL_PART);
    hash_word(&hash, entries->out_modulus);
    hash_word(&hash, entries->out_sign == MMPM_SIGN_SIGNED);
    for (size_t i = 0; i < tables * entries->count; i++) {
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
    if (memcmp(one->source, other->source, LABEL_PART) != 0) {
        return "input";
    }
    return memcmp(one->table, other->table, LABEL_PART) != 0 ? "table" : NULL;
}

bool label_same_kernel(const job_label *const one, const job_label *const other) {
    return strncmp(label_kernel(one).text, label_kernel(other).text,
                   strcspn(label_kernel(one).text, " ") + 1) == 0;
}

static bool covers_whole_input(const mmpm_file_info *const file) {
    return memcmp(label_of(file).source, file->key_id, LABEL_PART) == 0;
}

const char *label_foreign(const mmpm_file_info *const file,
                          const uint8_t key_id[const MMPM_ID_BYTES], const job_label *const label) {
    const job_label theirs = label_of(file);
    if (memcmp(file->key_id, key_id, MMPM_ID_BYTES) != 0) {
        return "key";
    }
    if (covers_whole_input(file) && memcmp(theirs.range, label->range, LABEL_PART) != 0) {
        return "input";
    }
    return label_difference(&theirs, label);
}

void label_fold(const uint8_t part[const LABEL_PART], uint8_t whole[const LABEL_PART]) {
    for (size_t i = 0; i < LABEL_PART; i++) {
        whole[i] ^= part[i];
    }
}

void label_merge(job_label *const merged, const mmpm_file_info *const shard) {
    static const char several[LABEL_PART] = "several kernels";
    const job_label part = label_of(shard);
    if (!covers_whole_input(shard)) {
        label_fold(part.range, merged->range);
    }
    if (memcmp(merged->kernel, part.kernel, LABEL_PART) != 0) {
        memcpy(merged->kernel, several, LABEL_PART);
    }
}
