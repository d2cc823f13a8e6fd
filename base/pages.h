/* Large blocks of memory, straight from the system. */
#ifndef MMPM_BASE_PAGES_H
#define MMPM_BASE_PAGES_H

#include <stddef.h>

/* Zeroed, page-aligned and untouched, so each page lands on the node that first writes it. Asks
 * for huge pages. NULL on failure. */
void *pages_allocate(size_t bytes);
void pages_free(void *pages, size_t bytes);

#endif
