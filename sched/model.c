#include "sched/model.h"

#include "base/numbers.h"

#include <math.h>

/* The constants are estimates, and a near tie costs little whichever way it goes. Barriers are in
 * units of one row's step. */
static const double BARRIER_PER_DOUBLING = 0.15;
static const double BARRIER_IN_ONE_ROW = 0.04; /* per doubling; the parts of a row end together */
static const double BARRIER_PER_SLEEPER = 2;
static const double SHARING_COST = 0.08; /* rows move between cores; the slowest sets the pace */
static const double CROSSING_COST = 0.2; /* rows move between L3 caches */
static const double SPILL_COST = 0.15;   /* rows come from main memory */
static const double SIBLING_GAIN = 0.15; /* one thread nearly fills a core's vector units */

/* What threads lose by working on the same step. */
typedef struct sharing {
    double slowdown;
    double barrier;
} sharing;

static sharing sharing_of(const size_t threads, const bool crossing, const bool crowded,
                          const double per_doubling) {
    if (threads == 1) {
        return (sharing){1, 0};
    }
    return (sharing){1 + SHARING_COST + (crossing ? CROSSING_COST : 0),
                     crowded ? BARRIER_PER_SLEEPER * (double)threads
                             : per_doubling * log2((double)threads)};
}

static double threads_per_core(const placement *const plan, const layout *const cut) {
    const double mean = 1 + (double)cut->siblings / (plan->threads - plan->siblings);
    /* In a gang the fullest core sets the pace; lone threads even it out through the queue. */
    return cut->widest > 1 ? ceil(mean) : mean;
}

/* A tile's stages of several rows, which the gang divides. */
static double many_rows_time(const sched_job *const job, const placement *const plan,
                             const layout *const cut, const size_t items, const bool crowded) {
    const size_t width = cut->narrowest;
    const size_t rows = max_size(job->rows, 1);
    const double cache = (double)plan->places->cpu->cache_bytes / threads_per_core(plan, cut);
    const double walked = (double)job->item_bytes / (double)min_size(width, rows);
    const double spilled = cache > 0 && walked > cache ? 1 - cache / walked : 0;
    const sharing cost =
        sharing_of(cut->widest, cut->within > SCOPE_L3, crowded, BARRIER_PER_DOUBLING);
    const double steps = (double)(items * divide_up(rows, width));
    return (1 - job->serial_share) / (double)rows *
           (steps * (cost.slowdown + SPILL_COST * spilled) + cost.barrier);
}

/* One row's step with up to `threads` on it, of which each takes whole parts. */
static double step_time(const sched_job *const job, const layout *const cut, const size_t threads,
                        const bool crowded) {
    const size_t ways = min_size(job->row_ways, threads);
    if (ways <= 1 || job->serial_share <= 0) {
        return 1;
    }
    const sharing cost = sharing_of(ways, cut->within > SCOPE_L3, crowded, BARRIER_IN_ONE_ROW);
    const double largest_part = (double)divide_up(job->row_ways, ways) / job->row_ways;
    const double undivided = job->undivided_share / job->serial_share;
    return undivided + (1 - undivided) * (cost.slowdown * largest_part + cost.barrier);
}

/* A tile's one-row stages. The gang divides the items, and threads to spare divide their steps. */
static double one_row_time(const sched_job *const job, const layout *const cut, const size_t items,
                           const bool crowded) {
    return job->serial_share * (double)divide_up(items, cut->narrowest) *
           step_time(job, cut, cut->narrowest / items, crowded);
}

static double tile_time(const sched_job *const job, const placement *const plan,
                        const layout *const cut, const size_t items, const bool crowded) {
    return items == 0 ? 0
                      : many_rows_time(job, plan, cut, items, crowded) +
                            one_row_time(job, cut, items, crowded);
}

double model_time(const sched_job *const job, const placement *const plan, const layout *const cut,
                  const size_t items) {
    const size_t each = divide_up(items, cut->gangs);
    const size_t tile = sched_most_items(job, cut->narrowest);
    const size_t whole_tiles = each / tile;
    const size_t threads = min_size(min_size(cut->gangs, items) * cut->widest,
                                    plan->threads - plan->siblings + cut->siblings);
    const double crowding = fmax(1, (double)threads / plan->allowed.capacity);
    const double on_core = threads_per_core(plan, cut);
    const double core_sharing = on_core / (1 + SIBLING_GAIN * fmin(on_core - 1, 1));
    const double time = (double)whole_tiles * tile_time(job, plan, cut, tile, crowding > 1) +
                        tile_time(job, plan, cut, each % tile, crowding > 1);
    return time * crowding * core_sharing;
}
