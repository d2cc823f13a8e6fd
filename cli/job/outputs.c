/* A job's output files. Y.ct.partial is its own resume state: its header says which job it belongs
 * to, and its checksums say how far that got. */
#include "base/error.h"
#include "base/files.h"
#include "cli/job/digest.h"
#include "cli/job/job.h"
#include "cli/report.h"
#include "io/stop.h"

#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* A device, such as /dev/null, can take any number of things. */
static bool fills_standard_output(const char *const path) {
    struct stat file;
    return names_open_file(AT_FDCWD, path, STDOUT_FILENO) && stat(path, &file) == 0 &&
           !S_ISCHR(file.st_mode);
}

static mmpm_status name_output(const char *const given, job_output *const out,
                               mmpm_error *const error) {
    const char *const path = path_is_standard(given) ? "/dev/stdout" : given;
    out->direct = path_is_stream(path) || names_open_file(AT_FDCWD, path, STDOUT_FILENO);
    if (out->direct) {
        return path_join(path, "", &out->path, error);
    }
    TRY(path_target(path, &out->path, error));
    return path_join(out->path.text, PARTIAL_SUFFIX, &out->partial, error);
}

mmpm_status job_name_outputs(job *const work, mmpm_error *const error) {
    const arguments *const given = work->given;
    size_t tables = 0;
    for (size_t i = 0; i < given->count; i++) {
        tables += job_is_table(&given->items[i]);
    }
    if (tables == 0) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "give --table FILE or --function NAME, or --tables FILE");
    }
    if (tables != argument_count(given, "output")) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "each --table, --tables or --function needs its own -o, but there are %zu of "
                    "them and %zu of -o",
                    tables, argument_count(given, "output"));
    }
    work->likes = calloc(tables, sizeof(mmpm_batch *));
    work->outputs = calloc(tables, sizeof *work->outputs);
    if (work->likes == NULL || work->outputs == NULL) {
        return OUT_OF_MEMORY(error, "the outputs");
    }
    size_t on_standard_output = argument_given(given, "json");
    for (size_t i = 0; i < given->count; i++) {
        if (argument_is(&given->items[i], "output")) {
            job_output *const out = &work->outputs[work->output_count++];
            TRY(name_output(given->items[i].text, out, error));
            on_standard_output += fills_standard_output(out->path.text);
        }
    }
    if (on_standard_output > 1) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "standard output can take only one result or the report of --json; name a "
                    "file for the others");
    }
    return MMPM_OK;
}

mmpm_status job_check_outputs(const job *const work, mmpm_error *const error) {
    const bool decided =
        argument_given(work->given, "resume") || argument_given(work->given, "restart");
    for (size_t k = 0; k < work->output_count; k++) {
        const char *const partial = work->outputs[k].partial.text;
        if (work->outputs[k].direct) {
            continue;
        }
        TRY(paths_check_partial(work->given, partial, error));
        if (!decided && path_exists(partial)) {
            return FAIL(error, MMPM_ERROR_EXISTS,
                        "%s holds an unfinished job; pass --resume to go on with it, or --restart "
                        "to discard it",
                        partial);
        }
    }
    return MMPM_OK;
}

/* What sets the file's job apart from this one, kernels aside; NULL if nothing does. */
static const char *job_difference(const job *const work, const job_output *const out,
                                  const mmpm_file_info *const file) {
    const char *const difference = label_foreign(file, work->input.file.key_id, &out->label);
    if (difference != NULL) {
        return difference;
    }
    if ((file->form == MMPM_FORM_PACKED) != work->run.packed) {
        return "choice of --packed";
    }
    if (file->first != work->first || file->count != work->count) {
        return "shard";
    }
    return memcmp(label_of(file).range, out->label.range, LABEL_PART) != 0 ? "input" : NULL;
}

/* A file that another release began keeps that release's name in its label. */
static mmpm_status check_partial(const job *const work, job_output *const out,
                                 mmpm_error *const error) {
    mmpm_file_info file = MMPM_INIT(mmpm_file_info);
    const mmpm_status status = mmpm_file_inspect(out->partial.text, &file, NULL, error);
    if (status == MMPM_ERROR_TRUNCATED) {
        return MMPM_OK; /* It ended within the header, so there is nothing to lose. */
    }
    if (status != MMPM_OK) {
        error_append(error, "; pass --restart instead of --resume to discard it");
        return status;
    }
    const char *const difference = job_difference(work, out, &file);
    if (difference != NULL) {
        return FAIL(error, MMPM_ERROR_MISMATCH,
                    "cannot resume %s: the %s has changed; use the earlier one, or pass --restart "
                    "instead of --resume to discard the work",
                    out->partial.text, difference);
    }
    const job_label theirs = label_of(&file);
    if (!label_same_kernel(&theirs, &out->label)) {
        return FAIL(
            error, MMPM_ERROR_MISMATCH,
            "cannot resume %s: the kernel has changed from '%s' to '%s'; use that --kernel, "
            "or pass --restart instead of --resume to discard the work",
            out->partial.text, label_kernel(&theirs).text, label_kernel(&out->label).text);
    }
    out->label = theirs;
    return MMPM_OK;
}

/* An output that is absent or damaged is made again. One from another job is kept. */
static mmpm_status check_finished(const job *const work, const job_output *const out,
                                  bool *const finished, mmpm_error *const error) {
    intake earlier;
    uint8_t digest[MMPM_DIGEST_BYTES];
    const bool opened = intake_open(out->path.text, &earlier, error) == MMPM_OK;
    const char *const difference = opened ? job_difference(work, out, &earlier.file) : NULL;
    *finished = opened && difference == NULL &&
                mmpm_reader_verify(earlier.reader, digest, error) == MMPM_OK;
    intake_close(&earlier);
    if (difference != NULL) {
        return FAIL(error, MMPM_ERROR_MISMATCH,
                    "cannot resume %s: it is finished, but the %s has changed; leave out --resume "
                    "to replace it",
                    out->path.text, difference);
    }
    return MMPM_OK;
}

static mmpm_status open_output(job *const work, const size_t k, mmpm_error *const error) {
    job_output *const out = &work->outputs[k];
    const bool resume = argument_given(work->given, "resume") && !out->direct;
    bool finished = false;
    if (resume) {
        TRY(path_exists(out->partial.text) ? check_partial(work, out, error)
                                           : check_finished(work, out, &finished, error));
    }
    if (finished) {
        return MMPM_OK;
    }
    const mmpm_writer_options options = {.size = sizeof options,
                                         .first = work->first,
                                         .total = work->input.file.count,
                                         .label = (const uint8_t *)&out->label,
                                         .resumable = true,
                                         .resume = resume,
                                         .shape = &work->input.file.shape};
    return mmpm_writer_open(out->path.text, work->likes[k], work->count, &options, &out->writer,
                            error);
}

mmpm_status job_open_outputs(job *const work, mmpm_error *const error) {
    job_label input;
    TRY(digest_input(&work->input, work->first, work->count, work->run.threads, &input, error));
    stop_on_signals();
    uint64_t done = work->count;
    for (size_t k = 0; k < work->output_count; k++) {
        job_output *const out = &work->outputs[k];
        memcpy(out->label.source, input.source, LABEL_PART);
        memcpy(out->label.range, input.range, LABEL_PART);
        TRY(open_output(work, k, error));
        out->resumed = out->writer == NULL ? work->count : mmpm_writer_count(out->writer);
        done = smaller(done, out->resumed);
    }
    work->resumed = work->done = done;
    return MMPM_OK;
}

uint64_t job_chunk_size(const job *const work, const uint64_t position, const uint64_t wanted) {
    uint64_t end = smaller(position + wanted, work->count);
    for (size_t k = 0; k < work->output_count; k++) {
        end = work->outputs[k].resumed > position ? smaller(end, work->outputs[k].resumed) : end;
    }
    return end - position;
}

mmpm_status job_save(job *const work, const chunk *const results, mmpm_error *const error) {
    for (size_t k = 0; k < work->output_count; k++) {
        if (results->position >= work->outputs[k].resumed) {
            mmpm_batch_place(results->batches[k], work->first + results->position);
            TRY(mmpm_writer_append(work->outputs[k].writer, results->batches[k], error));
        }
    }
    work->done += results->count;
    return MMPM_OK;
}

mmpm_status job_finish_outputs(job *const work, mmpm_error *const error) {
    for (size_t k = 0; k < work->output_count; k++) {
        job_output *const out = &work->outputs[k];
        if (out->writer != NULL) {
            TRY(mmpm_writer_finish(out->writer, error));
            mmpm_writer_free(out->writer);
            out->writer = NULL;
        }
    }
    return MMPM_OK;
}

void job_close_outputs(job *const work, mmpm_error *const failure) {
    bool kept = false;
    for (size_t k = 0; k < work->output_count; k++) {
        const job_output *const out = &work->outputs[k];
        if (out->writer != NULL && mmpm_writer_count(out->writer) == 0 && !out->direct) {
            (void)unlink(out->partial.text);
        }
        kept = kept || (out->writer != NULL && path_exists(out->partial.text));
        mmpm_writer_free(out->writer);
    }
    if (failure != NULL && kept && work->done > 0) {
        error_append(failure, "; %" PRIu64 " of %" PRIu64 " are saved: run again with --resume",
                     work->done, work->count);
    }
}
