#include "io/array.h"

#include "base/error.h"
#include "base/shape.h"
#include "io/integers.h"

static const uint64_t max_elements = UINT64_C(1) << 28;

static mmpm_status read_all(integer_reader *const reader, array_file *const file,
                            mmpm_error *const error) {
    mmpm_shape *const shape = &file->array.shape;
    TRY(integers_gather(reader, max_elements, &file->storage, NULL, error));
    file->array.values = buffer_integers(&file->storage);
    *shape = integers_shape(reader);
    if (integers_are_rows(reader) && (shape->lengths[0] == 1 || shape->lengths[1] == 1)) {
        file->is_one_line = shape->lengths[1] > 1;
        *shape = shape_of_list(shape_count(shape));
    }
    if (integers_are_rows(reader) && shape_count(shape) == 0) {
        error_set(error, MMPM_ERROR_ARGUMENT, "%s has no values", integers_name(reader));
        integers_list_doubts(reader, error);
        return MMPM_ERROR_ARGUMENT;
    }
    integers_list_doubts(reader, &file->note);
    if (file->note.message[0] != '\0') {
        error_prepend(&file->note, "%s has the shape %s", integers_name(reader),
                      shape_shown(shape).text);
    }
    return MMPM_OK;
}

mmpm_status array_read(const char *const path, array_file *const file, mmpm_error *const error) {
    *file = (array_file){0};
    integer_reader *reader = NULL;
    TRY(integers_open(path, &(column_choice){.kind = CHOOSE_ALL}, &reader, error));
    const mmpm_status status = read_all(reader, file, error);
    integers_free(reader);
    return status;
}

void array_free(array_file *const file) {
    bytes_free(&file->storage);
    *file = (array_file){0};
}

void array_fit_product(array_file *const file, const uint64_t length) {
    if (file->is_one_line && length == 1) {
        file->array.shape = (mmpm_shape){2, {1, shape_count(&file->array.shape)}};
    }
}
