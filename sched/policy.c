#include "sched/policy.h"

#include "base/numbers.h"
#include "sched/model.h"

/* A group of n threads can be cut evenly in under 2 sqrt(n) ways. There are three scopes, each
 * with siblings and without. */
enum { MOST_LAYOUTS = 2 * 32 * 3 * 2 };
_Static_assert(MOST_THREADS <= 32 * 32, "MOST_LAYOUTS counts on it");

typedef struct choice {
    layout cut;
    double gang_bytes;
} choice;

typedef struct candidate {
    phase_list steps;
    double time;
    double bytes;
} candidate;

typedef struct search {
    const sched_job *job;
    const placement *plan;
    double memory;
    uint32_t choice_count;
    choice choices[MOST_LAYOUTS];
    candidate best;
} search;

static choice choice_of(const sched_job *const job, const layout cut) {
    return (choice){
        cut, job->shared_bytes == NULL ? 0 : (double)job->shared_bytes(job->context, cut.widest)};
}

/* Lists every distinct layout, the narrowest first. */
static void add_choices(search *const state, const uint32_t siblings) {
    uint32_t width = 1;
    for (scope within = SCOPE_L3; within <= SCOPE_MACHINE; within++) {
        const uint32_t group = layout_largest(state->plan, within, siblings);
        for (; width <= group; width++) {
            /* Of the widths that cut a group into the same gangs, only the least. */
            if (width == divide_up(group, divide_up(group, width))) {
                state->choices[state->choice_count++] =
                    choice_of(state->job, layout_for(state->plan, width, siblings));
            }
        }
    }
}

/* Siblings work only while every core does. */
static bool suits(const layout *const cut, const size_t items) {
    return cut->siblings == 0 || items >= cut->gangs;
}

static candidate extended(const search *const state, candidate so_far, const choice *const next,
                          const size_t items) {
    so_far.steps.phases[so_far.steps.count++] = (phase){next->cut, items};
    so_far.time += model_time(state->job, state->plan, &next->cut, items);
    so_far.bytes += (double)min_size(next->cut.gangs, items) * next->gang_bytes;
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

static void try_fewer(search *state, candidate so_far, uint32_t gangs, size_t items);

/* Either these gangs do all the items, or they do the whole rounds and leave the rest. */
static void try_choice(search *const state, const candidate so_far, const choice *const next,
                       const size_t items) {
    consider(state, extended(state, so_far, next, items));
    const size_t rest = items % next->cut.gangs;
    if (rest != 0 && rest != items && so_far.steps.count + 1 < MOST_PHASES) {
        try_fewer(state, extended(state, so_far, next, items - rest), next->cut.gangs, rest);
    }
}

static void try_fewer(search *const state, const candidate so_far, const uint32_t gangs,
                      const size_t items) {
    for (const choice *next = state->choices; next < state->choices + state->choice_count; next++) {
        if (next->cut.gangs < gangs && suits(&next->cut, items)) {
            try_choice(state, so_far, next, items);
        }
    }
}

/* A width of 0 asks for a gang per team. */
static layout layout_asked(const placement *const plan, const uint32_t width,
                           const uint32_t siblings) {
    return layout_for(plan, width != 0 ? width : layout_largest(plan, SCOPE_NODE, siblings),
                      siblings);
}

phase_list phases_choose(const sched_job *const job, const mmpm_run_options *const options,
                         const placement *const plan, const uint64_t memory) {
    if (job->count == 0) {
        return (phase_list){0};
    }
    if (options->schedule == MMPM_SCHEDULE_ROWS) {
        return (phase_list){1, {{layout_for(plan, plan->threads, plan->siblings), job->count}}};
    }
    if (options->schedule == MMPM_SCHEDULE_BATCH) {
        const size_t cores = plan->threads - plan->siblings;
        const size_t siblings = min_size(max_size(job->count, cores) - cores, plan->siblings);
        return (phase_list){1, {{layout_for(plan, 1, (uint32_t)siblings), job->count}}};
    }
    search state = {.job = job, .plan = plan, .memory = (double)memory};
    add_choices(&state, 0);
    if (plan->siblings > 0) {
        add_choices(&state, plan->siblings);
    }
    const candidate empty = {0};
    if (options->gang != 0 || options->schedule == MMPM_SCHEDULE_HYBRID) {
        const layout all = layout_asked(plan, options->gang, plan->siblings);
        const choice first =
            choice_of(job, suits(&all, job->count) ? all : layout_asked(plan, options->gang, 0));
        try_choice(&state, empty, &first, job->count);
    } else {
        try_fewer(&state, empty, UINT32_MAX, job->count);
    }
    return state.best.steps;
}

size_t tile_size(const sched_job *const job, const uint32_t width, const uint32_t gangs,
                 const size_t left) {
    const size_t each = max_size(left / gangs, 1);
    /* A third is held back, for a gang that runs ahead to take from one that lags. A gang's one-row
     * stages go best with as many items on every thread. */
    const size_t even = (each - each / 3) / width * width;
    const size_t wanted = gangs == 1 ? each : max_size(even, min_size(each, width));
    return min_size(wanted, sched_most_items(job, width));
}
