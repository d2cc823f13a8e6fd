/* Whether a cell is a heading or a value gone wrong. In doubt it is a value, and so is refused with
 * its line, where a heading would be dropped and shift every later result by one. */
#ifndef MMPM_IO_CELLS_H
#define MMPM_IO_CELLS_H

#include "io/records.h"

typedef enum cell_kind {
    CELL_EMPTY,
    CELL_NUMBER,   /* 5, 2.5, 1,024, 2024-01-31 */
    CELL_DOUBTFUL, /* 1O, l2, x5, FF, NaN, five, ? */
    CELL_PHRASE,   /* 12-bit pixels, about 5: it may be a title, but not a header */
    CELL_NAME
} cell_kind;

cell_kind cell_classify(const char *cell);

/* How many of the record's cells are of that kind. */
size_t record_tally(const text_record *record, cell_kind kind);

/* How many are a letter and a number, as x1 is. */
size_t record_tally_codes(const text_record *record);

/* Whether it has a control character or, if `strictly`, a byte that is not UTF-8. */
bool record_is_binary(const text_record *record, bool strictly);

/* Whether it has digits that are not the end of a name, as those of "score1" are. */
bool record_has_digits(const text_record *record);

/* Whether it has three integers in a row, or two after an equals sign. A remark, as in
 * "grade (1, 2, 3)", does not count. */
bool record_has_list(const text_record *record);

#endif
