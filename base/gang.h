/* The engine's view of the threads that share one piece of work. Every thread of a gang calls the
 * same engine function; each does its share of a step and then meets the others at `sync`. */
#ifndef MMPM_BASE_GANG_H
#define MMPM_BASE_GANG_H

#include <stddef.h>
#include <stdint.h>

typedef struct gang_view {
    uint32_t rank; /* threads of one team have consecutive ranks */
    uint32_t size;
    int32_t node;  /* this thread's NUMA node, which selects its copy of the keys */
    void *shared;  /* the gang's memory */
    void *scratch; /* this thread's memory */
    /* A barrier; returns the seconds spent waiting. May be NULL when size is 1. */
    double (*sync)(const struct gang_view *gang_view);
    void *owner; /* for `sync` */
} gang_view;

typedef struct span {
    size_t begin;
    size_t end;
} span;

/* This thread's part of `count` items. Parts are contiguous and even, so each team gets one block,
 * in proportion to its threads. */
static inline span gang_share(const gang_view *const gang, const size_t count) {
    return (span){count * gang->rank / gang->size, count * (gang->rank + 1) / gang->size};
}

static inline double gang_sync(const gang_view *const gang) {
    return gang->size > 1 ? gang->sync(gang) : 0;
}

#endif
