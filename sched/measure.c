#include "sched/sched.h"

#include "base/clock.h"
#include "base/error.h"

#include <math.h>

enum { BARRIERS_PER_TRIAL = 200 };

typedef struct trials {
    double budget;
    double least;
    bool finished;
} trials;

static void time_barriers(void *const context, const gang_view *const gang, const size_t first,
                          const size_t count) {
    (void)first;
    (void)count;
    trials *const state = context;
    const double deadline = clock_now() + state->budget;
    do {
        const double start = clock_now();
        for (int i = 0; i < BARRIERS_PER_TRIAL; i++) {
            (void)gang->sync(gang);
        }
        if (gang->rank == 0) {
            const double now = clock_now();
            state->least = fmin(state->least, (now - start) / BARRIERS_PER_TRIAL);
            state->finished = !(now < deadline);
        }
        (void)gang_sync(gang);
    } while (!state->finished);
}

mmpm_status sched_measure_barrier(const uint32_t threads, const double budget,
                                  double *const seconds, mmpm_error *const error) {
    trials state = {.budget = budget, .least = INFINITY};
    const sched_job job = {
        .count = 1, .tile = 1, .rows = 1, .run = time_barriers, .context = &state};
    const mmpm_run_options options = {
        .size = sizeof options, .threads = threads, .schedule = MMPM_SCHEDULE_ROWS};
    TRY(sched_run(&job, &options, NULL, error));
    *seconds = state.least;
    return MMPM_OK;
}
