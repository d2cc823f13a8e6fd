/* One thread's view of a bootstrap: its keys, its crew and where its memory lies. */
#ifndef MMPM_ENGINE_WORKER_H
#define MMPM_ENGINE_WORKER_H

#include "engine/crew.h"
#include "engine/evaluator.h"
#include "engine/modulus_switch.h"
#include "engine/table.h"

enum {
    MOST_LANES = 16, /* that one thread carries; they share one walk through the switch key */
    CACHED_ROWS = 8, /* that advance through each step's keys together: 256 KB at N = 2048 */
};

/* One ciphertext of a tile. */
typedef struct lane {
    cells table;
    uint64_t *input;  /* of the current pass: n + 1 words */
    uint64_t *result; /* of the current pass */
    uint64_t *amounts;
    remainder_ciphertext rest;
    double *row; /* the accumulator, whenever it has one row */
    void *sum;   /* of the key switch */
} lane;

typedef enum stage { ROTATING, FOLDING, REFINING, SWITCHING, WAITING, STAGES } stage;

/* What decides the size of a gang's memory. */
typedef struct workload {
    const mmpm_spec *spec;
    size_t lanes;
    size_t rows;     /* the most in any route */
    uint32_t window; /* likewise */
} workload;

typedef struct worker {
    const mmpm_evaluator *evaluator;
    const mmpm_spec *spec;
    const key_copy *keys;
    const crew *members; /* those working on the current stage */
    /* The gang's. */
    lane *lanes;
    double *rows;        /* accumulators of more than one row */
    double *rows_beside; /* for a step of theirs: the other buffer, or the digits' spectra */
    /* This thread's. */
    double *kernel_scratch;
    double *beside;      /* for a step of one row, or a walk in place */
    double *fold_memory; /* fold_rows(window) rows */
    double seconds[STAGES];
    double last_time;
} worker;

size_t worker_shared_bytes(const workload *load, uint32_t width);
size_t worker_scratch_bytes(const workload *load);

/* Lays out the crew's memory, and sets up this member's share of `count` lanes. */
worker worker_start(const mmpm_evaluator *evaluator, const workload *load, const crew *members,
                    size_t count);

/* How many accumulators of this many rows a crew of that size rotates together. */
size_t worker_group(size_t rows, uint32_t width);

/* Books the time since the last call to a stage. */
void worker_book(worker *self, stage done);

/* Meets the rest of the crew. */
void worker_sync(worker *self);

#endif
