/* Which noises are independent. docs/noise.md gives the rules and their reasons.
 *
 * Noise comes into being at a root: an encryption, a look-up, or unpacking. Different roots are
 * independent by construction, because a root also chooses the randomness of what it names. */
#ifndef MMPM_ENGINE_BATCH_LINEAGE_H
#define MMPM_ENGINE_BATCH_LINEAGE_H

#include <mmpm/core.h>

#include <string.h>

/* A digest of how a batch was made, the same for all the pieces of one array. Any value is safe:
 * equal identities only make later look-ups count as related. */
typedef struct identity {
    uint8_t bytes[16];
} identity;

static inline bool identity_equal(const identity a, const identity b) {
    return memcmp(a.bytes, b.bytes, sizeof a.bytes) == 0;
}

/* The identity of what is made from `from` in a way that `bytes` describe. */
identity identity_with(identity from, const void *bytes, size_t count);
identity identity_with_word(identity from, uint64_t word);
identity identity_with_words(identity from, const uint64_t *words, size_t count);
identity identity_with_array(identity from, const mmpm_array *array);

/* The same with the name of an operation. */
identity identity_after(identity from, const char *operation);

enum { LINEAGE_ROOTS = 48 };

/* The roots whose noise a batch holds. Two batches are independent if they share none. */
typedef struct lineage {
    uint32_t count; /* 0 if they are unknown: such a batch is related to every batch */
    uint64_t roots[LINEAGE_ROOTS];
} lineage;

static inline bool lineage_is_known(const lineage *const descent) { return descent->count > 0; }

/* Of noise that arose in the operation which made a batch of this identity. */
lineage lineage_from(identity made);

bool lineage_related(const lineage *a, const lineage *b);

/* Whether all that is related to `part` is related to `whole`. */
bool lineage_covers(const lineage *whole, const lineage *part);

/* Adds the other's roots. More than there is room for make the lineage unknown. */
void lineage_join(const lineage *other, lineage *descent);

#endif
