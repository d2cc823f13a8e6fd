#include "io/sample.h"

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
            TRY(record_copy(record, &seen->comment, error));
        } else if (!record->is_comment && record->filled > 0) {
            TRY(record_copy(record, &seen->records[seen->count], error));
            seen->records[seen->count++].after_blank = after_blank;
            after_blank = false;
        }
    }
    return MMPM_OK;
}

void sample_free(sample *const seen) {
    record_free(&seen->comment);
    for (size_t i = 0; i < SAMPLE_RECORDS; i++) {
        record_free(&seen->records[i]);
    }
}
