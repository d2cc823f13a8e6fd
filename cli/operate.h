/* Sums and products of files of any size. */
#ifndef MMPM_CLI_OPERATE_H
#define MMPM_CLI_OPERATE_H

#include "cli/options.h"
#include "io/array.h"

#include <mmpm/mmpm.h>

/* One of the library's operations on arrays. It is called with outlines: first without streams, and
 * then with them. */
typedef mmpm_status (*array_operation)(const void *context, const mmpm_batch *const *operands,
                                       const mmpm_streams *streams, mmpm_batch **result,
                                       mmpm_error *error);

/* Runs it on the files of every option of this name, and writes its result to --output. */
mmpm_status operate_on_files(const arguments *given, const char *name, array_operation operate,
                             const void *context, mmpm_error *error);

/* Reads an array in the clear, and shows the reader's doubt if it has one. */
mmpm_status read_array(const char *path, array_file *file, mmpm_error *error);

/* The same for an OPTION_CLEAR or the weight of an OPTION_TERM. An integer becomes an array of no
 * dimensions, and so does an option that was left out, as 0. */
mmpm_status read_clear(const argument *item, array_file *file, mmpm_error *error);

#endif
