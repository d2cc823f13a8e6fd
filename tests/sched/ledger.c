#include "tests/sched/ledger.h"

#include <stdlib.h>

enum { STEPS = 5 };

static size_t two_copies_of_rows(const void *const context, const uint32_t width) {
    (void)width;
    return 2 * sizeof(uint64_t) * ((const ledger *)context)->job.rows;
}

/* Each step moves every row up by one and adds one, so a missed barrier shows in the result. */
static void rotate(ledger *const book, const gang_view *const gang, const size_t item) {
    const size_t rows = book->job.rows;
    const span mine = gang_share(gang, rows);
    uint64_t *from = gang->shared;
    uint64_t *to = from + rows;
    for (size_t j = mine.begin; j < mine.end; j++) {
        from[j] = 1000 * (item * rows + j);
        book->items[item].row_node[j] = gang->node;
    }
    for (int step = 0; step < STEPS; step++) {
        book->faults += gang_sync(gang) < 0;
        for (size_t j = mine.begin; j < mine.end; j++) {
            to[j] = from[(j + 1) % rows] + 1;
        }
        uint64_t *const written = to;
        to = from;
        from = written;
    }
    for (size_t j = mine.begin; j < mine.end; j++) {
        book->faults += from[j] != 1000 * (item * rows + (j + STEPS) % rows) + STEPS;
    }
    (void)gang_sync(gang);
}

static void run_tile(void *const context, const gang_view *const gang, const size_t first,
                     const size_t count) {
    ledger *const book = context;
    const gang_view *volatile *const mark = gang->scratch;
    *mark = gang;
    if (first == 0) {
        book->affinity[gang->rank] = affinity_get();
    }
    for (size_t item = first; item < first + count; item++) {
        rotate(book, gang, item);
        if (gang->rank == 0) {
            book->items[item].runs++;
            book->items[item].width = gang->size;
            book->items[item].tile = count;
        }
    }
    book->faults += *mark != gang;
}

ledger *ledger_create(const size_t count, const uint32_t rows, const uint32_t tile) {
    ledger *const book = calloc(1, sizeof *book);
    if (book == NULL || count > LEDGER_ITEMS || rows > LEDGER_ROWS) {
        abort();
    }
    book->job = (sched_job){.count = count,
                            .tile = tile,
                            .rows = rows,
                            .scratch_bytes = sizeof(void *),
                            .shared_bytes = two_copies_of_rows,
                            .run = run_tile,
                            .context = book};
    return book;
}

bool ledger_is_right(const ledger *const book) {
    bool right = book->faults == 0;
    for (size_t i = 0; i < LEDGER_ITEMS; i++) {
        right &= book->items[i].runs == (i < book->job.count);
        right &= book->items[i].tile <= sched_most_items(&book->job, book->items[i].width);
    }
    return right;
}

void ledger_run(ledger *const book, const uint32_t threads, const mmpm_schedule schedule,
                const uint32_t gang) {
    const mmpm_run_options options = {
        .size = sizeof options, .threads = threads, .schedule = schedule, .gang = gang};
    assert_int_equal(sched_run(&book->job, &options, &book->report, NULL), MMPM_OK);
    assert_true(ledger_is_right(book));
}

void pretend_machine(const char *const description) {
    assert_int_equal(setenv("HWLOC_SYNTHETIC", description, 1), 0);
}

int stop_pretending(void **const state) {
    (void)state;
    return unsetenv("HWLOC_SYNTHETIC") | unsetenv("HWLOC_THISSYSTEM");
}

bool masks_equal(const cpu_mask *const a, const cpu_mask *const b) {
    return mask_within(a, b) && mask_within(b, a);
}
