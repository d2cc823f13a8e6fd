#include "base/error.h"
#include "cli/commands/commands.h"
#include "cli/job/digest.h"
#include "cli/report.h"
#include "cli/stream.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

typedef struct shard {
    const char *path;
    mmpm_file_info file;
    uint8_t noise[LABEL_PART]; /* a digest of what it states; zeros in format 1 */
} shard;

/* One shard is open at a time, as a job array can have more than a process may open. */
typedef struct merge_state {
    shard *shards;
    size_t count;
    size_t at;
    intake open;
    job_label label;
    mmpm_batch *like; /* empty; its bounds and noise cover every shard */
} merge_state;

static mmpm_status open_shard(merge_state *const state, const size_t index,
                              mmpm_error *const error) {
    intake_close(&state->open);
    state->at = index;
    return intake_open(state->shards[index].path, &state->open, error);
}

/* One release states the same noise for every shard of a job, unless it took over an earlier one's
 * work. Joining such equals would only raise the bound. */
static mmpm_status cover_noise(merge_state *const state, shard *const added,
                               mmpm_error *const error) {
    if (added->file.version > 1) {
        TRY(digest_batch(state->open.like, added->noise, error));
    }
    for (const shard *earlier = state->shards; earlier < added; earlier++) {
        if (memcmp(earlier->noise, added->noise, LABEL_PART) == 0) {
            return MMPM_OK;
        }
    }
    if (state->like == NULL) {
        return mmpm_reader_read(state->open.reader, 0, 0, &state->like, error);
    }
    const mmpm_batch *const both[] = {state->like, state->open.like};
    mmpm_batch *joined = NULL;
    TRY(mmpm_join(both, 2, 0, &joined, error));
    mmpm_batch_free(state->like);
    state->like = joined;
    return MMPM_OK;
}

static mmpm_status add_shard(const char *const path, merge_state *const state,
                             mmpm_error *const error) {
    shard *const added = &state->shards[state->count];
    added->path = path;
    TRY(open_shard(state, state->count++, error));
    added->file = state->open.file;
    const job_label label = label_of(&added->file);
    if (label_is_blank(&label)) {
        return FAIL(error, MMPM_ERROR_MISMATCH,
                    "%s is not a shard; merge takes the outputs of bootstrap --shard", path);
    }
    if (state->count == 1) {
        state->label = label;
        return cover_noise(state, added, error);
    }
    const char *const difference =
        label_foreign(&added->file, state->shards[0].file.key_id, &state->label);
    if (difference != NULL) {
        return FAIL(error, MMPM_ERROR_MISMATCH,
                    "%s is a foreign shard: it was made with a different %s from %s", path,
                    difference, state->shards[0].path);
    }
    if (added->file.form != state->shards[0].file.form) {
        return FAIL(error, MMPM_ERROR_MISMATCH,
                    "only one of %s and %s is packed; give every shard --packed, or none", path,
                    state->shards[0].path);
    }
    label_merge(&state->label, &added->file);
    return cover_noise(state, added, error);
}

static int by_position(const void *const one, const void *const other) {
    const mmpm_file_info *const a = &((const shard *)one)->file;
    const mmpm_file_info *const b = &((const shard *)other)->file;
    return a->first != b->first ? (a->first > b->first) - (a->first < b->first)
                                : (a->count > b->count) - (a->count < b->count);
}

static mmpm_status check_coverage(const merge_state *const state, mmpm_error *const error) {
    const uint64_t total = state->shards[0].file.total;
    uint64_t covered = 0;
    for (size_t i = 0; i <= state->count; i++) {
        const uint64_t next = i < state->count ? state->shards[i].file.first : total;
        if (next > covered) {
            return FAIL(error, MMPM_ERROR_MISMATCH,
                        "a shard is missing: none holds ciphertexts %" PRIu64 " to %" PRIu64
                        " of %" PRIu64 ", which come %s %s",
                        covered, next - 1, total, i == 0 ? "before" : "after",
                        state->shards[i == 0 ? 0 : i - 1].path);
        }
        if (next < covered) {
            return FAIL(error, MMPM_ERROR_MISMATCH,
                        "a shard is repeated: %s overlaps %s; give each shard of one split once",
                        state->shards[smaller(i, state->count - 1)].path,
                        state->shards[i - 1].path);
        }
        covered += i < state->count ? state->shards[i].file.count : 0;
    }
    return MMPM_OK;
}

static mmpm_status copy_piece(void *const context, const mmpm_batch *const like,
                              const uint64_t first, const size_t count, mmpm_batch **const piece,
                              mmpm_error *const error) {
    merge_state *const state = context;
    if (like == NULL) {
        *piece = state->like;
        state->like = NULL;
        return MMPM_OK;
    }
    const mmpm_file_info *file = &state->shards[state->at].file;
    while (first >= file->first + file->count) {
        TRY(open_shard(state, state->at + 1, error));
        file = &state->shards[state->at].file;
        if (state->open.file.first != file->first ||
            memcmp(state->open.file.label, file->label, MMPM_LABEL_BYTES) != 0) {
            return FAIL(error, MMPM_ERROR_MISMATCH, "%s was replaced during the merge",
                        state->open.path);
        }
    }
    const uint64_t offset = first - file->first;
    return mmpm_reader_read(state->open.reader, offset, smaller(count, file->count - offset), piece,
                            error);
}

static mmpm_status merge_files(const arguments *const given, merge_state *const state,
                               mmpm_error *const error) {
    if (state->shards == NULL) {
        return OUT_OF_MEMORY(error, "the shards");
    }
    for (size_t i = 0; i < given->count; i++) {
        if (argument_is(&given->items[i], "input")) {
            TRY(add_shard(given->items[i].text, state, error));
        }
    }
    qsort(state->shards, state->count, sizeof *state->shards, by_position);
    TRY(check_coverage(state, error));
    TRY(open_shard(state, 0, error));
    warn_if_weak(intake_params(&state->open));
    const stream_recipe recipe = {.shape = state->shards[0].file.shape,
                                  .label = (const uint8_t *)&state->label,
                                  .make = copy_piece,
                                  .context = state};
    return stream_write(argument_text(given, "output"), &recipe, error);
}

static mmpm_status run(const arguments *const given, mmpm_error *const error) {
    merge_state state = {.shards = calloc(given->count, sizeof(shard))};
    const mmpm_status status = merge_files(given, &state, error);
    mmpm_batch_free(state.like);
    intake_close(&state.open);
    free(state.shards);
    return status;
}

static const option OPTIONS[] = {
    FLAG_INPUT("SHARD", "the outputs of bootstrap --shard, in any order",
               REQUIRED | REPEATED | OPERAND),
    FLAG_OUTPUT("FILE", "where to write the whole result", REQUIRED | STANDARD),
    END_OF_OPTIONS,
};

const command MERGE = {
    .name = "merge",
    .summary = "join the shards of a bootstrap job",
    .usage = "-o Y.ct SHARD...",
    .description = "Joins shards into the file that one unsharded run would have written. A "
                   "missing, repeated or foreign shard is refused. Shards may come from different "
                   "kernels and releases.",
    .example = "mmpm merge -o y.ct y.0.ct y.1.ct y.2.ct",
    .options = OPTIONS,
    .run = run,
};
