/* Which columns of a file the user wants. */
#ifndef MMPM_IO_COLUMNS_H
#define MMPM_IO_COLUMNS_H

#include <mmpm/core.h>

typedef enum choice_kind {
    CHOOSE_UNSAID, /* the file has one column, one line, or a shape of its own */
    CHOOSE_ONE,    /* --column */
    CHOOSE_SOME,   /* --columns a,b */
    CHOOSE_ALL,    /* every column but the row labels */
    CHOOSE_TABLE   /* a table's outputs, or its inputs and outputs */
} choice_kind;

typedef struct column_name {
    const char *name; /* or NULL */
    size_t number;    /* from 1; 0 with a name */
} column_name;

typedef struct column_choice {
    choice_kind kind;
    size_t count; /* 0 unless the kind is CHOOSE_ONE or CHOOSE_SOME */
    column_name *columns;
    char *text; /* that the names point into */
} column_choice;

/* From the texts of --column and --columns, of which at least one is NULL. Call column_choice_free
 * whether or not this succeeds. */
mmpm_status column_choice_parse(const char *one, const char *several, column_choice *choice,
                                mmpm_error *error);
void column_choice_free(column_choice *choice);

#endif
