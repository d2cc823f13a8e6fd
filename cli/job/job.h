/* A bootstrap job: a range of one input file, through one or more tables, a chunk at a time.
 * Positions count from the start of the range. */
#ifndef MMPM_CLI_JOB_JOB_H
#define MMPM_CLI_JOB_JOB_H

#include "cli/forecast.h"
#include "cli/job/label.h"
#include "cli/job/meter.h"
#include "cli/job/pace.h"
#include "cli/paths.h"
#include "cli/stream.h"

/* Chunks that the first rank may hold for each rank, while it waits for an earlier one. */
enum { CHUNKS_PER_RANK = 4 };

typedef struct job_output {
    path_text path;
    path_text partial;
    bool direct;     /* it is a stream, with no partial file */
    bool by_channel; /* it has a table for each channel, and not just one */
    size_t table_count;
    mmpm_table **tables;
    job_label label;
    uint64_t resumed;    /* were in it at the start */
    mmpm_writer *writer; /* NULL before it is opened, and once the file has its name */
} job_output;

/* Start it at zero, but for `given`. */
typedef struct job {
    const arguments *given;
    intake input;
    uint64_t first; /* of the range, in the input file */
    uint64_t count;
    uint64_t block; /* the range and its chunks start at multiples of this: N if packed, or 1 */
    size_t output_count; /* the length of the next two */
    mmpm_batch **likes;  /* empty batches with the outputs' encodings */
    job_output *outputs;
    const mmpm_table **singles; /* the tables of the outputs that have just one */
    size_t single_count;
    forecasts routes;    /* of the outputs, once they are announced */
    double unit_seconds; /* of their work */
    mmpm_evaluator *evaluator;
    mmpm_run_options run;
    pace chunks;
    meter meter;
    uint64_t resumed; /* were in every output at the start */
    uint64_t done;    /* are in every output now */
    uint64_t threads; /* that ran, on all ranks */
    double seconds;   /* spent bootstrapping */
} job;

/* Consecutive ciphertexts of the range: one batch of inputs, or a batch for each output. */
typedef struct chunk {
    uint64_t position;
    uint64_t count;
    mmpm_batch **batches;
} chunk;

/* job.c. Everything that can be refused without reading the key is refused in job_prepare. */
mmpm_status job_prepare(job *work, mmpm_error *error);
mmpm_status job_load(job *work, mmpm_error *error);
void job_free(job *work);

/* Each of these fills in the chunk's batches. */
mmpm_status job_read(const job *work, const chunk *inputs, mmpm_error *error);
mmpm_status job_compute(job *work, mmpm_batch *inputs, const chunk *results, mmpm_error *error);
void job_free_batches(const job *work, mmpm_batch **batches);

/* tables.c */
bool job_is_table(const argument *item);
mmpm_status job_read_tables(job *work, mmpm_error *error);
mmpm_status job_look_up(job *work, mmpm_batch *inputs, const chunk *outputs, mmpm_stats *stats,
                        mmpm_error *error);
void job_free_tables(const job *work);

/* outputs.c. All but the first are for the first rank only. */
mmpm_status job_name_outputs(job *work, mmpm_error *error);
mmpm_status job_check_outputs(const job *work, mmpm_error *error);
mmpm_status job_open_outputs(job *work, mmpm_error *error);
/* Shortens a chunk that would pass the end of the range, or of what an output already had. */
uint64_t job_chunk_size(const job *work, uint64_t position, uint64_t wanted);
/* Appends the chunk at `done` to the outputs that lack it. */
mmpm_status job_save(job *work, const chunk *results, mmpm_error *error);
mmpm_status job_finish_outputs(job *work, mmpm_error *error);
/* Adds to a failure's message how to resume, if there is work to resume. */
void job_close_outputs(job *work, mmpm_error *failure);

/* announce.c, for the first rank once its outputs are open. */
mmpm_status job_announce(job *work, mmpm_error *error);

/* Takes the results of one chunk, and replaces `next` by the inputs to do after it, of about the
 * size that `chunks` gives. Either chunk may be empty. The last call has no `next`. */
typedef mmpm_status (*chunk_exchange)(void *context, const chunk *finished, const pace *chunks,
                                      chunk *next, mmpm_error *error);

/* chunks.c. Bootstraps chunks until `exchange` gives an empty one. */
mmpm_status job_run_chunks(job *work, chunk_exchange exchange, void *context, mmpm_error *error);

/* chunks.c and shared.c: the chunks from `done` to `count`, in one process or over MPI ranks. */
mmpm_status job_run_alone(job *work, mmpm_error *error);
mmpm_status job_run_shared(job *work, mmpm_error *error);

#endif
