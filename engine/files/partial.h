/* Taking up an unfinished file of ciphertexts. Its header covers every record and each record
 * checks itself, so the file is all the state that resuming needs. */
#ifndef MMPM_ENGINE_FILES_PARTIAL_H
#define MMPM_ENGINE_FILES_PARTIAL_H

#include "base/output.h"
#include "engine/files/records.h"

/* Cuts the output's partial file back to the records worth keeping, which are none without
 * `resume`, and leaves it open at their end. If there are some, `head` becomes the file's own
 * header, which is that of the same job but may record more noise. */
mmpm_status partial_trim(output *file, bool resume, header *head, uint64_t *records,
                         mmpm_error *error);

/* Replaces the partial file, which has this many records, by a copy under a header that describes
 * the same layout. A crash leaves one of the two whole. */
mmpm_status partial_restamp(output *file, uint64_t records, header *head, mmpm_error *error);

#endif
