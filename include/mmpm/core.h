/* Errors, the version and the opaque types. mmpm.h states the conventions. */
#ifndef MMPM_CORE_H
#define MMPM_CORE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
#define MMPM_API extern "C" __attribute__((visibility("default")))
#else
#define MMPM_API __attribute__((visibility("default")))
#endif

/* mmpm_plan_options options = MMPM_INIT(mmpm_plan_options); */
#ifdef __cplusplus
extern "C++" template <typename T>
#if __cplusplus >= 201402L
constexpr
#endif
T mmpm_sized() {
    T zeroed = T();
    zeroed.size = sizeof(T);
    return zeroed;
}
#define MMPM_INIT(type)                                                                            \
    { mmpm_sized<type>() }
#else
#define MMPM_INIT(type)                                                                            \
    { .size = sizeof(type) }
#endif

#define MMPM_SEED_BYTES 32
#define MMPM_ID_BYTES 16
#define MMPM_MAX_DIMENSIONS 8

typedef enum mmpm_status {
    MMPM_OK = 0,
    MMPM_ERROR_ARGUMENT = 1,     /* a malformed call, or parameters that make no sense */
    MMPM_ERROR_RANGE = 2,        /* a value outside its modulus, or a sum that could leave it */
    MMPM_ERROR_NO_PLAN = 3,      /* no parameters meet the request */
    MMPM_ERROR_INSECURE = 4,     /* under 128 bits, and not allowed to be */
    MMPM_ERROR_NOISE = 5,        /* the result would miss the failure target */
    MMPM_ERROR_MISMATCH = 6,     /* objects of different key sets, moduli or lengths */
    MMPM_ERROR_MEMORY = 7,       /* an allocation failed, or would */
    MMPM_ERROR_IO = 8,           /* the system refused a read or a write */
    MMPM_ERROR_EXISTS = 9,       /* the output would replace a file that must stay */
    MMPM_ERROR_FILE_KIND = 10,   /* not an mmpm file, or not the kind asked for */
    MMPM_ERROR_VERSION = 11,     /* written by, or compiled for, a newer release */
    MMPM_ERROR_TRUNCATED = 12,   /* the file ends early */
    MMPM_ERROR_CORRUPT = 13,     /* a checksum or a stored field is wrong */
    MMPM_ERROR_LIMIT = 14,       /* past a documented limit */
    MMPM_ERROR_UNSUPPORTED = 15, /* this CPU or build cannot do it */
    MMPM_ERROR_CANCELLED = 16,   /* the progress callback asked to stop */
    MMPM_ERROR_SYSTEM = 17       /* a dependency or a self-check failed */
} mmpm_status;

typedef struct mmpm_error {
    mmpm_status status;
    char message[508]; /* the cause and, where there is one, the remedy */
} mmpm_error;

/* The lengths of an array's axes. Elements lie in C's order, in which the last index changes
 * fastest. An array with no dimensions has one element. */
typedef struct mmpm_shape {
    uint32_t dimensions;
    uint64_t lengths[MMPM_MAX_DIMENSIONS];
} mmpm_shape;

/* Integers in the clear. */
typedef struct mmpm_array {
    const int64_t *values;
    mmpm_shape shape;
} mmpm_array;

typedef struct mmpm_params mmpm_params;
typedef struct mmpm_secret_key mmpm_secret_key;
typedef struct mmpm_public_key mmpm_public_key; /* with which anyone can encrypt */
typedef struct mmpm_eval_key mmpm_eval_key;     /* public; compact, as it is stored and sent */
typedef struct mmpm_evaluator mmpm_evaluator;   /* an evaluation key expanded for one kernel */
typedef struct mmpm_batch mmpm_batch;           /* ciphertexts that share an encoding */
typedef struct mmpm_table mmpm_table;

/* "MAJOR.MINOR.PATCH" */
MMPM_API const char *mmpm_version(void);

/* The enumerator's name, such as "MMPM_ERROR_RANGE". */
MMPM_API const char *mmpm_status_name(mmpm_status status);

#endif
