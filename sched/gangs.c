#include "sched/gangs.h"

#include "base/error.h"
#include "base/numbers.h"
#include "base/pages.h"

enum { PAGE = 4096, HUGE_PAGE = 2 << 20 };

/* The same walk first measures the mapping, with no `base`, and then fills it. */
typedef struct builder {
    const sched_job *job;
    const placement *plan;
    uint8_t *base;
    size_t used;
    uint32_t team; /* of the last block */
    phase_gangs *current;
} builder;

static size_t add_saturating(const size_t a, const size_t b) {
    return b > SIZE_MAX - a ? SIZE_MAX : a + b;
}

static void *take(builder *const build, const size_t bytes, const size_t alignment) {
    const size_t start = add_saturating(build->used, -build->used % alignment);
    build->used = add_saturating(start, bytes);
    return build->base == NULL ? NULL : build->base + start;
}

/* A gap keeps the blocks of two teams off one huge page, which could be on only one's node. */
static void *take_for_place(builder *const build, const size_t place_index, const size_t bytes) {
    const uint32_t owner = build->plan->places[place_index].team;
    if (owner != build->team && bytes > 0) {
        (void)take(build, HUGE_PAGE, PAGE);
        build->team = owner;
    }
    return take(build, bytes, PAGE);
}

static uint32_t team_at(const builder *const build, const uint16_t place_index) {
    return build->plan->places[place_index].team;
}

static void add_gang(void *const context, const uint16_t *const places, const uint32_t width) {
    builder *const build = context;
    const uint32_t first_team = team_at(build, places[0]);
    const uint32_t teams = team_at(build, places[width - 1]) - first_team + 1;
    build->current->gangs++;
    build->current->threads += width;
    build->current->widest = (uint32_t)max_size(build->current->widest, width);

    gang_state *const group = take(build, sizeof *group, CACHE_LINE);
    barrier *const barriers = take(build, teams * sizeof *barriers, CACHE_LINE);
    if (group == NULL) {
        return;
    }
    /* Each team's part of the gang has a barrier, and those are joined if there are several. */
    group->width = width;
    group->across_teams.size = teams;
    for (uint32_t rank = 0; rank < width; rank++) {
        barrier *const own = &barriers[team_at(build, places[rank]) - first_team];
        own->size++;
        own->above = teams > 1 ? &group->across_teams : NULL;
        build->current->assignments[places[rank]] = (assignment){group, own, rank};
    }
}

static void add_shared(void *const context, const uint16_t *const places, const uint32_t width) {
    builder *const build = context;
    const sched_job *const job = build->job;
    void *const shared = take_for_place(build, places[0], job->shared_bytes(job->context, width));
    if (shared != NULL) {
        build->current->assignments[places[0]].gang->shared = shared;
    }
}

static workspace lay_out(const sched_job *const job, const phase_list *const steps,
                         const placement *const plan, void *const pages) {
    builder build = {.job = job, .plan = plan, .base = pages};
    workspace space = {.pages = pages};
    space.scratch = take(&build, plan->threads * sizeof *space.scratch, CACHE_LINE);
    for (uint32_t p = 0; p < steps->count; p++) {
        build.current = &space.phases[p];
        build.current->assignments = take(&build, plan->threads * sizeof(assignment), CACHE_LINE);
        layout_visit(plan, &steps->phases[p].cut, steps->phases[p].items, add_gang, &build);
    }
    /* The caller has written the records above, and its node may be any team's. */
    build.team = plan->team_count > 1 ? UINT32_MAX : 0;
    for (uint32_t i = 0; i < plan->threads; i++) {
        void *const scratch = take_for_place(&build, i, job->scratch_bytes);
        if (pages != NULL) {
            space.scratch[i] = scratch;
        }
    }
    for (uint32_t p = 0; p < steps->count && job->shared_bytes != NULL; p++) {
        build.current = &space.phases[p];
        layout_visit(plan, &steps->phases[p].cut, steps->phases[p].items, add_shared, &build);
    }
    space.bytes = build.used;
    return space;
}

size_t workspace_bytes(const sched_job *const job, const phase_list *const steps,
                       const placement *const plan) {
    return lay_out(job, steps, plan, NULL).bytes;
}

mmpm_status workspace_create(const sched_job *const job, const phase_list *const steps,
                             const placement *const plan, workspace *const space,
                             mmpm_error *const error) {
    const size_t bytes = workspace_bytes(job, steps, plan);
    void *const pages = pages_allocate(bytes);
    if (pages == NULL) {
        return FAIL(error, MMPM_ERROR_MEMORY,
                    "out of memory for %zu MB of working space; use fewer threads or wider gangs",
                    bytes / 1000000);
    }
    *space = lay_out(job, steps, plan, pages);
    return MMPM_OK;
}

void workspace_free(const workspace *const space) { pages_free(space->pages, space->bytes); }
