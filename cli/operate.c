#include "cli/operate.h"

#include "base/error.h"
#include "cli/report.h"
#include "cli/stream.h"
#include "io/stop.h"

#include <stdlib.h>

typedef struct operation_state {
    size_t count;
    intake *inputs;
    mmpm_batch **operands; /* their outlines */
    mmpm_evaluator *unpacker;
    mmpm_batch *results[2];
    mmpm_writer *writer;
} operation_state;

static mmpm_status read_piece(void *const context, const size_t operand, const uint64_t first,
                              const size_t count, mmpm_batch **const piece,
                              mmpm_error *const error) {
    const operation_state *const state = context;
    TRY(stop_check(error));
    return intake_read(&state->inputs[operand], first, count, piece, error);
}

static mmpm_status write_piece(void *const context, const mmpm_batch *const piece,
                               mmpm_error *const error) {
    return mmpm_writer_append(((const operation_state *)context)->writer, piece, error);
}

static mmpm_status open_operand(const arguments *const given, const char *const path,
                                operation_state *const state, mmpm_error *const error) {
    intake *const in = &state->inputs[state->count];
    mmpm_batch **const outline = &state->operands[state->count++];
    TRY(intake_open(path, in, error));
    TRY(intake_check_whole(in, error));
    TRY(intake_unpack(given, in, &state->unpacker, error));
    TRY(mmpm_outline(in->like, &in->file.shape, outline, error));
    mmpm_batch_place(*outline, 0);
    return MMPM_OK;
}

static mmpm_status run(const arguments *const given, const char *const name,
                       const array_operation operate, const void *const context,
                       operation_state *const state, mmpm_error *const error) {
    if (state->inputs == NULL || state->operands == NULL) {
        return OUT_OF_MEMORY(error, "the inputs");
    }
    for (size_t i = 0; i < given->count; i++) {
        if (argument_is(&given->items[i], name)) {
            TRY(open_operand(given, given->items[i].text, state, error));
        }
    }
    warn_if_weak(intake_params(&state->inputs[0]));
    const mmpm_batch *const *const operands = (const mmpm_batch *const *)state->operands;
    TRY(operate(context, operands, NULL, &state->results[0], error));
    const mmpm_shape shape = batch_info_of(state->results[0]).shape;
    TRY(stream_open(argument_text(given, "output"), state->results[0], &shape, NULL, &state->writer,
                    error));
    const mmpm_streams streams = {read_piece, write_piece, state};
    TRY(operate(context, operands, &streams, &state->results[1], error));
    TRY(stop_check(error));
    return mmpm_writer_finish(state->writer, error);
}

mmpm_status operate_on_files(const arguments *const given, const char *const name,
                             const array_operation operate, const void *const context,
                             mmpm_error *const error) {
    const size_t count = argument_count(given, name);
    operation_state state = {.inputs = calloc(count, sizeof(intake)),
                             .operands = calloc(count, sizeof(mmpm_batch *))};
    const mmpm_status status = run(given, name, operate, context, &state, error);
    mmpm_writer_free(state.writer);
    mmpm_batch_free(state.results[0]);
    mmpm_batch_free(state.results[1]);
    for (size_t i = 0; i < state.count; i++) {
        mmpm_batch_free(state.operands[i]);
        intake_close(&state.inputs[i]);
    }
    mmpm_evaluator_free(state.unpacker);
    free(state.operands);
    free(state.inputs);
    return status;
}

mmpm_status read_array(const char *const path, array_file *const file, mmpm_error *const error) {
    TRY(file_fault(array_read(path, file, error)));
    if (file->note.message[0] != '\0') {
        say("note: %s", file->note.message);
    }
    return MMPM_OK;
}

mmpm_status read_clear(const argument *const item, array_file *const file,
                       mmpm_error *const error) {
    static const int64_t zero = 0;
    if (item != NULL && item->array != NULL) {
        return read_array(item->array, file, error);
    }
    file->array = (mmpm_array){.values = item == NULL ? &zero : &item->integer};
    return MMPM_OK;
}
