#include "sched/layout.h"

#include "base/numbers.h"

/* The places of the threads that take part, in order. */
typedef struct selection {
    const placement *plan;
    uint32_t count;
    uint16_t places[MOST_THREADS];
} selection;

static void select_threads(const placement *const plan, const uint32_t siblings,
                           selection *const chosen) {
    chosen->plan = plan;
    chosen->count = 0;
    for (uint32_t i = 0, seen = 0; i < plan->threads; i++) {
        if (!plan->places[i].sibling || spread_includes(seen++, siblings, plan->siblings)) {
            chosen->places[chosen->count++] = (uint16_t)i;
        }
    }
}

/* How many threads, from `first` on, lie in one scope. */
static uint32_t group_size(const selection *const chosen, const uint32_t first,
                           const scope within) {
    const thread_place *const places = chosen->plan->places;
    const hardware_cpu *const cpu = places[chosen->places[first]].cpu;
    uint32_t end = first + 1;
    while (end < chosen->count && hardware_scope(cpu, places[chosen->places[end]].cpu) <= within) {
        end++;
    }
    return end - first;
}

static uint32_t largest_group(const selection *const chosen, const scope within) {
    size_t largest = 1;
    for (uint32_t first = 0, size = 0; first < chosen->count; first += size) {
        size = group_size(chosen, first, within);
        largest = max_size(largest, size);
    }
    return (uint32_t)largest;
}

uint32_t layout_largest(const placement *const plan, const scope within, const uint32_t siblings) {
    selection chosen;
    select_threads(plan, siblings, &chosen);
    return largest_group(&chosen, within);
}

layout layout_for(const placement *const plan, const uint32_t width, const uint32_t siblings) {
    selection chosen;
    select_threads(plan, siblings, &chosen);
    layout cut = {.width = (uint32_t)min_size(width, chosen.count),
                  .siblings = siblings,
                  .within = SCOPE_L3,
                  .narrowest = width};
    while (cut.within < SCOPE_MACHINE && cut.width > largest_group(&chosen, cut.within)) {
        cut.within++;
    }
    for (uint32_t first = 0, size = 0; first < chosen.count; first += size) {
        size = group_size(&chosen, first, cut.within);
        const size_t gangs = divide_up(size, cut.width);
        cut.gangs += (uint32_t)gangs;
        cut.narrowest = (uint32_t)min_size(cut.narrowest, size / gangs);
        cut.widest = (uint32_t)max_size(cut.widest, divide_up(size, gangs));
    }
    return cut;
}

void layout_visit(const placement *const plan, const layout *const cut, const size_t items,
                  const gang_visitor visit, void *const context) {
    selection chosen;
    select_threads(plan, cut->siblings, &chosen);
    const size_t busy = min_size(cut->gangs, items);
    size_t number = 0;
    for (uint32_t first = 0, size = 0; first < chosen.count; first += size) {
        size = group_size(&chosen, first, cut->within);
        const size_t gangs = divide_up(size, cut->width);
        for (size_t g = 0; g < gangs; g++, number++) {
            const size_t begin = divide_up(size * g, gangs);
            if (spread_includes(number, busy, cut->gangs)) {
                visit(context, chosen.places + first + begin,
                      (uint32_t)(divide_up(size * (g + 1), gangs) - begin));
            }
        }
    }
}
