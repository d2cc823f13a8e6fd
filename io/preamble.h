/* What a program has before a list: "static const int s[8] =", "x <- c", "np.array(". Nothing that
 * could change the numbers, such as an operator or an unknown function, is passed over. */
#ifndef MMPM_IO_PREAMBLE_H
#define MMPM_IO_PREAMBLE_H

#include "io/tokens.h"

typedef struct list_preamble {
    size_t length;     /* in tokens, up to the list's opening bracket */
    size_t calls;      /* parentheses that it opens, which close after the list */
    uint64_t declared; /* how many elements its sizes promise; 0 if they do not say */
} list_preamble;

/* Whether the text starts with a list. Drops no token. */
bool preamble_find(token_reader *tokens, list_preamble *preamble);

/* The same for a row inside a list, which has no declaration. */
bool preamble_find_row(token_reader *tokens, list_preamble *preamble);

#endif
