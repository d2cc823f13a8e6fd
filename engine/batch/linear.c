#include "engine/batch/linear.h"

#include "base/error.h"
#include "base/numbers.h"
#include "engine/batch/encoding.h"
#include "engine/keys/lwe.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LIMIT_TERMS = 1 << 12 };

/* Holds any sum of 2^12 products of a 64-bit weight and a 21-bit value. */
typedef struct interval {
    wide_int min;
    wide_int max;
} interval;

static uint64_t scale_of(const mmpm_batch *const batch) {
    return params_scale(&batch->params.spec, batch->encoding.modulus);
}

static uint64_t residue(const wide_int x, const uint64_t scale) {
    return (uint64_t)((x % (wide_int)scale + (wide_int)scale) % (wide_int)scale);
}

/* Messages count modulo the scale, so the smallest congruent weight gives the same sum. */
static int64_t least_weight(const mmpm_term *const term) {
    const uint64_t scale = scale_of(term->batch);
    const uint64_t weight = residue(term->weight, scale);
    return (int64_t)weight - (weight > scale / 2 ? (int64_t)scale : 0);
}

static mmpm_status check_term(const mmpm_batch *const batch, const size_t number,
                              const mmpm_batch *const first, mmpm_error *const error) {
    TRY(batch_check_key(batch, &first->params, first->key_id, error));
    if (batch->encoding.modulus != first->encoding.modulus) {
        return FAIL(error, MMPM_ERROR_MISMATCH,
                    "term %zu has modulus %" PRIu64 " and term 1 has %" PRIu64 "; encrypt them "
                    "with one modulus, or bootstrap one through a table with the other's",
                    number, batch->encoding.modulus, first->encoding.modulus);
    }
    if (batch->count != first->count) {
        return FAIL(error, MMPM_ERROR_MISMATCH,
                    "term %zu has %zu ciphertexts and term 1 has %zu; a sum needs equal numbers",
                    number, batch->count, first->count);
    }
    return MMPM_OK;
}

static mmpm_status check_terms(const mmpm_term *const terms, const size_t count,
                               mmpm_error *const error) {
    if (count == 0) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "a sum needs at least one term");
    }
    if (count > LIMIT_TERMS) {
        return FAIL(error, MMPM_ERROR_LIMIT, "a sum has at most %d terms, not %zu; add in stages",
                    LIMIT_TERMS, count);
    }
    for (size_t i = 0; i < count; i++) {
        REQUIRE(terms[i].batch);
        TRY(check_term(terms[i].batch, i + 1, terms[0].batch, error));
    }
    return MMPM_OK;
}

static interval sum_reach(const mmpm_term *const terms, const size_t count,
                          const int64_t constant) {
    interval reach = {constant, constant};
    for (size_t i = 0; i < count; i++) {
        const mmpm_bounds bounds = terms[i].batch->encoding.bounds;
        const wide_int weight = terms[i].weight;
        reach.min += weight * (weight < 0 ? bounds.max : bounds.min);
        reach.max += weight * (weight < 0 ? bounds.min : bounds.max);
    }
    return reach;
}

static bool fits(const interval reach, const uint64_t modulus, const bool is_signed) {
    const mmpm_bounds range = encoding_range(modulus, is_signed);
    return reach.min >= range.min && reach.max <= range.max;
}

static bool any_signed(const mmpm_term *const terms, const size_t count) {
    bool found = false;
    for (size_t i = 0; i < count; i++) {
        found = found || terms[i].batch->encoding.is_signed;
    }
    return found;
}

static mmpm_status bound_values(const mmpm_term *const terms, const size_t count,
                                const mmpm_linear_options *const options, encoding *const kind,
                                mmpm_error *const error) {
    const bool wraps = terms[0].batch->params.spec.domain == MMPM_DOMAIN_FULL;
    const interval reach = sum_reach(terms, count, options->constant);
    kind->is_signed = options->sign == MMPM_SIGN_SIGNED;
    if (options->sign == MMPM_SIGN_AUTO) {
        const bool usual = any_signed(terms, count);
        const bool change =
            !wraps && !fits(reach, kind->modulus, usual) && fits(reach, kind->modulus, !usual);
        kind->is_signed = usual != change;
    }
    kind->bounds = encoding_range(kind->modulus, kind->is_signed);
    if (fits(reach, kind->modulus, kind->is_signed)) {
        kind->bounds = (mmpm_bounds){(int64_t)reach.min, (int64_t)reach.max};
    } else if (!wraps) {
        return FAIL(error, MMPM_ERROR_RANGE,
                    "the sum could be anything from %.15g to %.15g, which overflows the padded "
                    "range %" PRId64 " to %" PRId64 "; declare tighter bounds when encrypting, use "
                    "a larger modulus, or use keys for the full domain, where sums wrap",
                    (double)reach.min, (double)reach.max, kind->bounds.min, kind->bounds.max);
    }
    return MMPM_OK;
}

static bool has_root(const lineage *const descent, const uint64_t root) {
    for (uint32_t i = 0; i < descent->count; i++) {
        if (descent->roots[i] == root) {
            return true;
        }
    }
    return false;
}

static bool related(const lineage *const a, const lineage *const b) {
    for (uint32_t i = 0; i < a->count; i++) {
        if (has_root(b, a->roots[i])) {
            return true;
        }
    }
    return false;
}

static void lineage_join(const lineage *const other, lineage *const descent) {
    if (!lineage_is_known(other)) {
        *descent = lineage_unknown();
    }
    for (uint32_t i = 0; lineage_is_known(descent) && i < other->count; i++) {
        if (has_root(descent, other->roots[i])) {
            continue;
        }
        if (descent->count == LINEAGE_ROOTS) {
            *descent = lineage_unknown();
        } else {
            descent->roots[descent->count++] = other->roots[i];
        }
    }
}

typedef struct share {
    const lineage *descent;
    double sigma;
} share;

/* Deviations add within a family, the shares that common roots connect, and variances add between
 * families. The shares are reordered so that each family grows in place. */
static double combine_families(share *const shares, const size_t count) {
    double variance = 0;
    size_t member = 0;
    while (member < count) {
        double sigma = 0;
        for (size_t end = member + 1; member < end; member++) {
            sigma += shares[member].sigma;
            for (size_t other = end; other < count; other++) {
                if (related(shares[member].descent, shares[other].descent)) {
                    const share relative = shares[other];
                    shares[other] = shares[end];
                    shares[end++] = relative;
                }
            }
        }
        variance += sigma * sigma;
    }
    return sqrt(variance);
}

/* Terms of unknown lineage add to the rest by the triangle inequality, which always holds. */
static mmpm_status bound_noise(const mmpm_term *const terms, const size_t count,
                               encoding *const kind, mmpm_error *const error) {
    share *const shares = malloc(count * sizeof *shares);
    if (shares == NULL) {
        return OUT_OF_MEMORY(error, "the terms of a sum");
    }
    size_t known = 0;
    double unknown_sigma = 0;
    for (size_t i = 0; i < count; i++) {
        const encoding *const term = &terms[i].batch->encoding;
        const double sigma = fabs((double)least_weight(terms + i)) * term->sigma;
        if (sigma == 0) {
            continue;
        }
        lineage_join(&term->lineage, &kind->lineage);
        if (lineage_is_known(&term->lineage)) {
            shares[known++] = (share){&term->lineage, sigma};
        } else {
            unknown_sigma += sigma;
        }
    }
    kind->sigma = fmax(combine_families(shares, known) + unknown_sigma, LEAST_SIGMA);
    free(shares);
    return MMPM_OK;
}

/* An even weight clears low bits of the mask, which makes its grid coarser. Independent terms keep
 * the finest of their grids. Related ones, such as x + x, can cancel down to the coarsest, and
 * their weights can add up to any power of two within their total. */
static uint32_t sum_word_bits(const mmpm_term *const terms, const size_t count,
                              const lineage *const descent) {
    int64_t finest = 1;
    int64_t coarsest = 64;
    uint64_t total = 0;
    size_t roots = 0;
    size_t live = 0;
    for (size_t i = 0; i < count; i++) {
        const uint64_t weight = (uint64_t)llabs(least_weight(terms + i));
        if (weight != 0) {
            const int64_t own = terms[i].batch->encoding.word_bits;
            const int64_t left = own - __builtin_ctzll(weight);
            finest = left > finest ? left : finest;
            coarsest = own < coarsest ? own : coarsest;
            total += weight;
            roots += terms[i].batch->encoding.lineage.count;
            live++;
        }
    }
    if (live < 2 || (lineage_is_known(descent) && roots == descent->count)) {
        return (uint32_t)finest;
    }
    const int64_t left = coarsest - log2_floor(total);
    return left > 1 ? (uint32_t)left : 1;
}

/* The phase that the constant adds, with every term's offset taken out and the sum's put in. */
static uint64_t constant_phase(const mmpm_term *const terms, const size_t count,
                               const int64_t constant, const mmpm_batch *const sum) {
    const uint64_t modulus = sum->encoding.modulus;
    wide_int message = (wide_int)constant - encoding_lowest(modulus, sum->encoding.is_signed);
    for (size_t i = 0; i < count; i++) {
        message += (wide_int)terms[i].weight *
                   encoding_lowest(modulus, terms[i].batch->encoding.is_signed);
    }
    return lwe_encode(residue(message, scale_of(sum)), scale_of(sum));
}

static void add_terms(const mmpm_term *const terms, const size_t count, const int64_t constant,
                      mmpm_batch *const sum) {
    const size_t width = sum->params.spec.n + 1;
    const size_t length = sum->count * width;
    uint64_t *const words = sum->words;
    memset(words, 0, length * sizeof *words);
    const uint64_t phase = constant_phase(terms, count, constant, sum);
    for (size_t body = width - 1; body < length; body += width) {
        words[body] = phase;
    }
    for (size_t i = 0; i < count; i++) {
        const uint64_t weight = (uint64_t)least_weight(terms + i);
        const uint64_t *const term = terms[i].batch->words;
        for (size_t j = 0; j < length; j++) {
            words[j] += weight * term[j];
        }
    }
}

mmpm_status linear_sum(const mmpm_term *const terms, const size_t count,
                       const mmpm_linear_options *const options, mmpm_batch **const sum,
                       mmpm_error *const error) {
    TRY(encoding_check_sign(options->sign, error));
    TRY(check_terms(terms, count, error));
    const mmpm_batch *const first = terms[0].batch;
    encoding kind = {.modulus = first->encoding.modulus};
    TRY(bound_values(terms, count, options, &kind, error));
    TRY(bound_noise(terms, count, &kind, error));
    kind.word_bits = sum_word_bits(terms, count, &kind.lineage);
    TRY(encoding_check_usable(&first->params.spec, &kind, "the sum is too noisy", error));
    mmpm_batch *made = NULL;
    TRY(batch_new(&first->params, first->key_id, &kind, first->count, &made, error));
    add_terms(terms, count, options->constant, made);
    *sum = made;
    return MMPM_OK;
}
