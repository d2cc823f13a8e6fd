/* Ciphertext files, taken a piece at a time so that their size does not matter. */
#ifndef MMPM_CLI_STREAM_H
#define MMPM_CLI_STREAM_H

#include "cli/options.h"

#include <mmpm/mmpm.h>

static inline uint64_t smaller(const uint64_t a, const uint64_t b) { return a < b ? a : b; }
static inline uint64_t larger(const uint64_t a, const uint64_t b) { return a > b ? a : b; }

/* n + 1 */
size_t ciphertext_words(const mmpm_params *params);

/* A file that is read; "-" is standard input. Start it at zero. */
typedef struct intake {
    const char *path;
    mmpm_reader *reader;
    mmpm_file_info file;
    mmpm_batch *like;               /* empty; it has the file's parameters and encoding */
    const mmpm_evaluator *unpacker; /* if not NULL, packed pieces are unpacked as they are read */
    uint32_t threads;
} intake;

mmpm_status intake_open(const char *path, intake *in, mmpm_error *error);
void intake_close(intake *in);
const mmpm_params *intake_params(const intake *in);
bool intake_is_shard(const intake *in);

/* That of the array; a shard is a list. */
mmpm_shape intake_shape(const intake *in);

/* A shard is part of a result, so it is refused as the input of more work. */
mmpm_status intake_check_whole(const intake *in, mmpm_error *error);
void intake_warn_if_shard(const intake *in);

/* Refuses a key file of another kind or key set, from its header alone. */
mmpm_status intake_check_key(const intake *in, const char *key_path, mmpm_file_kind kind,
                             mmpm_error *error);

/* Loads and expands the key of --eval, with the kernel and threads of the flags. */
mmpm_status evaluator_load(const arguments *given, mmpm_evaluator **evaluator, mmpm_error *error);

/* Has a packed file read as full ciphertexts, by the key of --eval, or says that it needs one. The
 * evaluator is loaded unless it has been, and is the caller's to free. */
mmpm_status intake_unpack(const arguments *given, intake *in, mmpm_evaluator **evaluator,
                          mmpm_error *error);

mmpm_status intake_read(const intake *in, uint64_t first, size_t count, mmpm_batch **piece,
                        mmpm_error *error);

/* Calls `visit` on each piece in order; `first` is its place in the file. */
typedef mmpm_status (*piece_visitor)(void *context, const mmpm_batch *piece, uint64_t first,
                                     mmpm_error *error);
mmpm_status intake_visit(const intake *in, piece_visitor visit, void *context, mmpm_error *error);

/* Makes from 1 to `count` ciphertexts, in whole blocks unless they are the last, from `first` on.
 * `like` is NULL in the first call, which asks for none, and afterwards is that call's result. */
typedef mmpm_status (*piece_maker)(void *context, const mmpm_batch *like, uint64_t first,
                                   size_t count, mmpm_batch **piece, mmpm_error *error);

typedef struct stream_recipe {
    mmpm_shape shape;
    size_t batches;       /* that `make` holds besides its result; they make the pieces smaller */
    const uint8_t *label; /* may be NULL */
    piece_maker make;
    void *context;
} stream_recipe;

/* Writes a whole file, or leaves none. "-" is standard output. */
mmpm_status stream_write(const char *path, const stream_recipe *recipe, mmpm_error *error);

/* The writer of a whole array. */
mmpm_status stream_open(const char *path, const mmpm_batch *like, const mmpm_shape *shape,
                        const uint8_t *label, mmpm_writer **writer, mmpm_error *error);

#endif
