/* A barrier in two levels: a team's threads meet, and the last to come meets the other teams. Only
 * that one thread touches another node's cache lines. */
#ifndef MMPM_SCHED_BARRIER_H
#define MMPM_SCHED_BARRIER_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

/* Two lines, which some CPUs fetch as a pair. */
enum { CACHE_LINE = 128 };

/* Starts as zeros, but for `size` and `above`. */
typedef struct barrier {
    _Alignas(CACHE_LINE) atomic_uint arrived;
    atomic_uint round;
    atomic_uint sleepers;
    uint32_t size;
    struct barrier *above; /* NULL at the top */
} barrier;

/* One thread's own state. */
typedef struct waiter {
    barrier *at;
    bool may_spin;       /* false when threads outnumber CPUs: the one awaited may need ours */
    uint32_t long_waits; /* in a row; each halves the next spin */
} waiter;

/* Orders all that any thread did before it ahead of all that any does after it. Returns the seconds
 * spent waiting. */
double barrier_wait(waiter *self);

#endif
