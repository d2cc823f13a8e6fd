#include "sched/barrier.h"

#include "base/clock.h"
#include "base/numbers.h"

#include <limits.h>
#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

/* Longer than waking a thread takes, or two threads would put each other to sleep at every step. */
static const double LONGEST_SPIN = 200e-6;

/* Long waits mean that another process has the CPU of the thread awaited, and spinning is waste. */
enum { MOST_HALVINGS = 6, LOOKS_PER_CLOCK = 16 };

static void relax(void) {
#if defined(__x86_64__)
    __builtin_ia32_pause();
#elif defined(__aarch64__)
    __asm__ volatile("yield");
#endif
}

static bool spin_until(barrier *const at, const unsigned round, const double deadline) {
    do {
        for (int i = 0; i < LOOKS_PER_CLOCK; i++) {
            if (atomic_load_explicit(&at->round, memory_order_acquire) != round) {
                return true;
            }
            relax();
        }
    } while (clock_now() < deadline);
    return false;
}

/* `sleepers` and `round` are sequentially consistent here and in `release`, so either the sleeper
 * sees the new round or the releaser sees the sleeper. */
static void sleep_through(barrier *const at, const unsigned round) {
    atomic_fetch_add(&at->sleepers, 1);
    while (atomic_load(&at->round) == round) {
        (void)syscall(SYS_futex, &at->round, FUTEX_WAIT_PRIVATE, round, NULL, NULL, 0);
    }
    atomic_fetch_sub(&at->sleepers, 1);
}

static void release(barrier *const at, const unsigned round) {
    atomic_store_explicit(&at->arrived, 0, memory_order_relaxed);
    atomic_store(&at->round, round + 1);
    if (atomic_load(&at->sleepers) != 0) {
        (void)syscall(SYS_futex, &at->round, FUTEX_WAKE_PRIVATE, INT_MAX, NULL, NULL, 0);
    }
}

static double await(waiter *const self, barrier *const at, const unsigned round) {
    const double start = clock_now();
    const double spin = LONGEST_SPIN / (double)(1U << self->long_waits);
    if (!self->may_spin || !spin_until(at, round, start + spin)) {
        sleep_through(at, round);
    }
    const double waited = clock_now() - start;
    self->long_waits =
        waited < LONGEST_SPIN ? 0 : (uint32_t)min_size(self->long_waits + 1, MOST_HALVINGS);
    return waited;
}

static double meet(waiter *const self, barrier *const at) {
    /* The round cannot advance before this thread has arrived. */
    const unsigned round = atomic_load_explicit(&at->round, memory_order_relaxed);
    if (atomic_fetch_add_explicit(&at->arrived, 1, memory_order_acq_rel) + 1 < at->size) {
        return await(self, at, round);
    }
    const double waited = at->above == NULL ? 0 : meet(self, at->above);
    release(at, round);
    return waited;
}

double barrier_wait(waiter *const self) { return meet(self, self->at); }
