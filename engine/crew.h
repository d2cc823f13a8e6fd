/* The engine's view of the threads that share one piece of work. Every member of a crew calls the
 * same engine function; each does its share of a step and then meets the others at `sync`. */
#ifndef MMPM_ENGINE_CREW_H
#define MMPM_ENGINE_CREW_H

#include <stddef.h>
#include <stdint.h>

typedef struct crew {
    uint32_t rank; /* members of one team have consecutive ranks */
    uint32_t size;
    int32_t node;  /* this member's NUMA node, which selects its copy of the keys */
    void *shared;  /* the gang's memory */
    void *scratch; /* this member's memory */
    /* A barrier; returns the seconds spent waiting. May be NULL when size is 1. */
    double (*sync)(const struct crew *crew);
    void *owner; /* for `sync` */
} crew;

typedef struct span {
    size_t begin;
    size_t end;
} span;

/* This member's part of `count` items. Parts are contiguous and even, so each team gets one block,
 * in proportion to its threads. */
static inline span crew_share(const crew *const members, const size_t count) {
    return (span){count * members->rank / members->size,
                  count * (members->rank + 1) / members->size};
}

static inline double crew_sync(const crew *const members) {
    return members->size > 1 ? members->sync(members) : 0;
}

#endif
