#include "bench/report/gnuplot.h"

#include "base/error.h"
#include "bench/directory.h"
#include "bench/report/script.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

typedef struct drawing {
    directory_path script;
    bool pdf;
} drawing;

/* No shell is involved, and the script's path is no part of any command. */
static mmpm_status run_gnuplot(FILE *const picture, const void *const content,
                               mmpm_error *const error) {
    const drawing *const wanted = content;
    const char *const script = wanted->script.text;
    char program[] = "gnuplot";
    char no_startup_file[] = "--default-settings";
    char evaluate[] = "-e";
    char as_pdf[] = "pdf=1";
    char standard_input[] = "/dev/stdin";
    char *const arguments[] = {program, no_startup_file, wanted->pdf ? evaluate : NULL,
                               as_pdf,  standard_input,  NULL};
    posix_spawn_file_actions_t actions;
    if (posix_spawn_file_actions_init(&actions) != 0) {
        return OUT_OF_MEMORY(error, "running gnuplot");
    }
    pid_t child = 0;
    int fault = posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, script, O_RDONLY, 0);
    fault = fault ? fault : posix_spawn_file_actions_adddup2(&actions, fileno(picture), 1);
    fault = fault ? fault : posix_spawnp(&child, program, &actions, NULL, arguments, environ);
    (void)posix_spawn_file_actions_destroy(&actions);
    if (fault != 0) {
        return FAIL(error, MMPM_ERROR_UNSUPPORTED,
                    "cannot run gnuplot (%s); install it and run the same command again",
                    strerror(fault));
    }
    int outcome = 0;
    while (waitpid(child, &outcome, 0) < 0 && errno == EINTR) {
    }
    if (outcome != 0) {
        return FAIL(error, MMPM_ERROR_UNSUPPORTED, "gnuplot failed on %.300s%s", script,
                    wanted->pdf ? "; the PDF copies need its pdfcairo terminal" : "");
    }
    return MMPM_OK;
}

static mmpm_status read_svg(const char *const path, char **const svg, mmpm_error *const error) {
    FILE *const file = fopen(path, "re");
    if (file == NULL) {
        return system_failure("read", path, error);
    }
    char *text = NULL;
    size_t capacity = 0;
    const bool is_read = getdelim(&text, &capacity, '\0', file) > 0;
    (void)fclose(file);
    const char *const start = is_read ? strstr(text, "<svg") : NULL;
    if (start == NULL || strstr(start, "</svg>") == NULL) {
        free(text);
        return FAIL(error, MMPM_ERROR_UNSUPPORTED, "gnuplot left no picture in %.300s", path);
    }
    *svg = memmove(text, start, strlen(start) + 1);
    return MMPM_OK;
}

mmpm_status gnuplot_draw(const chart *const plot, const char *const directory,
                         const char *const name, char **const svg, mmpm_error *const error) {
    char file_name[64];
    (void)snprintf(file_name, sizeof file_name, "%s.gp", name);
    TRY(directory_write(directory, file_name, script_write, plot, error));
    drawing wanted = {directory_join(directory, file_name, ""), false};
    (void)snprintf(file_name, sizeof file_name, "%s.svg", name);
    TRY(directory_write(directory, file_name, run_gnuplot, &wanted, error));
    TRY(read_svg(directory_join(directory, file_name, "").text, svg, error));
    wanted.pdf = true;
    (void)snprintf(file_name, sizeof file_name, "%s.pdf", name);
    return directory_write(directory, file_name, run_gnuplot, &wanted, error);
}
