/* One thread's view of a bootstrap: its keys, its gang and where its memory lies. */
#ifndef MMPM_ENGINE_BOOTSTRAP_WORKER_H
#define MMPM_ENGINE_BOOTSTRAP_WORKER_H

#include "base/gang.h"
#include "base/numbers.h"
#include "engine/batch/lineage.h"
#include "engine/bootstrap/evaluator.h"
#include "engine/bootstrap/test_vector.h"
#include "engine/plan/stages.h"

enum {
    MOST_ITEMS = 16, /* inputs that one thread carries; they share a walk through a switch key */
    MOST_TABLES = 8, /* that share one pass */
    CACHED_ROWS = 8, /* that advance through each step's keys together: 256 KB at N = 2048 */
    SWITCH_BLOCK_ROWS = 128, /* of a switch key, that are sorted by digit together */
};

/* A fold's working memory, in rows. Subtrees that wait for their sibling follow. */
enum {
    FOLD_ODD,
    FOLD_IMAGE,
    FOLD_ZERO,
    FOLD_PARTS,
    FOLD_STACK = FOLD_PARTS + (1 << MOST_SHARED_LEVELS)
};

/* For subtrees of up to `window` leaves. */
static inline size_t fold_rows(const uint32_t window) {
    return window == 0 ? 0 : FOLD_STACK + log2_floor(window) + 1;
}

/* One look-up of a pass: an input of the tile, and a table. */
typedef struct item {
    cells table;
    identity seed;       /* chooses the encryptions of zero that start the pass */
    uint64_t *input;     /* n + 1 words */
    uint64_t *result;    /* likewise */
    uint64_t *amounts;   /* for item_amounts */
    double *row;         /* the accumulator, whenever it has one row; the next item's follows */
    uint64_t *extracted; /* its constant term: N + 1 words under z */
    /* Item i also keeps these for input i, from pass to pass. */
    identity name;    /* what sets it apart from the other inputs */
    uint64_t *padded; /* what the sign pass made of it */
} item;

/* A stage's amounts: one for each coefficient of the rotations' secret, then the body's. */
static inline uint64_t *item_amounts(const mmpm_spec *const spec, const item *const one,
                                     const uint32_t stage) {
    return one->amounts + stage * ((size_t)params_rotation_n(spec) + 1);
}

typedef enum activity { ROTATING, FOLDING, REFINING, SWITCHING, WAITING, ACTIVITIES } activity;

/* What decides the size of a gang's memory. */
typedef struct workload {
    const mmpm_spec *spec;
    size_t items;  /* inputs for each thread of a gang */
    size_t inputs; /* in the whole call; 0 for as many as a gang can take */
    /* The most in any pass. */
    size_t tables;
    size_t rows;
    size_t mixed_rows; /* those that are not apart */
    uint32_t folds;
    uint32_t window;
} workload;

/* Make room for a pass of one table, or of several. */
void workload_add(workload *load, mmpm_route route);
void workload_add_tables(workload *load, mmpm_route route, bool products, size_t tables);

typedef struct worker {
    const mmpm_evaluator *evaluator;
    const mmpm_spec *spec;
    const key_copy *keys;
    const gang_view *gang; /* those working on the current stage */
    /* The gang's. */
    item *items;
    double *rows;        /* accumulators of more than one row */
    double *rows_beside; /* for a step of theirs: the other buffer, or the digits' spectra */
    double *gang_memory; /* for a rotation or a fold that the gang divides */
    /* This thread's. */
    double *kernel_scratch;
    double *beside;      /* for a step of one row, or a walk in place */
    double *fold_memory; /* fold_rows(window) rows */
    double *rotation_memory;
    double *factor;      /* the spectra of a row that products multiply */
    uint64_t *remainder; /* of a modulus switch */
    switch_term *switch_terms;
    uint8_t *switch_sums;
    double seconds[ACTIVITIES];
    double last_time;
} worker;

size_t worker_shared_bytes(const workload *load, uint32_t width);
size_t worker_scratch_bytes(const workload *load);

/* Lays out the gang's memory, and sets up this thread's share of the items of `count` inputs. */
worker worker_start(const mmpm_evaluator *evaluator, const workload *load, const gang_view *gang,
                    size_t count);

/* How many tables of one input share an accumulator, while each has the route's several rows. */
size_t worker_stack(mmpm_route route, bool products);

/* How many accumulators of this many rows a gang of that size rotates together. */
size_t worker_group(size_t rows, uint32_t width);

/* Books the time since the last call to an activity. */
void worker_book(worker *self, activity done);

/* Meets the rest of the gang. */
void worker_sync(worker *self);

#endif
