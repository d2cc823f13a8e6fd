/* How a placement's threads are cut into gangs. */
#ifndef MMPM_SCHED_LAYOUT_H
#define MMPM_SCHED_LAYOUT_H

#include "sched/placement.h"

/* Gangs are cut from the threads of one L3 if they fit there, or else from a team, or else from all
 * the threads. Those cut from one such group differ in width by at most one thread. */
typedef struct layout {
    uint32_t width;    /* as asked: no gang is wider */
    uint32_t siblings; /* that take part, spread evenly, beside every thread that is not one */
    scope within;      /* no gang reaches beyond this */
    uint32_t gangs;
    uint32_t narrowest;
    uint32_t widest;
} layout;

layout layout_for(const placement *plan, uint32_t width, uint32_t siblings);

/* The most threads that take part within one L3, one node or the machine. */
uint32_t layout_largest(const placement *plan, scope within, uint32_t siblings);

/* A gang's threads by rank, as indices into the placement's `places`. */
typedef void (*gang_visitor)(void *context, const uint16_t *places, uint32_t width);

/* Visits the gangs, or as many as there are `items`, spread evenly over nodes and caches. */
void layout_visit(const placement *plan, const layout *cut, size_t items, gang_visitor visit,
                  void *context);

#endif
