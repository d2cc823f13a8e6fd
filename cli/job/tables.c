/* A job's tables: reading them, and looking a chunk up in them. */
#include "base/error.h"
#include "base/shape.h"
#include "cli/flags.h"
#include "cli/job/job.h"
#include "cli/job/ranks.h"
#include "cli/report.h"
#include "io/stop.h"

#include <stdlib.h>

bool job_is_table(const argument *const item) {
    return argument_is(item, "table") || argument_is(item, "function") ||
           argument_is(item, "tables");
}

static mmpm_status read_entries(const job *const work, const argument *const source,
                                job_output *const out, table_entries *const entries,
                                mmpm_error *const error) {
    const arguments *const given = work->given;
    const mmpm_batch_info in = batch_info_of(work->input.like);
    const mmpm_spec key = spec_of(intake_params(&work->input));
    const uint64_t usual = in.modulus == key.modulus ? key.out_modulus : in.modulus;
    const table_shape shape = {in.modulus, lowest_value(in.modulus, in.is_signed),
                               flags_out_modulus(given, usual), flags_out_sign(given), &in.bounds};
    out->by_channel = argument_is(source, "tables");
    if (!out->by_channel) {
        out->table_count = 1;
        return flags_table(source, &shape, entries, error);
    }
    const mmpm_shape *const array = &work->input.file.shape;
    out->table_count = array->dimensions == 0 ? 1 : array->lengths[array->dimensions - 1];
    const mmpm_status status =
        file_fault(tables_from_file(source->text, &shape, out->table_count, entries, error));
    if (status != MMPM_OK) {
        error_append(error, "; %s has shape %s", work->input.path, shape_shown(array).text);
    }
    return status;
}

static mmpm_status create_tables(const table_entries *const entries, job_output *const out,
                                 mmpm_error *const error) {
    label_set_table(&out->label, entries, out->table_count);
    out->tables = calloc(larger(out->table_count, 1), sizeof(mmpm_table *));
    if (out->tables == NULL) {
        return OUT_OF_MEMORY(error, "the tables");
    }
    for (size_t c = 0; c < out->table_count; c++) {
        TRY(mmpm_table_create(entries->values + c * entries->count, entries->count,
                              entries->out_modulus, entries->out_sign, &out->tables[c], error));
    }
    return MMPM_OK;
}

mmpm_status job_read_tables(job *const work, mmpm_error *const error) {
    const arguments *const given = work->given;
    work->singles = calloc(work->output_count, sizeof(const mmpm_table *));
    if (work->singles == NULL) {
        return OUT_OF_MEMORY(error, "the tables");
    }
    job_output *out = work->outputs;
    for (const argument *item = given->items; item < given->items + given->count; item++) {
        if (job_is_table(item)) {
            table_entries entries;
            TRY(read_entries(work, item, out, &entries, error));
            if (entries.note[0] != '\0' && ranks_is_first()) {
                say("note: %s", entries.note);
            }
            const mmpm_status status = create_tables(&entries, out, error);
            free(entries.values);
            TRY(status);
            if (!out->by_channel) {
                work->singles[work->single_count++] = out->tables[0];
            }
            out++;
        }
    }
    return MMPM_OK;
}

/* A chunk's way through the library: one call for all the single tables, which then share work,
 * and one for each output with a table per channel. */
typedef struct calls {
    job *work;
    const chunk *results;
    size_t before;  /* outputs that earlier calls made */
    size_t current; /* and that this one makes */
} calls;

static bool on_progress(void *const context, const uint64_t done, const uint64_t total) {
    const calls *const self = context;
    const uint64_t all = total * self->work->output_count;
    const uint64_t made = total * self->before + done * self->current;
    /* With several ranks the meter is the dealer's. */
    if (ranks_count() == 1 && all > 0) {
        meter_update(&self->work->meter,
                     self->results->position + self->results->count * made / all);
    }
    /* A chunk that is complete is worth saving. */
    return made == all || !stop_requested();
}

mmpm_status job_look_up(job *const work, mmpm_batch *const inputs, const chunk *const outputs,
                        mmpm_stats *const stats, mmpm_error *const error) {
    mmpm_batch **const results = outputs->batches;
    size_t count = work->single_count;
    calls self = {work, outputs, 0, count};
    mmpm_run_options run = work->run;
    run.progress = on_progress;
    run.context = &self;
    run.stats = stats;
    mmpm_batch_place(inputs, work->first + outputs->position);
    if (count > 0) {
        TRY(mmpm_bootstrap(work->evaluator, inputs, work->singles, count, &run, results, error));
    }
    /* Those results came out side by side. From the last, each moves up to its own place. */
    for (size_t k = work->output_count; k-- > 0;) {
        const job_output *const out = &work->outputs[k];
        if (out->by_channel) {
            self.before += self.current;
            self.current = 1;
            TRY(mmpm_bootstrap_channels(work->evaluator, inputs,
                                        (const mmpm_table *const *)out->tables, out->table_count,
                                        &run, &results[k], error));
        } else if (--count != k) {
            results[k] = results[count];
            results[count] = NULL;
        }
    }
    return MMPM_OK;
}

void job_free_tables(const job *const work) {
    for (size_t k = 0; k < work->output_count; k++) {
        const job_output *const out = &work->outputs[k];
        for (size_t c = 0; out->tables != NULL && c < out->table_count; c++) {
            mmpm_table_free(out->tables[c]);
        }
        free(out->tables);
    }
    free(work->singles);
}
