#include "io/sample.h"

static mmpm_status copy_record(const text_record *const record, text_record *const copy,
                               mmpm_error *const error) {
    bytes_free(&copy->cells);
    *copy = *record;
    copy->cells = (byte_buffer){0};
    return bytes_append(&copy->cells, record->cells.bytes, record->cells.length, error);
}

mmpm_status sample_take(record_reader *const records, sample *const seen, mmpm_error *const error) {
    *seen = (sample){.source = records->lines->source,
                     .delimiter = records->delimiter,
                     .is_series = records->footer_line != 0};
    bool after_blank = false;
    while (seen->count < SAMPLE_RECORDS) {
        const text_record *record = NULL;
        TRY(records_next(records, &record, error));
        if (record == NULL) {
            break;
        }
        after_blank = after_blank || record->after_blank || record->filled == 0;
        if (record->is_comment && seen->count == 0) {
            TRY(copy_record(record, &seen->comment, error));
        } else if (!record->is_comment && record->filled > 0) {
            TRY(copy_record(record, &seen->records[seen->count], error));
            seen->records[seen->count++].after_blank = after_blank;
            after_blank = false;
        }
    }
    return MMPM_OK;
}

void sample_free(sample *const seen) {
    bytes_free(&seen->comment.cells);
    for (size_t i = 0; i < SAMPLE_RECORDS; i++) {
        bytes_free(&seen->records[i].cells);
    }
}
