#include "base/error.h"
#include "cli/commands/commands.h"
#include "cli/report.h"

#include <inttypes.h>

static json_t *team_json(const mmpm_team *const team) {
    json_t *cpus = json_array();
    for (uint32_t i = 0; i < team->threads; i++) {
        cpus = json_push(cpus, json_integer(team->cpus[i]));
    }
    return json_pack("{si sI so sb sI sI sI}", "node", team->node, "threads",
                     (json_int_t)team->threads, "cpus", cpus, "bound", team->bound, "memory_bytes",
                     (json_int_t)team->memory_bytes, "l2_bytes", (json_int_t)team->l2_bytes,
                     "l3_bytes", (json_int_t)team->l3_bytes);
}

/* Runs of neighbours are written as ranges: 0-3,8. */
static void print_cpus(const mmpm_team *const team) {
    for (uint32_t first = 0, end = 1; first < team->threads; first = end++) {
        while (end < team->threads && team->cpus[end] == team->cpus[end - 1] + 1) {
            end++;
        }
        printf("%s%" PRIu32, first == 0 ? "" : ",", team->cpus[first]);
        if (end - first > 1) {
            printf("-%" PRIu32, team->cpus[end - 1]);
        }
    }
}

static short_text known_bytes(const uint64_t bytes) {
    return bytes == 0 ? (short_text){"unknown"} : bytes_text(bytes);
}

static void print_team(const uint32_t index, const mmpm_team *const team) {
    printf("team %" PRIu32 ": node %" PRId32 ", %" PRIu32 " thread%s on CPUs ", index, team->node,
           team->threads, team->threads == 1 ? "" : "s");
    print_cpus(team);
    printf("\n  memory %s, L2 %s a core, L3 %s; binding %s\n", known_bytes(team->memory_bytes).text,
           known_bytes(team->l2_bytes).text, known_bytes(team->l3_bytes).text,
           team->bound ? "took effect" : "did NOT take effect");
}

static mmpm_status describe(const mmpm_topology *const topology, const bool as_json,
                            json_t **const teams, mmpm_error *const error) {
    json_int_t threads = 0;
    for (uint32_t i = 0; i < mmpm_topology_teams(topology); i++) {
        mmpm_team team = MMPM_INIT(mmpm_team);
        TRY(mmpm_topology_team(topology, i, &team, error));
        threads += team.threads;
        if (as_json) {
            *teams = json_push(*teams, team_json(&team));
        } else {
            print_team(i, &team);
        }
    }
    const uint64_t available = mmpm_memory_available();
    if (!as_json) {
        printf("available memory: %s\n", bytes_text(available).text);
        return MMPM_OK;
    }
    return print_json(json_pack("{sI sI sO}", "threads", threads, "available_bytes",
                                (json_int_t)(available > INT64_MAX ? INT64_MAX : available),
                                "teams", *teams),
                      error);
}

static mmpm_status run(const arguments *const given, mmpm_error *const error) {
    mmpm_topology *topology = NULL;
    TRY(mmpm_topology_create(flags_threads(given), &topology, error));
    json_t *teams = json_array();
    const mmpm_status status = describe(topology, argument_given(given, "json"), &teams, error);
    json_decref(teams);
    mmpm_topology_free(topology);
    return status;
}

const command TOPOLOGY = {
    .name = "topology",
    .summary = "show the teams of threads on this machine",
    .usage = "[OPTIONS]",
    .description = "Prints the team that each NUMA node would get, with its CPUs, memory and "
                   "caches, and whether binding threads to them really took effect.",
    .example = "mmpm topology --threads 8",
    .options = (const option[]){FLAG_THREADS, FLAG_JSON, END_OF_OPTIONS},
    .run = run,
};
