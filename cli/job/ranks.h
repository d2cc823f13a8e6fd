/* The processes that mpirun started, and messages between them. Without mpirun there is one rank,
 * and MPI is never called.
 *
 * A rank that fails exits without ranks_finish, at which mpirun ends the others. */
#ifndef MMPM_CLI_JOB_RANKS_H
#define MMPM_CLI_JOB_RANKS_H

#include <mmpm/core.h>

/* These come from the environment, so they hold before ranks_start. */
int ranks_count(void);
int ranks_own(void);
int ranks_on_this_machine(void);
bool ranks_is_first(void);
bool ranks_under_mpirun(void); /* even as its only rank */

/* A number that the launcher left in the environment, or `least` if there is none that large. */
int ranks_variable(const char *name, int least);

mmpm_status ranks_start(mmpm_error *error);
void ranks_finish(void);

typedef struct message {
    int rank;      /* the other end */
    size_t length; /* in words; under 2^31 */
    uint64_t *words;
} message;

/* Any thread may call these. They sleep while they wait, and give up when a stop is requested.
 * Sending takes the words, and frees them; the words received are the caller's to free. */
mmpm_status ranks_send(message letter, int tag, mmpm_error *error);
mmpm_status ranks_receive(int tag, message *letter, mmpm_error *error);

#endif
