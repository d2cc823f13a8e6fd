/* Key and ciphertext files; docs/formats.md gives their layout.
 *
 * A file is written under another name, synced and renamed. A key replaces no file unless `replace`
 * is set, and ciphertexts never replace a key. Ciphertext files are read and written in pieces, so
 * they may exceed memory. */
#ifndef MMPM_FILES_H
#define MMPM_FILES_H

#include <mmpm/batch.h>

#define MMPM_LABEL_BYTES 64
#define MMPM_DIGEST_BYTES 32

typedef enum mmpm_file_kind {
    MMPM_FILE_SECRET_KEY = 1,
    MMPM_FILE_EVAL_KEY = 2,
    MMPM_FILE_CIPHERTEXTS = 3,
    MMPM_FILE_PUBLIC_KEY = 4
} mmpm_file_kind;

typedef struct mmpm_file_info {
    size_t size;
    mmpm_file_kind kind;
    uint32_t version;
    uint64_t bytes;
    uint8_t key_id[MMPM_ID_BYTES];
    /* Ciphertext files only. A shard holds `count` of a job's `total`, starting at `first`. */
    uint64_t count;
    uint64_t first;
    uint64_t total;
    uint8_t label[MMPM_LABEL_BYTES];
    mmpm_shape shape;                         /* of all `total` */
    uint8_t header_digest[MMPM_DIGEST_BYTES]; /* of any file; it does not cover the records */
    uint64_t present; /* the ciphertexts in it so far: `count`, unless it is partial */
    mmpm_form form;
} mmpm_file_info;

typedef struct mmpm_writer_options {
    size_t size;
    uint64_t first;       /* for a shard */
    uint64_t total;       /* for a shard; default: the file's count */
    const uint8_t *label; /* MMPM_LABEL_BYTES bytes that identify the job; default zeros */
    bool resumable;       /* write to PATH.partial, and keep that if the file is not finished */
    bool resume;          /* the same, but go on after the sound ciphertexts already there */
    /* Of all `total`. With it, the pieces must be those of one array, in order. Without it the file
     * has one dimension, and a sum counts its elements as related. The pieces may then come in any
     * order, and from different tables unless the file is a pipe or a device. */
    const mmpm_shape *shape;
} mmpm_writer_options;

typedef struct mmpm_reader mmpm_reader;
typedef struct mmpm_writer mmpm_writer;

/* Reads and checks only the header, so it also describes a partial file. `params` may be NULL. */
MMPM_API mmpm_status mmpm_file_inspect(const char *path, mmpm_file_info *info, mmpm_params **params,
                                       mmpm_error *error);

MMPM_API mmpm_status mmpm_secret_key_save(const mmpm_secret_key *secret, const char *path,
                                          bool replace, mmpm_error *error);
MMPM_API mmpm_status mmpm_secret_key_load(const char *path, mmpm_secret_key **secret,
                                          mmpm_error *error);
MMPM_API mmpm_status mmpm_eval_key_save(const mmpm_eval_key *eval, const char *path, bool replace,
                                        mmpm_error *error);
MMPM_API mmpm_status mmpm_eval_key_load(const char *path, uint32_t threads, mmpm_eval_key **eval,
                                        mmpm_error *error);
MMPM_API mmpm_status mmpm_public_key_save(const mmpm_public_key *key, const char *path,
                                          bool replace, mmpm_error *error);
MMPM_API mmpm_status mmpm_public_key_load(const char *path, mmpm_public_key **key,
                                          mmpm_error *error);

/* A whole batch at once, with its shape. */
MMPM_API mmpm_status mmpm_batch_save(const mmpm_batch *batch, const char *path, mmpm_error *error);
MMPM_API mmpm_status mmpm_batch_load(const char *path, mmpm_batch **batch, mmpm_error *error);

/* The same files in memory. Each *_to_bytes sets `length`, and unless `bytes` is NULL writes that
 * many bytes there, which must be within `capacity`. An outline has a length, but no bytes. A piece
 * of an array comes back without its position: see mmpm_batch_place. */
MMPM_API mmpm_status mmpm_secret_key_to_bytes(const mmpm_secret_key *secret, size_t capacity,
                                              void *bytes, size_t *length, mmpm_error *error);
MMPM_API mmpm_status mmpm_eval_key_to_bytes(const mmpm_eval_key *eval, size_t capacity, void *bytes,
                                            size_t *length, mmpm_error *error);
MMPM_API mmpm_status mmpm_public_key_to_bytes(const mmpm_public_key *key, size_t capacity,
                                              void *bytes, size_t *length, mmpm_error *error);
MMPM_API mmpm_status mmpm_batch_to_bytes(const mmpm_batch *batch, size_t capacity, void *bytes,
                                         size_t *length, mmpm_error *error);
MMPM_API mmpm_status mmpm_bytes_inspect(const void *bytes, size_t length, mmpm_file_info *info,
                                        mmpm_error *error);
MMPM_API mmpm_status mmpm_secret_key_from_bytes(const void *bytes, size_t length,
                                                mmpm_secret_key **secret, mmpm_error *error);
MMPM_API mmpm_status mmpm_eval_key_from_bytes(const void *bytes, size_t length, uint32_t threads,
                                              mmpm_eval_key **eval, mmpm_error *error);
MMPM_API mmpm_status mmpm_public_key_from_bytes(const void *bytes, size_t length,
                                                mmpm_public_key **key, mmpm_error *error);
MMPM_API mmpm_status mmpm_batch_from_bytes(const void *bytes, size_t length, mmpm_batch **batch,
                                           mmpm_error *error);

/* Refuses a file that is shorter or longer than its header says. A pipe is first read to its end,
 * into a nameless file in TMPDIR. */
MMPM_API mmpm_status mmpm_reader_open(const char *path, mmpm_reader **reader, mmpm_error *error);
MMPM_API void mmpm_reader_describe(const mmpm_reader *reader, mmpm_file_info *info);
/* Reads and checks `count` ciphertexts, which may be none, from index `first` in the file. They
 * have one dimension, and are full unless the file is packed. */
MMPM_API mmpm_status mmpm_reader_read(const mmpm_reader *reader, uint64_t first, size_t count,
                                      mmpm_batch **batch, mmpm_error *error);
/* Checks every ciphertext, and gives a digest of the whole file. */
MMPM_API mmpm_status mmpm_reader_verify(const mmpm_reader *reader,
                                        uint8_t digest[MMPM_DIGEST_BYTES], mmpm_error *error);
MMPM_API void mmpm_reader_free(mmpm_reader *reader);

/* Starts a file for `count` ciphertexts of the same kind and form as `like`. Resuming a partial
 * file of another job is MMPM_ERROR_MISMATCH; one of an earlier format is converted first. */
MMPM_API mmpm_status mmpm_writer_open(const char *path, const mmpm_batch *like, uint64_t count,
                                      const mmpm_writer_options *options, mmpm_writer **writer,
                                      mmpm_error *error);
/* The ciphertexts in the file so far, resumed ones included. */
MMPM_API uint64_t mmpm_writer_count(const mmpm_writer *writer);
/* After a failed write, the writer can only be freed. */
MMPM_API mmpm_status mmpm_writer_append(mmpm_writer *writer, const mmpm_batch *batch,
                                        mmpm_error *error);
/* Gives the complete file its name. */
MMPM_API mmpm_status mmpm_writer_finish(mmpm_writer *writer, mmpm_error *error);
/* Removes an unfinished file unless it is resumable. */
MMPM_API void mmpm_writer_free(mmpm_writer *writer);

#endif
