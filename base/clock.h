/* Time. */
#ifndef MMPM_BASE_CLOCK_H
#define MMPM_BASE_CLOCK_H

/* Monotonic, in seconds. */
double clock_now(void);

/* The least time of `run`, called at least twice and for about `budget` seconds. */
double least_time(void (*run)(void *), void *context, double budget);

#endif
