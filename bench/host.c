#include "bench/host.h"

#include "base/error.h"
#include "bench/record.h"
#include "io/text.h"

#include <malloc.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>
#include <time.h>

#ifdef __clang__
#define COMPILER "clang " __clang_version__
#else
#define COMPILER "gcc " __VERSION__
#endif

enum { LINE_BYTES = 256 };

/* The value of the first line "NAME: value", or "" if there is none. */
static void read_proc(const char *const path, const char *const name, char value[LINE_BYTES]) {
    value[0] = '\0';
    FILE *const file = fopen(path, "re");
    if (file == NULL) {
        return;
    }
    char line[LINE_BYTES];
    while (value[0] == '\0' && fgets(line, sizeof line, file) != NULL) {
        const char *const colon = strchr(line, ':');
        if (colon != NULL && strncmp(line, name, strlen(name)) == 0) {
            line[strcspn(line, "\n")] = '\0';
            const text_span text = span_trim(span_of(colon + 1));
            (void)snprintf(value, LINE_BYTES, "%.*s", (int)span_length(text), text.start);
        }
    }
    (void)fclose(file);
}

static double read_bytes(const char *const path, const char *const name) {
    char kibibytes[LINE_BYTES];
    read_proc(path, name, kibibytes);
    return kibibytes[0] == '\0' ? NAN : 1024 * strtod(kibibytes, NULL);
}

double host_resident(void) {
#ifdef __GLIBC__
    (void)malloc_trim(0);
#endif
    return read_bytes("/proc/self/status", "VmRSS");
}

double host_peak(void) { return read_bytes("/proc/self/status", "VmHWM"); }

bool host_reset_peak(void) {
    (void)host_resident(); /* hands freed memory back first */
    FILE *const file = fopen("/proc/self/clear_refs", "we");
    if (file == NULL) {
        return false;
    }
    const bool written = fputs("5", file) != EOF;
    return fclose(file) == 0 && written;
}

mmpm_status host_probe(const mmpm_probe probe, mmpm_probe_options options, double *const least,
                       mmpm_error *const error) {
    options.size = sizeof options;
    options.seconds = 0.03;
    double seconds = 0;
    TRY(mmpm_measure_time(probe, &options, &seconds, error));
    *least = fmin(*least, seconds);
    return MMPM_OK;
}

mmpm_status host_unit(double *const least, mmpm_error *const error) {
    return host_probe(MMPM_PROBE_UNIT, (mmpm_probe_options){0}, least, error);
}

mmpm_status host_flop(const mmpm_kernel kernel, double *const least, mmpm_error *const error) {
    const mmpm_probe_options options = {.kernel =
                                            kernel == MMPM_KERNEL_FFTW ? MMPM_KERNEL_AUTO : kernel};
    const mmpm_status status = host_probe(MMPM_PROBE_FLOP, options, least, error);
    if (status == MMPM_ERROR_UNSUPPORTED && options.kernel == MMPM_KERNEL_AUTO) {
        *least = NAN;
        return MMPM_OK;
    }
    return status;
}

static mmpm_status describe_team(const mmpm_team *const team, json_t *const teams,
                                 mmpm_error *const error) {
    json_t *record = NULL;
    TRY(record_append(teams, &record, error));
    return record_set(record, error, "{si si sI sI sI sb}", "node", (int)team->node, "threads",
                      (int)team->threads, "memory_bytes", (json_int_t)team->memory_bytes,
                      "l2_bytes", (json_int_t)team->l2_bytes, "l3_bytes",
                      (json_int_t)team->l3_bytes, "bound", (int)team->bound);
}

/* Also describes each team, if `teams` is not NULL. */
static mmpm_status survey(const uint32_t threads, host_teams *const formed, json_t *const teams,
                          mmpm_error *const error) {
    mmpm_topology *topology = NULL;
    TRY(mmpm_topology_create(threads, &topology, error));
    *formed = (host_teams){.teams = mmpm_topology_teams(topology)};
    mmpm_status status = MMPM_OK;
    for (uint32_t i = 0; i < formed->teams && status == MMPM_OK; i++) {
        mmpm_team team = MMPM_INIT(mmpm_team);
        status = mmpm_topology_team(topology, i, &team, error);
        if (status == MMPM_OK && teams != NULL) {
            status = describe_team(&team, teams, error);
        }
        formed->threads += team.threads;
        formed->l2_bytes = team.l2_bytes;
    }
    mmpm_topology_free(topology);
    return status;
}

mmpm_status host_form_teams(const uint32_t threads, host_teams *const formed,
                            mmpm_error *const error) {
    return survey(threads, formed, NULL, error);
}

mmpm_status host_describe(json_t *const record, mmpm_error *const error) {
    struct utsname system = {0};
    (void)uname(&system);
    char cpu[LINE_BYTES];
    read_proc("/proc/cpuinfo", "model name", cpu);
    TRY(record_set(record, error, "{ss ss ss ss++ so s[]}", "version", mmpm_version(), "compiler",
                   COMPILER, "cpu", shown(cpu[0] != '\0' ? cpu : system.machine).text, "system",
                   system.sysname, " ", shown(system.release).text, "memory_bytes",
                   whole_number(read_bytes("/proc/meminfo", "MemTotal")), "teams"));
    host_teams formed;
    TRY(survey(0, &formed, json_object_get(record, "teams"), error));
    return record_set(record, error, "{si}", "threads", (int)formed.threads);
}

void host_introduce(const document page, const json_t *const host) {
    const size_t teams = json_array_size(json_object_get(host, "teams"));
    document_paragraph(page, "mmpm %s, built with %s, on %s: %.0f threads, %zu NUMA node%s, %s.",
                       field_text(host, "version"), field_text(host, "compiler"),
                       field_text(host, "cpu"), field_number(host, "threads"), teams,
                       teams == 1 ? "" : "s",
                       spell(field_number(host, "memory_bytes"), AS_BYTES).text);
}
