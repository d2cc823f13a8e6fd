#include "sched/policy.h"

#include "base/numbers.h"

#include <math.h>

/* The model's constants are estimates. They need only rank widths, and a near tie costs little
 * whichever way it goes. Barriers are in units of one row's step. */
static const double BARRIER_PER_DOUBLING = 0.15;
static const double BARRIER_PER_SLEEPER = 2;
static const double SHARING_COST = 0.08; /* rows move between cores; the slowest sets the pace */
static const double CROSSING_COST = 0.2; /* rows move between nodes */
static const double SPILL_COST = 0.15;   /* rows come from main memory */

static uint32_t largest_team(const placement *const plan) {
    size_t largest = 1;
    for (uint32_t t = 0; t < plan->team_count; t++) {
        largest = max_size(largest, plan->teams[t].threads);
    }
    return (uint32_t)largest;
}

/* Gangs are cut from pools: the teams, or for wider gangs all threads together. */
typedef struct pools {
    const thread_range *teams; /* NULL for the one pool of all threads */
    uint32_t count;
    uint32_t threads;
} pools;

static pools pools_for(const placement *const plan, const uint32_t width) {
    return width > largest_team(plan) ? (pools){NULL, 1, plan->threads}
                                      : (pools){plan->teams, plan->team_count, plan->threads};
}

static thread_range pool_at(const pools *const from, const uint32_t index) {
    return from->teams == NULL ? (thread_range){0, from->threads} : from->teams[index];
}

typedef struct layout {
    size_t gangs;
    size_t narrowest;
    size_t widest;
    bool crosses_teams;
} layout;

static layout layout_for(const placement *const plan, const uint32_t width) {
    const pools from = pools_for(plan, width);
    layout cut = {.narrowest = width, .crosses_teams = from.teams == NULL};
    uint32_t index = 0;
    do {
        const size_t threads = pool_at(&from, index).threads;
        const size_t gangs = divide_up(threads, width);
        cut.gangs += gangs;
        cut.narrowest = min_size(cut.narrowest, threads / gangs);
        cut.widest = max_size(cut.widest, divide_up(threads, gangs));
    } while (++index < from.count);
    return cut;
}

void gangs_visit(const placement *const plan, const phase step,
                 void (*const visit)(void *context, span places), void *const context) {
    const pools from = pools_for(plan, step.width);
    const size_t all = layout_for(plan, step.width).gangs;
    const size_t busy = min_size(all, step.items);
    size_t number = 0;
    for (uint32_t p = 0; p < from.count; p++) {
        const thread_range pool = pool_at(&from, p);
        const size_t gangs = divide_up(pool.threads, step.width);
        for (size_t g = 0; g < gangs; g++, number++) {
            /* With too few items, the busy gangs are spread evenly over nodes and caches. */
            if (number * busy % all < busy) {
                visit(context, (span){pool.first + divide_up(pool.threads * g, gangs),
                                      pool.first + divide_up(pool.threads * (g + 1), gangs)});
            }
        }
    }
}

/* The time for one gang's tile of `items`, in units of one item on one thread. */
static double tile_time(const sched_job *const job, const placement *const plan,
                        const layout *const cut, const size_t items, const bool crowded) {
    const size_t width = cut->narrowest;
    const size_t rows = max_size(job->rows, 1);
    const double row = (1 - job->serial_share) / (double)rows;
    const double cache = (double)plan->places->cpu->cache_bytes;
    const double walked = (double)job->item_bytes / (double)min_size(width, rows);
    const double spilled = cache > 0 && walked > cache ? 1 - cache / walked : 0;

    double slowdown = 1 + SPILL_COST * spilled;
    double barrier = 0;
    if (cut->widest > 1) {
        slowdown += SHARING_COST + (cut->crosses_teams ? CROSSING_COST : 0);
        barrier = crowded ? BARRIER_PER_SLEEPER * (double)cut->widest
                          : BARRIER_PER_DOUBLING * log2((double)cut->widest);
    }
    return row * ((double)(items * divide_up(rows, width)) * slowdown + barrier) +
           job->serial_share * (double)divide_up(items, width);
}

static double phase_time(const sched_job *const job, const placement *const plan,
                         const layout *const cut, const size_t items) {
    const size_t each = divide_up(items, cut->gangs);
    const size_t tile = min_size(each, max_size(job->tile, 1));
    const size_t threads = min_size(min_size(cut->gangs, items) * cut->widest, plan->threads);
    const double crowding = fmax(1, (double)threads / plan->allowed.capacity);
    return tile_time(job, plan, cut, tile, crowding > 1) * (double)each / (double)tile * crowding;
}

typedef struct candidate {
    phase_list steps;
    double time;
    double bytes;
} candidate;

typedef struct search {
    const sched_job *job;
    const placement *plan;
    double memory;
    candidate best;
} search;

static candidate extended(const search *const state, candidate so_far, const uint32_t width,
                          const size_t items) {
    const sched_job *const job = state->job;
    const layout cut = layout_for(state->plan, width);
    so_far.steps.phases[so_far.steps.count++] = (phase){width, items};
    so_far.time += phase_time(job, state->plan, &cut, items);
    if (job->shared_bytes != NULL) {
        so_far.bytes += (double)min_size(cut.gangs, items) *
                        (double)job->shared_bytes(job->context, (uint32_t)cut.widest);
    }
    return so_far;
}

static void consider(search *const state, const candidate other) {
    const candidate *const best = &state->best;
    const bool both_fit = other.bytes <= state->memory && best->bytes <= state->memory;
    /* The margin keeps rounding from breaking a tie: the simpler list of phases comes first. */
    if (best->steps.count == 0 ||
        (both_fit ? other.time < best->time * (1 - 1e-9) : other.bytes < best->bytes)) {
        state->best = other;
    }
}

static void try_wider(search *state, candidate so_far, uint32_t narrower, size_t items);

/* Either gangs of this width do all the items, or they do the whole rounds and leave the rest. */
static void try_width(search *const state, const candidate so_far, const uint32_t width,
                      const size_t items) {
    consider(state, extended(state, so_far, width, items));
    const size_t rest = items % layout_for(state->plan, width).gangs;
    if (rest != 0 && rest != items && so_far.steps.count + 1 < MOST_PHASES) {
        try_wider(state, extended(state, so_far, width, items - rest), width, rest);
    }
}

static void try_wider(search *const state, const candidate so_far, const uint32_t narrower,
                      const size_t items) {
    const size_t largest = largest_team(state->plan);
    for (uint32_t width = narrower + 1; width <= state->plan->threads; width++) {
        /* Of the widths that cut a pool into the same gangs, only the least. */
        const size_t pool = width > largest ? state->plan->threads : largest;
        if (width == divide_up(pool, divide_up(pool, width))) {
            try_width(state, so_far, width, items);
        }
    }
}

phase_list phases_choose(const sched_job *const job, const mmpm_run_options *const options,
                         const placement *const plan, const uint64_t memory) {
    if (job->count == 0) {
        return (phase_list){0};
    }
    if (options->schedule == MMPM_SCHEDULE_ROWS) {
        return (phase_list){1, {{plan->threads, job->count}}};
    }
    if (options->schedule == MMPM_SCHEDULE_BATCH) {
        return (phase_list){1, {{1, job->count}}};
    }
    search state = {.job = job, .plan = plan, .memory = (double)memory};
    const candidate empty = {0};
    if (options->gang != 0) {
        try_width(&state, empty, (uint32_t)min_size(options->gang, plan->threads), job->count);
    } else if (options->schedule == MMPM_SCHEDULE_HYBRID) {
        try_width(&state, empty, largest_team(plan), job->count);
    } else {
        try_wider(&state, empty, 0, job->count);
    }
    return state.best.steps;
}

size_t tile_size(const sched_job *const job, const uint32_t width, const uint32_t gangs,
                 const size_t left) {
    const size_t each = max_size(left / gangs, 1);
    /* A third is held back, for a gang that runs ahead to take from one that lags. A gang does its
     * one-row stages an item per thread, so fewer items than threads would leave some idle. */
    const size_t wanted = gangs == 1 ? each : max_size(each - each / 3, min_size(each, width));
    return min_size(wanted, max_size(job->tile, 1));
}
