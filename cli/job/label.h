/* The label in a bootstrap's output. It names all that the bytes depend on, each in a part of its
 * own, so that a refusal can say what changed. */
#ifndef MMPM_CLI_JOB_LABEL_H
#define MMPM_CLI_JOB_LABEL_H

#include "io/tables.h"

#include <mmpm/mmpm.h>

enum { LABEL_PART = 16 };

typedef struct job_label {
    uint8_t key[LABEL_PART];
    uint8_t table[LABEL_PART];
    uint8_t input[LABEL_PART];
    char kernel[LABEL_PART]; /* "avx2 1.0.0", since rounding may differ between releases too */
} job_label;

_Static_assert(sizeof(job_label) == MMPM_LABEL_BYTES, "a label is stored as it is");

typedef struct kernel_text {
    char text[LABEL_PART + 1];
} kernel_text;

job_label label_of(const mmpm_file_info *file);

/* True of a file that no bootstrap wrote. */
bool label_is_blank(const job_label *label);

/* The digest is of the entries, so it does not change with a table file's name or layout. */
void label_set_table(job_label *label, const table_entries *entries);
void label_set_kernel(job_label *label, mmpm_kernel kernel);
kernel_text label_kernel(const job_label *label);

/* "key", "input" or "table", whichever differs first; NULL if only the kernels can. */
const char *label_difference(const job_label *one, const job_label *other);
bool label_same_kernel(const job_label *one, const job_label *other);

/* Marks `merged` as the work of several kernels if `part` came from another. */
void label_mix_kernels(job_label *merged, const job_label *part);

#endif
