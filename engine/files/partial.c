#include "engine/files/partial.h"

#include "base/error.h"
#include "base/files.h"
#include "base/numbers.h"
#include "base/shape.h"
#include "engine/files/source.h"
#include "engine/plan/spec_bytes.h"

#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

/* A header that was converted describes earlier ciphertexts too, and so says less than ours. */
static const char *job_difference(const header *const theirs, const header *const ours) {
    const encoding *const a = &theirs->encoding;
    const encoding *const b = &ours->encoding;
    if (memcmp(theirs->key_id, ours->key_id, MMPM_ID_BYTES) != 0 ||
        !spec_equal(&theirs->params.spec, &ours->params.spec)) {
        return "key set";
    }
    if (theirs->count != ours->count || theirs->first != ours->first ||
        !shape_equal(&theirs->shape, &ours->shape)) {
        return "input or shard";
    }
    const bool same =
        memcmp(theirs->label, ours->label, MMPM_LABEL_BYTES) == 0 && theirs->form == ours->form &&
        memcmp(&theirs->cut, &ours->cut, sizeof ours->cut) == 0 && a->modulus == b->modulus &&
        a->is_signed == b->is_signed && a->bounds.min == b->bounds.min &&
        a->bounds.max == b->bounds.max &&
        (theirs->version == 1 ||
         (encoding_difference(b, a) == NULL && identity_equal(a->identity, b->identity)));
    return same ? NULL : "input, table or kernel";
}

static mmpm_status count_record(void *const context, const uint64_t index,
                                const uint8_t *const record, mmpm_error *const error) {
    (void)record;
    (void)error;
    *(uint64_t *)context = index + 1;
    return MMPM_OK;
}

/* After a power cut the damage may be anywhere, so every record is checked. */
static mmpm_status count_sound(const source *const partial, uint64_t *const records,
                               mmpm_error *const error) {
    mmpm_error cause = {0};
    const mmpm_status status =
        source_scan(partial, 0, source_records_present(partial), count_record, records, &cause);
    if (status != MMPM_OK && status != MMPM_ERROR_CORRUPT) {
        return FAIL(error, status, "%s", cause.message);
    }
    return MMPM_OK;
}

typedef struct conversion {
    const header *head;
    output copy;
} conversion;

static mmpm_status copy_record(void *const context, const uint64_t index,
                               const uint8_t *const record, mmpm_error *const error) {
    conversion *const self = context;
    return record_write(self->head, index, record, &self->copy, error);
}

/* The copy is locked before it takes the partial file's name, so no other job gets in between. */
static mmpm_status write_copy(const source *const partial, const uint64_t records,
                              header *const head, conversion *const self, mmpm_error *const error) {
    uint8_t bytes[HEADER_BYTES];
    header_encode(head, bytes);
    TRY(output_open(partial->path, (output_rules){.replace = true}, &self->copy, error));
    (void)flock(self->copy.descriptor, LOCK_EX | LOCK_NB);
    TRY(output_write(&self->copy, bytes, sizeof bytes, error));
    TRY(source_scan(partial, 0, records, copy_record, self, error));
    return output_commit(&self->copy, error);
}

static mmpm_status replace(const source *const partial, const uint64_t records, output *const file,
                           header *const head, mmpm_error *const error) {
    conversion self = {.head = head};
    const mmpm_status status = write_copy(partial, records, head, &self, error);
    if (status == MMPM_OK) {
        const int earlier = file->descriptor;
        file->descriptor = self.copy.descriptor;
        self.copy.descriptor = earlier;
    }
    output_close(&self.copy);
    return status;
}

/* Replaces a partial file of version 1 with one whose header covers its records and ours. */
static mmpm_status convert(const source *const partial, const uint64_t records, output *const file,
                           header *const head, mmpm_error *const error) {
    const identity ours = head->encoding.identity;
    encoding_include(&partial->head.encoding, &head->encoding);
    head->encoding.identity = ours;
    return replace(partial, records, file, head, error);
}

static mmpm_status take_up(output *const file, const char *const path, header *const head,
                           uint64_t *const records, mmpm_error *const error) {
    source partial;
    const mmpm_status status = source_attach(file->descriptor, path, &partial, error);
    if (status == MMPM_ERROR_TRUNCATED) {
        return MMPM_OK; /* within the header */
    }
    TRY(status);
    const char *const difference = job_difference(&partial.head, head);
    if (difference != NULL) {
        return FAIL(error, MMPM_ERROR_MISMATCH,
                    "cannot resume: %s was begun with another %s; repeat that job exactly, or "
                    "start again without resuming",
                    path, difference);
    }
    TRY(count_sound(&partial, records, error));
    if (*records > 0 && partial.head.version < FORMAT_VERSION) {
        return convert(&partial, *records, file, head, error);
    }
    *head = *records > 0 ? partial.head : *head;
    return MMPM_OK;
}

mmpm_status partial_trim(output *const file, const bool resume, header *const head,
                         uint64_t *const records, mmpm_error *const error) {
    char path[sizeof file->place + sizeof ".partial"];
    (void)snprintf(path, sizeof path, "%s.partial", file->place);
    uint8_t start[HEADER_PREFIX_BYTES];
    size_t length = 0;
    if (!read_at(file->descriptor, 0, sizeof start, start, &length)) {
        return system_failure("read", path, error);
    }
    if (!header_has_magic(start, length) || header_may_be_key(start, length)) {
        return FAIL(error, MMPM_ERROR_EXISTS,
                    "%s is in the way, and is not an unfinished output; move or remove it", path);
    }
    *records = 0;
    if (resume) {
        TRY(take_up(file, path, head, records, error));
    }
    const off_t end = *records == 0 ? 0
                                    : (off_t)min_size(record_offset(header_layout(head), *records),
                                                      header_file_bytes(head));
    if (ftruncate(file->descriptor, end) != 0 || lseek(file->descriptor, end, SEEK_SET) < 0) {
        return system_failure("write", path, error);
    }
    return MMPM_OK;
}

mmpm_status partial_restamp(output *const file, const uint64_t records, header *const head,
                            mmpm_error *const error) {
    char path[sizeof file->place + sizeof ".partial"];
    (void)snprintf(path, sizeof path, "%s.partial", file->place);
    source partial;
    TRY(source_attach(file->descriptor, path, &partial, error));
    return replace(&partial, records, file, head, error);
}
