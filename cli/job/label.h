/* The label in a bootstrap's output. It names all that the bytes depend on, each in a part of its
 * own, so that a refusal can say what changed. */
#ifndef MMPM_CLI_JOB_LABEL_H
#define MMPM_CLI_JOB_LABEL_H

#include "io/tables.h"

#include <mmpm/mmpm.h>

enum { LABEL_PART = 16 };

/* With an input of format 1, `source` is the key set's id and `range` covers the whole file. */
typedef struct job_label {
    uint8_t
        source[LABEL_PART]; /* a digest of the input's header, and a sample of its ciphertexts */
    uint8_t table[LABEL_PART];
    uint8_t range[LABEL_PART]; /* of every input that this file has a result for */
    char kernel[LABEL_PART];   /* "avx2 1.0.0", since rounding may differ between releases too */
} job_label;

_Static_assert(sizeof(job_label) == MMPM_LABEL_BYTES, "a label is stored as it is");

typedef struct kernel_text {
    char text[LABEL_PART + 1];
} kernel_text;

job_label label_of(const mmpm_file_info *file);

/* True of a file that no bootstrap wrote. */
bool label_is_blank(const job_label *label);

/* The digest is of the entries, so it does not change with a table file's name or layout. */
void label_set_table(job_label *label, const table_entries *entries, size_t tables);
void label_set_kernel(job_label *label, mmpm_kernel kernel);
kernel_text label_kernel(const job_label *label);

/* "input" or "table", if `source` or `table` differs; otherwise NULL. */
const char *label_difference(const job_label *one, const job_label *other);

/* Whatever the releases. */
bool label_same_kernel(const job_label *one, const job_label *other);

/* "key", "input" or "table", whichever shows first that the file is not a part of that job. */
const char *label_foreign(const mmpm_file_info *file, const uint8_t key_id[MMPM_ID_BYTES],
                          const job_label *label);

/* Combines the digests of two sets of ciphertexts. */
void label_fold(const uint8_t part[LABEL_PART], uint8_t whole[LABEL_PART]);

/* Makes `merged` the label of one more shard's results as well. */
void label_merge(job_label *merged, const mmpm_file_info *shard);

#endif
