#include "cli/job/job.h"

#include "base/clock.h"
#include "base/error.h"
#include "cli/flags.h"
#include "cli/job/ranks.h"
#include "cli/process.h"
#include "cli/report.h"
#include "io/stop.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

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

static mmpm_status open_range(job *const work, mmpm_error *const error) {
    const char *const shard = argument_text(work->given, "shard");
    uint64_t index = 0;
    uint64_t parts = 1;
    if (shard != NULL) {
        TRY(parse_shard(shard, &index, &parts, error));
    }
    TRY(intake_open(argument_text(work->given, "input"), &work->input, error));
    TRY(intake_check_whole(&work->input, error));
    const uint64_t each = work->input.file.count / parts;
    const uint64_t longer = work->input.file.count % parts;
    work->first = index * each + smaller(index, longer);
    work->count = each + (index < longer);
    return MMPM_OK;
}

static mmpm_status name_outputs(job *const work, mmpm_error *const error) {
    const arguments *const given = work->given;
    const size_t tables = argument_count(given, "table") + argument_count(given, "function");
    if (tables == 0) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "give --table FILE or --function NAME");
    }
    if (tables != argument_count(given, "output")) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "each --table or --function needs its own -o, but there are %zu of them and "
                    "%zu of -o",
                    tables, argument_count(given, "output"));
    }
    work->tables = calloc(tables, sizeof(mmpm_table *));
    work->likes = calloc(tables, sizeof(mmpm_batch *));
    work->outputs = calloc(tables, sizeof *work->outputs);
    if (work->tables == NULL || work->likes == NULL || work->outputs == NULL) {
        return OUT_OF_MEMORY(error, "the tables");
    }
    for (size_t i = 0; i < given->count; i++) {
        if (argument_is(&given->items[i], "output")) {
            job_output *const out = &work->outputs[work->table_count++];
            TRY(path_target(given->items[i].text, &out->path, error));
            TRY(path_join(out->path.text, PARTIAL_SUFFIX, &out->partial, error));
        }
    }
    return MMPM_OK;
}

static mmpm_status read_tables(job *const work, mmpm_error *const error) {
    const arguments *const given = work->given;
    const mmpm_batch_info in = batch_info_of(work->input.like);
    const mmpm_spec key = spec_of(intake_params(&work->input));
    const uint64_t usual = in.modulus == key.modulus ? key.out_modulus : in.modulus;
    const table_shape shape = {in.modulus, lowest_value(in.modulus, in.is_signed),
                               flags_out_modulus(given) == 0 ? usual : flags_out_modulus(given),
                               flags_out_sign(given), &in.bounds};
    for (size_t i = 0, k = 0; i < given->count; i++) {
        if (argument_is(&given->items[i], "table") || argument_is(&given->items[i], "function")) {
            table_entries entries;
            TRY(flags_table(&given->items[i], &shape, &entries, error));
            label_set_table(&work->outputs[k].label, &entries);
            const mmpm_status status =
                mmpm_table_create(entries.values, entries.count, entries.out_modulus,
                                  entries.out_sign, &work->tables[k++], error);
            free(entries.values);
            TRY(status);
        }
    }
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
    TRY(pace_start(intake_params(&work->input), work->table_count, &work->run, chunks, error));
    if (argument_given(work->given, "chunk")) {
        pace_fix(chunks, (uint64_t)argument_integer(work->given, "chunk"));
    }
    pace_limit(chunks, work->count);
    const uint64_t available = mmpm_memory_available();
    uint64_t bytes = 0;
    TRY(memory_needed(work, &bytes, error));
    while (bytes > available && chunks->most > chunks->threads) {
        pace_limit(chunks, larger(chunks->threads, chunks->most / 2));
        TRY(memory_needed(work, &bytes, error));
    }
    return memory_check("this job", bytes, error);
}

static void warn_if_confined(const job *const work) {
    const long used = (long)work->chunks.threads * ranks_on_this_machine();
    const long cpus = sysconf(_SC_NPROCESSORS_ONLN);
    if (ranks_is_first() && ranks_are_bound() && work->run.threads == 0 && 2 * used <= cpus) {
        say("warning: mpirun's binding leaves the job %ld of this machine's %ld CPUs; give it "
            "--bind-to none",
            used, cpus);
    }
}

mmpm_status job_prepare(job *const work, mmpm_error *const error) {
    const arguments *const given = work->given;
    work->run = (mmpm_run_options){.size = sizeof work->run,
                                   .threads = flags_threads(given),
                                   .schedule = (mmpm_schedule)argument_integer(given, "schedule"),
                                   .gang = (uint32_t)argument_integer(given, "gang")};
    if (work->run.gang > 0 &&
        (work->run.schedule == MMPM_SCHEDULE_ROWS || work->run.schedule == MMPM_SCHEDULE_BATCH)) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "that --schedule fixes the gang's width; leave out --gang, or use hybrid");
    }
    TRY(name_outputs(work, error));
    TRY(open_range(work, error));
    TRY(intake_check_key(&work->input, argument_text(given, "eval"), MMPM_FILE_EVAL_KEY, error));
    if (ranks_is_first()) {
        warn_if_weak(intake_params(&work->input));
        TRY(job_check_outputs(work, error));
    }
    TRY(read_tables(work, error));
    TRY(size_chunks(work, error));
    warn_if_confined(work);
    return MMPM_OK;
}

mmpm_status job_load(job *const work, mmpm_error *const error) {
    const mmpm_evaluator_options options = {
        .size = sizeof options,
        .kernel = (mmpm_kernel)argument_integer(work->given, "kernel"),
        .threads = work->run.threads};
    mmpm_eval_key *eval = NULL;
    TRY(mmpm_eval_key_load(argument_text(work->given, "eval"), options.threads, &eval, error));
    const mmpm_status status = mmpm_evaluator_create(eval, &options, &work->evaluator, error);
    mmpm_eval_key_free(eval);
    TRY(status);
    for (size_t k = 0; k < work->table_count; k++) {
        memcpy(work->outputs[k].label.key, work->input.file.key_id, LABEL_PART);
        label_set_kernel(&work->outputs[k].label, mmpm_evaluator_kernel(work->evaluator));
    }
    /* No ciphertexts: this makes every check, and gives the outputs' headers. */
    return mmpm_bootstrap(work->evaluator, work->input.like,
                          (const mmpm_table *const *)work->tables, work->table_count, &work->run,
                          work->likes, error);
}

typedef struct chunk_view {
    meter *gauge;
    const uint64_t *position;
    uint64_t count;
} chunk_view;

static bool on_progress(void *const context, const uint64_t done, const uint64_t total) {
    const chunk_view *const view = context;
    if (view->position != NULL && total > 0) {
        meter_update(view->gauge, *view->position + view->count * done / total);
    }
    /* A chunk that is complete is worth saving. */
    return done == total || !stop_requested();
}

mmpm_status job_compute(job *const work, const mmpm_batch *const inputs,
                        const uint64_t *const shown, mmpm_batch **const results,
                        mmpm_error *const error) {
    chunk_view view = {&work->meter, shown, batch_info_of(inputs).count};
    mmpm_stats stats = MMPM_INIT(mmpm_stats);
    mmpm_run_options run = work->run;
    run.progress = on_progress;
    run.context = &view;
    run.stats = &stats;
    const double start = clock_now();
    const mmpm_status status =
        mmpm_bootstrap(work->evaluator, inputs, (const mmpm_table *const *)work->tables,
                       work->table_count, &run, results, error);
    if (status == MMPM_ERROR_CANCELLED) {
        TRY(stop_check(error));
    }
    const double seconds = clock_now() - start;
    work->seconds += seconds;
    work->threads = larger(work->threads, stats.threads);
    pace_record(&work->chunks, view.count, seconds);
    return status;
}

void job_free_batches(const job *const work, mmpm_batch **const batches) {
    for (size_t k = 0; batches != NULL && k < work->table_count; k++) {
        mmpm_batch_free(batches[k]);
        batches[k] = NULL;
    }
}

void job_free(job *const work) {
    for (size_t k = 0; k < work->table_count; k++) {
        mmpm_table_free(work->tables[k]);
    }
    job_free_batches(work, work->likes);
    free(work->tables);
    free(work->likes);
    free(work->outputs);
    mmpm_evaluator_free(work->evaluator);
    intake_close(&work->input);
}
