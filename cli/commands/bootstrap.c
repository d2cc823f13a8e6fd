#include "base/error.h"
#include "cli/commands/commands.h"
#include "cli/job/job.h"
#include "cli/job/launcher.h"
#include "cli/job/ranks.h"
#include "cli/report.h"

static mmpm_status print_summary(const job *const work, mmpm_error *const error) {
    return print_json(
        json_pack("{sI sI sI sI sI ss sf sf so}", "count", (json_int_t)work->count, "resumed",
                  (json_int_t)work->resumed, "tables", (json_int_t)work->output_count, "ranks",
                  (json_int_t)ranks_count(), "threads", (json_int_t)work->threads, "kernel",
                  KERNEL_NAMES[mmpm_evaluator_kernel(work->evaluator)], "seconds", work->seconds,
                  "predicted_seconds", work->routes.work * work->unit_seconds, "routes",
                  forecasts_json(&work->routes, work->unit_seconds)),
        error);
}

static mmpm_status bootstrap_file(job *const work, mmpm_error *const error) {
    /* Starting MPI waits for every rank, so each has checked its memory before any takes some. */
    TRY(job_prepare(work, error));
    TRY(ranks_start(error));
    TRY(job_load(work, error));
    if (!ranks_is_first()) {
        return job_run_shared(work, error);
    }
    TRY(job_open_outputs(work, error));
    TRY(job_announce(work, error));
    meter_start(&work->meter, work->resumed, work->count, argument_given(work->given, "quiet"));
    const mmpm_status status =
        ranks_count() > 1 ? job_run_shared(work, error) : job_run_alone(work, error);
    meter_stop(&work->meter, work->done);
    TRY(status);
    TRY(job_finish_outputs(work, error));
    return argument_given(work->given, "json") ? print_summary(work, error) : MMPM_OK;
}

static mmpm_status run(const arguments *const given, mmpm_error *const error) {
    job work = {.given = given};
    const mmpm_status status = bootstrap_file(&work, error);
    job_close_outputs(&work, status == MMPM_OK ? NULL : error);
    job_free(&work);
    if (status == MMPM_OK) {
        ranks_finish();
    } else if (ranks_count() > 1) {
        error_prepend(error, "rank %d: ", ranks_own());
    } else if (status == MMPM_ERROR_EXISTS) {
        launcher_explain_clash(error);
    }
    return status;
}

static const option OPTIONS[] = {
    FLAG_EVAL,
    {"table", OPTION_INPUT, "FILE",
     "f(0) to f(T - 1), or input,output pairs, which signed inputs need; may be repeated",
     .traits = REPEATED | STANDARD},
    {"function", OPTION_TEXT, "NAME", "a built-in function; may be repeated",
     .traits = REPEATED | FUNCTION},
    {"tables", OPTION_INPUT, "FILE",
     "a table in each row, one for each index of the inputs' last axis; may be repeated",
     .traits = REPEATED | STANDARD},
    FLAG_INPUT("FILE", "the ciphertexts", REQUIRED | STANDARD),
    FLAG_OUTPUT("FILE", "where to write the results: one for each table or function, in order",
                REQUIRED | REPEATED | STANDARD),
    FLAGS_OUT_MODULUS,
    FLAGS_OUT_SIGN,
    {"packed", OPTION_FLAG, .help = "write the results packed, in a few bytes each; see pack"},
    FLAG_THREADS,
    {"schedule", OPTION_CHOICE,
     .help = "threads share each bootstrap's rows, take whole ciphertexts, or both (default: auto)",
     .choices = SCHEDULE_NAMES},
    {"gang", OPTION_INTEGER, "G", "threads that share one bootstrap, under auto and hybrid",
     .min = 1, .max = MOST_THREADS},
    FLAG_KERNEL,
    {"resume", OPTION_FLAG, .help = "go on with an interrupted job, or start it if there is none"},
    {"restart", OPTION_FLAG, .help = "discard an interrupted job's work", .excludes = "resume"},
    {"shard", OPTION_TEXT, "I/N", .help = "do only part I of N, counting from 0; see merge"},
    {"chunk", OPTION_INTEGER, "C", "save after every C ciphertexts (default: every few seconds)",
     .min = 1, .max = UINT32_MAX},
    {"quiet", OPTION_FLAG, .help = "show no routes and no progress", .letter = 'q'},
    {"json", OPTION_FLAG, .help = "print the count, threads, kernel, routes and time as JSON"},
    END_OF_OPTIONS,
};

const command BOOTSTRAP = {
    .name = "bootstrap",
    .summary = "evaluate tables on ciphertexts",
    .usage =
        "--eval FILE (--table FILE | --function NAME | --tables FILE) -i X.ct -o Y.ct [OPTIONS]",
    .description =
        "Looks up every encrypted value in a table, and gives the results fresh noise. Several "
        "tables in one call share the loaded key and, in the full domain, the first pass. Outputs "
        "keep the inputs' shape. They "
        "have the key's output modulus if the inputs have the key's modulus, and otherwise that of "
        "the inputs; they are signed if the table has a negative entry. Work is saved in "
        "Y.ct.partial as it is done. Under mpirun the ranks share the job.",
    .example = "mmpm bootstrap --eval my.ek --table f.txt -i x.ct -o y.ct\n"
               "mmpm bootstrap --eval my.ek -i x.ct --function isqrt -o root.ct \\\n"
               "    --function popcount -o ones.ct",
    .options = OPTIONS,
    .run = run,
};
