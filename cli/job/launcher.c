#include "cli/job/launcher.h"

#include "base/error.h"
#include "cli/job/ranks.h"
#include "cli/report.h"
#include "cli/stream.h"

#include <ctype.h>
#include <inttypes.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char SRUN_ADVICE[] =
    "srun's tasks do not share a job: start it with mpirun, or give each task its own --shard I/N "
    "and output";

/* A batch script is task 0, and has no step. */
static bool one_of_several_tasks(void) {
    return !ranks_under_mpirun() &&
           (ranks_variable("SLURM_STEP_NUM_TASKS", 1) > 1 || ranks_variable("SLURM_PROCID", 0) > 0);
}

static bool has_number(const char *text, const int number) {
    while (*text != '\0') {
        if (!isdigit((unsigned char)*text)) {
            text++;
            continue;
        }
        char *end = NULL;
        if (strtol(text, &end, 10) == number) {
            return true;
        }
        text = end;
    }
    return false;
}

/* Tasks may well have separate jobs. That shows in a shard, in a script that stands between srun
 * and us, or in an output that is named after the task. It need not show at all. */
void launcher_warn_of_tasks(const arguments *const given) {
    const int task = ranks_variable("SLURM_TASK_PID", 0);
    if (!one_of_several_tasks() || argument_given(given, "shard") ||
        (task != 0 && task != getpid()) ||
        has_number(argument_text(given, "output"), ranks_variable("SLURM_PROCID", 0))) {
        return;
    }
    say("warning: %s; if each has a job of its own, pass --shard 0/1", SRUN_ADVICE);
}

void launcher_explain_clash(mmpm_error *const error) {
    if (one_of_several_tasks()) {
        error_append(error, "; %s", SRUN_ADVICE);
    }
}

mmpm_status launcher_count_threads(const uint32_t asked, thread_count *const count,
                                   mmpm_error *const error) {
    mmpm_topology *topology = NULL;
    TRY(mmpm_topology_create(asked, &topology, error));
    mmpm_status status = MMPM_OK;
    *count = (thread_count){0};
    for (uint32_t t = 0; status == MMPM_OK && t < mmpm_topology_teams(topology); t++) {
        mmpm_team team = MMPM_INIT(mmpm_team);
        status = mmpm_topology_team(topology, t, &team, error);
        count->threads += team.threads;
        for (uint32_t i = 0; i < team.threads; i++) {
            count->cpus += i == 0 || team.cpus[i] != team.cpus[i - 1];
        }
    }
    mmpm_topology_free(topology);
    return status;
}

/* The CPUs that the ranks on this machine could have without a binding. Asking for all of them
 * gives those that the cpuset allows. */
static uint32_t machine_cpus(void) {
    cpu_set_t own;
    cpu_set_t all;
    memset(&all, 0xff, sizeof all);
    long cpus = sysconf(_SC_NPROCESSORS_ONLN);
    if (sched_getaffinity(0, sizeof own, &own) == 0 &&
        sched_setaffinity(0, sizeof all, &all) == 0) {
        cpus = sched_getaffinity(0, sizeof all, &all) == 0 ? CPU_COUNT(&all) : cpus;
        (void)sched_setaffinity(0, sizeof own, &own);
    }
    const int allotted = ranks_variable("SLURM_CPUS_ON_NODE", 0);
    return (uint32_t)(allotted > 0 && allotted < cpus ? allotted : cpus);
}

static void warn_of_waste(const thread_count own, const bool by_default, const uint32_t ranks,
                          const uint32_t cpus) {
    const uint64_t all = (uint64_t)own.threads * ranks;
    if (own.threads > own.cpus && own.cpus < cpus) {
        say("warning: mpirun's binding puts a rank's %" PRIu32 " threads on %" PRIu32
            " of this machine's %" PRIu32 " CPUs; give it --bind-to none",
            own.threads, own.cpus, cpus);
    } else if (all > cpus && ranks > 1) {
        say("warning: the %" PRIu32 " ranks on this machine would run %" PRIu64
            " threads on its %" PRIu32 " CPUs%s; start one rank on each machine, with mpirun "
            "--map-by ppr:1:node",
            ranks, all, cpus,
            by_default && own.threads > 1 ? ", so they divide the CPUs instead" : "");
    } else if (by_default && 2 * all <= cpus) {
        say("warning: mpirun's binding leaves the job %" PRIu64 " of this machine's %" PRIu32
            " CPUs; give it --bind-to none",
            all, cpus);
    }
}

mmpm_status launcher_fit_threads(uint32_t *const threads, mmpm_error *const error) {
    const char *const variable = getenv("OMP_NUM_THREADS");
    const bool by_default = *threads == 0 && (variable == NULL || *variable == '\0');
    thread_count own;
    TRY(launcher_count_threads(*threads, &own, error));
    *threads = own.threads;
    if (!ranks_under_mpirun()) {
        return MMPM_OK;
    }
    const uint32_t ranks = (uint32_t)ranks_on_this_machine();
    const uint32_t cpus = machine_cpus();
    if (ranks_is_first()) {
        warn_of_waste(own, by_default, ranks, cpus);
    }
    if (by_default) {
        *threads = (uint32_t)smaller(own.threads, larger(cpus / ranks, 1));
    }
    return MMPM_OK;
}
