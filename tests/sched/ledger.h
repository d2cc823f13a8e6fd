/* A job that moves rows as a CMux step does, checks what arrives, and records who did what. */
#ifndef MMPM_TESTS_SCHED_LEDGER_H
#define MMPM_TESTS_SCHED_LEDGER_H

#include "sched/affinity.h"
#include "sched/sched.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdatomic.h>

#include <cmocka.h>

enum { LEDGER_ITEMS = 64, LEDGER_ROWS = 128, LEDGER_THREADS = 64 };

typedef struct ledger_item {
    uint32_t runs;
    uint32_t width; /* of the gang that ran it */
    size_t tile;    /* the size of the tile that it was in */
    int32_t row_node[LEDGER_ROWS];
} ledger_item;

typedef struct ledger {
    sched_job job;
    sched_report report;
    atomic_uint faults; /* rows that arrived wrong, and scratch that another thread changed */
    ledger_item items[LEDGER_ITEMS];
    cpu_mask affinity[LEDGER_THREADS]; /* by rank, in the gang that ran item 0 */
} ledger;

/* Release it with free. */
ledger *ledger_create(size_t count, uint32_t rows, uint32_t tile);

/* Whether every item ran once and no fault was seen. It asserts nothing, so any thread may ask. */
bool ledger_is_right(const ledger *book);

/* Runs the job and asserts that it went right. */
void ledger_run(ledger *book, uint32_t threads, mmpm_schedule schedule, uint32_t gang);

/* Makes hwloc see a made-up machine; the teardown brings the real one back. */
void pretend_machine(const char *description);
int stop_pretending(void **state);

bool masks_equal(const cpu_mask *a, const cpu_mask *b);

#endif
