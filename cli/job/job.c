#include "cli/job/job.h"

#include "base/clock.h"
#include "base/error.h"
#include "base/numbers.h"
#include "cli/flags.h"
#include "cli/job/launcher.h"
#include "cli/job/ranks.h"
#include "cli/process.h"
#include "cli/report.h"
#include "io/stop.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_SHARDS = 1000000 };

static mmpm_status parse_shard(const char *const text, uint64_t *const index, uint64_t *const parts,
                               mmpm_error *const error) {
    const char *const slash = strchr(text, '/');
    char before[24];
    if (slash == NULL ||
        (size_t)snprintf(before, sizeof before, "%.*s", (int)(slash - text), text) >=
            sizeof before ||
        parse_unsigned(slash + 1, 1, MOST_SHARDS, parts, error) != MMPM_OK ||
        parse_unsigned(before, 0, *parts - 1, index, error) != MMPM_OK) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "--shard: '%s' is not I/N with I from 0 to N - 1 and N at most %d, such as 0/4",
                    shown(text).text, MOST_SHARDS);
    }
    return MMPM_OK;
}

/* Packed shards are whole blocks, and the short block that may end the file is in the last. */
static uint64_t shard_start(const job *const work, const uint64_t index, const uint64_t parts) {
    const uint64_t total = work->input.file.count;
    if (work->run.packed) {
        return smaller(total, divide_up(total, work->block) * index / parts * work->block);
    }
    return index * (total / parts) + smaller(index, total % parts);
}

static mmpm_status open_range(job *const work, mmpm_error *const error) {
    const char *const shard = argument_text(work->given, "shard");
    uint64_t index = 0;
    uint64_t parts = 1;
    if (shard != NULL) {
        TRY(parse_shard(shard, &index, &parts, error));
    }
    const char *const path = argument_text(work->given, "input");
    if (ranks_count() > 1 && (path_is_standard(path) || path_is_stream(path))) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "every rank opens the input, so it cannot be a pipe; save it to a file first");
    }
    TRY(intake_open(path, &work->input, error));
    TRY(intake_check_whole(&work->input, error));
    work->block = work->run.packed ? spec_of(intake_params(&work->input)).N : 1;
    work->first = shard_start(work, index, parts);
    work->count = shard_start(work, index + 1, parts) - work->first;
    return MMPM_OK;
}

static mmpm_status memory_needed(const job *const work, uint64_t *const bytes,
                                 mmpm_error *const error) {
    TRY(pace_memory(&work->chunks, intake_params(&work->input), &work->run, bytes, error));
    *bytes *= (uint64_t)ranks_on_this_machine();
    if (ranks_count() > 1 && ranks_is_first()) {
        *bytes +=
            (uint64_t)ranks_count() * CHUNKS_PER_RANK * work->chunks.most * work->chunks.bytes;
    }
    return MMPM_OK;
}

/* Where memory is short, smaller chunks are better than a refusal. */
static mmpm_status size_chunks(job *const work, mmpm_error *const error) {
    pace *const chunks = &work->chunks;
    *chunks = pace_start(intake_params(&work->input), work->output_count, &work->run);
    if (argument_given(work->given, "chunk")) {
        pace_fix(chunks, (uint64_t)argument_integer(work->given, "chunk"));
    }
    pace_limit(chunks, round_up(work->count, work->block));
    const uint64_t available = mmpm_memory_available();
    uint64_t bytes = 0;
    TRY(memory_needed(work, &bytes, error));
    while (bytes > available && chunks->most > larger(chunks->threads, work->block)) {
        pace_limit(chunks, larger(chunks->threads, chunks->most / 2));
        TRY(memory_needed(work, &bytes, error));
    }
    return memory_check("this job", bytes, error);
}

mmpm_status job_prepare(job *const work, mmpm_error *const error) {
    const arguments *const given = work->given;
    work->run = (mmpm_run_options){.size = sizeof work->run,
                                   .threads = flags_threads(given),
                                   .schedule = (mmpm_schedule)argument_integer(given, "schedule"),
                                   .gang = (uint32_t)argument_integer(given, "gang"),
                                   .packed = argument_given(given, "packed")};
    if (work->run.gang > 0 &&
        (work->run.schedule == MMPM_SCHEDULE_ROWS || work->run.schedule == MMPM_SCHEDULE_BATCH)) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "that --schedule fixes the gang's width; leave out --gang, or use hybrid");
    }
    launcher_warn_of_tasks(given);
    TRY(job_name_outputs(work, error));
    TRY(open_range(work, error));
    TRY(intake_check_key(&work->input, argument_text(given, "eval"), MMPM_FILE_EVAL_KEY, error));
    if (ranks_is_first()) {
        warn_if_weak(intake_params(&work->input));
        TRY(job_check_outputs(work, error));
    }
    TRY(job_read_tables(work, error));
    TRY(launcher_fit_threads(&work->run.threads, error));
    return size_chunks(work, error);
}

mmpm_status job_load(job *const work, mmpm_error *const error) {
    TRY(evaluator_load(work->given, &work->evaluator, error));
    for (size_t k = 0; k < work->output_count; k++) {
        label_set_kernel(&work->outputs[k].label, mmpm_evaluator_kernel(work->evaluator));
    }
    /* No ciphertexts: this makes every check, and gives the outputs' headers. */
    return job_look_up(work, work->input.like, &(chunk){.batches = work->likes}, NULL, error);
}

mmpm_status job_read(const job *const work, const chunk *const inputs, mmpm_error *const error) {
    return mmpm_reader_read(work->input.reader, work->first + inputs->position, inputs->count,
                            inputs->batches, error);
}

mmpm_status job_compute(job *const work, mmpm_batch *const inputs, const chunk *const results,
                        mmpm_error *const error) {
    mmpm_stats stats = MMPM_INIT(mmpm_stats);
    const double start = clock_now();
    const mmpm_status status = job_look_up(work, inputs, results, &stats, error);
    if (status == MMPM_ERROR_CANCELLED) {
        TRY(stop_check(error));
    }
    const double seconds = clock_now() - start;
    work->seconds += seconds;
    work->threads = larger(work->threads, stats.threads);
    pace_record(&work->chunks, results->count, seconds);
    return status;
}

void job_free_batches(const job *const work, mmpm_batch **const batches) {
    for (size_t k = 0; batches != NULL && k < work->output_count; k++) {
        mmpm_batch_free(batches[k]);
        batches[k] = NULL;
    }
}

void job_free(job *const work) {
    job_free_tables(work);
    forecasts_release(&work->routes);
    job_free_batches(work, work->likes);
    free(work->likes);
    free(work->outputs);
    mmpm_evaluator_free(work->evaluator);
    intake_close(&work->input);
}
