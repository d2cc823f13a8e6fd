/* The gangs of every phase of an agenda, with their barriers and memory. */
#ifndef MMPM_SCHED_GANGS_H
#define MMPM_SCHED_GANGS_H

#include "sched/barrier.h"
#include "sched/policy.h"

typedef struct gang_state {
    barrier across_teams;
    span seats;
    span tile; /* written by the first thread between two barriers; empty when there are no more */
    void *shared;
} gang_state;

/* What one seat does in one phase. */
typedef struct post {
    gang_state *gang;     /* NULL if there is no work for it */
    barrier *within_team; /* of its gang_state */
} post;

typedef struct roster {
    uint32_t gangs;
    uint32_t threads; /* in those gangs */
    uint32_t widest;
    post *posts; /* by seat */
} roster;

/* All of it lives in one mapping. */
typedef struct workplace {
    void *pages;
    size_t bytes;
    void **scratch; /* by seat */
    roster rosters[MOST_PHASES];
} workplace;

/* SIZE_MAX if it overflows. */
size_t workplace_bytes(const sched_job *job, const agenda *steps, const seating *plan);

/* Leaves the gangs' and threads' memory untouched, for its first writer to place. */
mmpm_status workplace_create(const sched_job *job, const agenda *steps, const seating *plan,
                             workplace *place, mmpm_error *error);
void workplace_free(const workplace *place);

#endif
