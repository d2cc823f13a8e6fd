/* What a job says before it starts: each output's route, and the time that they should take. */
#include "base/error.h"
#include "cli/job/job.h"
#include "cli/job/ranks.h"
#include "cli/report.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

/* A unit of work takes about a microsecond or more, so the trial is under 1% of a job. */
static const double TRIAL_PER_UNIT = 1e-8;
static const double SHORTEST_TRIAL = 0.001;
static const double LONGEST_TRIAL = 0.03;

static mmpm_status predict_routes(job *const work, mmpm_forecast *const of_singles,
                                  mmpm_error *const error) {
    forecasts *const routes = &work->routes;
    if (of_singles == NULL || routes->items == NULL) {
        return OUT_OF_MEMORY(error, "the routes");
    }
    of_singles->size = sizeof *of_singles;
    if (work->single_count > 0) {
        TRY(mmpm_bootstrap_predict(NULL, work->input.like, work->singles, work->single_count, false,
                                   of_singles, error));
    }
    for (size_t k = 0, single = 0; k < work->output_count; k++) {
        const job_output *const out = &work->outputs[k];
        mmpm_forecast *const route = &routes->items[routes->count++];
        *route = out->by_channel ? (mmpm_forecast){.size = sizeof *route} : of_singles[single++];
        if (out->by_channel) {
            TRY(mmpm_bootstrap_predict(NULL, work->input.like,
                                       (const mmpm_table *const *)out->tables, out->table_count,
                                       true, route, error));
        }
        routes->work += route->work;
    }
    return MMPM_OK;
}

static mmpm_status predict(job *const work, mmpm_error *const error) {
    mmpm_forecast *const of_singles = calloc(work->output_count, sizeof *of_singles);
    work->routes.items = calloc(work->output_count, sizeof *work->routes.items);
    const mmpm_status status = predict_routes(work, of_singles, error);
    free(of_singles);
    TRY(status);
    const double trial = TRIAL_PER_UNIT * work->routes.work * (double)work->count;
    const mmpm_probe_options probe = {.size = sizeof probe,
                                      .kernel = mmpm_evaluator_kernel(work->evaluator),
                                      .seconds = fmin(fmax(trial, SHORTEST_TRIAL), LONGEST_TRIAL)};
    return mmpm_measure_time(MMPM_PROBE_WORK, &probe, &work->unit_seconds, error);
}

mmpm_status job_announce(job *const work, mmpm_error *const error) {
    const bool quiet = argument_given(work->given, "quiet");
    if (quiet && !argument_given(work->given, "json")) {
        return MMPM_OK;
    }
    TRY(predict(work, error));
    const uint64_t left = work->count - work->resumed;
    const uint64_t total = work->input.file.count;
    if (!quiet && work->run.packed && work->count == 0 && total > 0) {
        say("note: this shard is empty, as packed shards are whole blocks of %" PRIu64
            " values and the input has %" PRIu64,
            work->block, total);
    }
    if (quiet || left == 0) {
        return MMPM_OK;
    }
    for (size_t k = 0; k < work->output_count; k++) {
        say("route for %s: %s", work->outputs[k].path.text, work->routes.items[k].summary);
    }
    const double each = work->routes.work * work->unit_seconds;
    const uint64_t threads = smaller(left, work->chunks.threads * (uint64_t)ranks_count());
    say("predicted time: %s a ciphertext on one thread, and about %s for the job",
        seconds_text(each).text, seconds_text(each * (double)left / (double)threads).text);
    return MMPM_OK;
}
