#include "io/columns.h"

#include "base/error.h"
#include "io/parse.h"

#include <stdlib.h>
#include <string.h>

static mmpm_status read_name(const char *const text, column_name *const column,
                             mmpm_error *const error) {
    if (text[strspn(text, "0123456789 ")] != '\0') {
        column->name = text;
        return MMPM_OK;
    }
    uint64_t number = 0;
    if (parse_unsigned(text, 1, UINT32_MAX, &number, error) != MMPM_OK) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "a column is chosen by a name or a number from 1, not '%s'", shown(text).text);
    }
    column->number = number;
    return MMPM_OK;
}

mmpm_status column_choice_parse(const char *const one, const char *const several,
                                column_choice *const choice, mmpm_error *const error) {
    *choice = (column_choice){0};
    if (one != NULL && several != NULL) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "give --column or --columns, not both");
    }
    if (one == NULL && (several == NULL || strcmp(several, "all") == 0)) {
        choice->kind = several == NULL ? CHOOSE_UNSAID : CHOOSE_ALL;
        return MMPM_OK;
    }
    choice->kind = one != NULL ? CHOOSE_ONE : CHOOSE_SOME;
    choice->text = strdup(one != NULL ? one : several);
    char *rest = choice->text;
    choice->columns = rest == NULL ? NULL : calloc(strlen(rest) + 1, sizeof *choice->columns);
    if (choice->columns == NULL) {
        return OUT_OF_MEMORY(error, "the columns");
    }
    while (rest != NULL) {
        TRY(read_name(strsep(&rest, one != NULL ? "" : ","), &choice->columns[choice->count++],
                      error));
    }
    return MMPM_OK;
}

void column_choice_free(column_choice *const choice) {
    free(choice->columns);
    free(choice->text);
}
