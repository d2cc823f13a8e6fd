#include "base/clock.h"

#include <stddef.h>
#include <time.h>

double clock_now(void) {
    struct timespec now;
    (void)clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

double least_time(void (*const run)(void *), void *const context, const double budget) {
    const double deadline = clock_now() + budget;
    double least = 0;
    for (size_t runs = 0; runs < 2 || clock_now() < deadline; runs++) {
        const double start = clock_now();
        run(context);
        const double elapsed = clock_now() - start;
        least = runs == 0 || elapsed < least ? elapsed : least;
    }
    return least;
}
