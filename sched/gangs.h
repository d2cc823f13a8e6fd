/* The gangs of every phase of a call, with their barriers and memory. */
#ifndef MMPM_SCHED_GANGS_H
#define MMPM_SCHED_GANGS_H

#include "sched/barrier.h"
#include "sched/policy.h"

typedef struct gang_state {
    barrier across_teams;
    uint32_t width;
    span tile; /* written by the first thread between two barriers; empty when there are no more */
    void *shared;
} gang_state;

/* What one thread does in one phase. */
typedef struct assignment {
    gang_state *gang;     /* NULL if there is no work for it */
    barrier *within_team; /* the gang's threads of this one's team */
    uint32_t rank;
} assignment;

typedef struct phase_gangs {
    uint32_t gangs;
    uint32_t threads; /* in those gangs */
    uint32_t widest;
    assignment *assignments; /* by place */
} phase_gangs;

/* All of it lives in one mapping. */
typedef struct workspace {
    void *pages;
    size_t bytes;
    void **scratch; /* by place */
    phase_gangs phases[MOST_PHASES];
} workspace;

/* SIZE_MAX if it overflows. */
size_t workspace_bytes(const sched_job *job, const phase_list *steps, const placement *plan);

/* Leaves the gangs' and threads' memory untouched, for its first writer to place. */
mmpm_status workspace_create(const sched_job *job, const phase_list *steps, const placement *plan,
                             workspace *space, mmpm_error *error);
void workspace_free(const workspace *space);

#endif
