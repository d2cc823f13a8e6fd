#include "engine/batch/terms.h"

#include "base/error.h"
#include "base/shape.h"
#include "engine/batch/reach.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

enum { LIMIT_TERMS = 1 << 12 };

/* Rounding a constant to a word gives less noise than this, and no root. */
static const double ROOTLESS_SIGMA = 0x1p-60;

static const int64_t ZERO = 0;
static const int64_t ONE = 1;

static int64_t array_at(const mmpm_array *const array, const mmpm_shape *const shape,
                        const uint64_t index) {
    return array->values[shape_source(&array->shape, shape, index)];
}

wide_int term_weight(const term *const one, const mmpm_shape *const shape, const uint64_t index) {
    return (wide_int)one->weight * array_at(&one->weights, shape, index);
}

wide_int terms_constant(const weighted_sum *const sum, const mmpm_shape *const shape,
                        const uint64_t index) {
    return (wide_int)sum->constant + array_at(&sum->constants, shape, index);
}

static mmpm_status measure_weights(const uint64_t scale, term *const one, mmpm_error *const error) {
    one->least = UINT64_MAX;
    for (uint64_t i = 0; i < shape_count(&one->weights.shape); i++) {
        const wide_int weight = (wide_int)one->weight * one->weights.values[i];
        if (weight != (int64_t)weight) {
            return FAIL(error, MMPM_ERROR_LIMIT, "a weight times its array must fit in 64 bits");
        }
        const uint64_t size = (uint64_t)llabs(least_weight(weight, scale));
        one->least = min_size(one->least, size);
        one->most = max_size(one->most, size);
        one->twos = (uint32_t)max_size(one->twos, size > 0 ? log2_floor(size & -size) : 0);
    }
    return MMPM_OK;
}

static mmpm_status add_term(const mmpm_term *const given, const mmpm_array *const weights,
                            weighted_sum *const sum, mmpm_error *const error) {
    const mmpm_batch *const batch = given->batch;
    REQUIRE(batch);
    term *const one = &sum->terms[sum->count++];
    *one = (term){.batch = batch, .weight = given->weight, .weights = {.values = &ONE}};
    const mmpm_batch *const first = sum->terms[0].batch;
    TRY(batch_check_key(batch, &first->params, first->key_id, error));
    TRY(batch_check_unpacked(batch, error));
    if (batch->encoding.modulus != first->encoding.modulus) {
        return FAIL(error, MMPM_ERROR_MISMATCH,
                    "term %zu has modulus %" PRIu64 " and term 1 has %" PRIu64 "; encrypt them "
                    "with one modulus, or bootstrap one through a table with the other's",
                    sum->count, batch->encoding.modulus, first->encoding.modulus);
    }
    one->weights = weights != NULL && weights->values != NULL ? *weights : one->weights;
    TRY(shape_broadcast(&batch->shape, &sum->shape, error));
    TRY(shape_broadcast(&one->weights.shape, &sum->shape, error));
    sum->scale = params_scale(&first->params.spec, first->encoding.modulus);
    return measure_weights(sum->scale, one, error);
}

/* Under a very long secret, encryptions and imports are as quiet as constants. */
static bool has_roots(const term *const one) {
    const encoding *const kind = &one->batch->encoding;
    return one->most > 0 &&
           (kind->sigma >= ROOTLESS_SIGMA || kind->sources.fresh + kind->sources.given > 0);
}

/* Puts each term in the family of every earlier one that it is related to. */
static void find_families(weighted_sum *const sum) {
    for (term *one = sum->terms; one < sum->terms + sum->count; one++) {
        const lineage *const descent = &one->batch->encoding.lineage;
        const bool known = has_roots(one) && lineage_is_known(descent);
        one->family = known ? (int32_t)(one - sum->terms) : NO_FAMILY;
        for (const term *other = sum->terms; known && other < one; other++) {
            if (other->family == NO_FAMILY || other->family == one->family ||
                !lineage_related(descent, &other->batch->encoding.lineage)) {
                continue;
            }
            const int32_t kept = other->family < one->family ? other->family : one->family;
            const int32_t lost = other->family + one->family - kept;
            for (term *any = sum->terms; any <= one; any++) {
                any->family = any->family == lost ? kept : any->family;
            }
        }
    }
}

/* Deviations add within a family, and variances between families. The rest add by the triangle
 * inequality, which always holds. `deviations` has one for each term, and is used up. */
static double combine(const weighted_sum *const sum, double *const deviations) {
    double variance = 0;
    double rest = 0;
    for (size_t i = sum->count; i-- > 0;) {
        const int32_t family = sum->terms[i].family;
        if (family == NO_FAMILY) {
            rest += deviations[i];
        } else if ((size_t)family < i) {
            deviations[family] += deviations[i];
        } else {
            variance += deviations[i] * deviations[i];
        }
    }
    return sqrt(variance) + rest;
}

enum { SIGMA, FRESH, LOOKED_UP, GIVEN, MEASURES };

/* Takes bounds and noise element by element, over the shape that the clear arrays span. */
static reach survey(weighted_sum *const sum, const mmpm_shape *const clear, double *const work) {
    reach values = reach_nothing();
    double worst[MEASURES] = {0};
    for (uint64_t index = 0; index < shape_count(clear); index++) {
        const wide_int constant = terms_constant(sum, clear, index);
        reach element = {constant, constant};
        for (size_t i = 0; i < sum->count; i++) {
            const encoding *const kind = &sum->terms[i].batch->encoding;
            const wide_int weight = term_weight(&sum->terms[i], clear, index);
            const double size = fabs((double)least_weight(weight, sum->scale));
            reach_add(weight, kind->bounds, &element);
            work[SIGMA * sum->count + i] = size * kind->sigma;
            work[FRESH * sum->count + i] = size * kind->sources.fresh;
            work[LOOKED_UP * sum->count + i] = size * kind->sources.looked_up;
            work[GIVEN * sum->count + i] = size * kind->sources.given;
        }
        reach_widen(element, &values);
        for (size_t m = 0; m < MEASURES; m++) {
            worst[m] = fmax(worst[m], combine(sum, work + m * sum->count));
        }
    }
    sum->encoding.sigma = worst[SIGMA];
    sum->encoding.sources = (noise_sources){worst[FRESH], worst[LOOKED_UP], worst[GIVEN]};
    return values;
}

/* How often broadcasting repeats each element of a term. */
static double copies(const weighted_sum *const sum, const term *const one) {
    return fmax(1, (double)shape_count(&sum->shape) / fmax(1, (double)one->batch->count));
}

static double joint_sigma(const weighted_sum *const sum, double *const work) {
    for (size_t i = 0; i < sum->count; i++) {
        const term *const one = &sum->terms[i];
        const encoding *const kind = &one->batch->encoding;
        const double joint =
            has_roots(one) ? kind->joint_sigma : kind->sigma * sqrt((double)LIMIT_ELEMENTS);
        work[i] = (double)one->most * joint * sqrt(copies(sum, one));
    }
    return combine(sum, work);
}

/* Whether no other term can cancel this one. */
static bool stands_alone(const weighted_sum *const sum, const term *const one) {
    for (const term *other = sum->terms; other < sum->terms + sum->count; other++) {
        if (other != one && has_roots(other) &&
            (other->family == one->family || other->family == NO_FAMILY ||
             one->family == NO_FAMILY)) {
            return false;
        }
    }
    return true;
}

/* An even weight clears low bits of the mask, which makes its grid coarser. Independent terms keep
 * the finest of their grids. Related ones, such as x + x, can cancel down to the coarsest, and
 * their weights can add up to any power of two within their total. */
static uint32_t word_bits(const weighted_sum *const sum) {
    int64_t sure = 0;   /* the finest grid of a term that every element has */
    int64_t least = 64; /* the coarsest of any term */
    int64_t coarsest = 64;
    uint64_t total = 0;
    bool independent = true;
    for (const term *one = sum->terms; one < sum->terms + sum->count; one++) {
        if (has_roots(one)) {
            const int64_t own = one->batch->encoding.word_bits;
            const int64_t left = own - one->twos;
            sure = one->least > 0 && left > sure ? left : sure;
            least = left < least ? left : least;
            coarsest = own < coarsest ? own : coarsest;
            total += one->most;
            independent = independent && stands_alone(sum, one);
        }
    }
    const int64_t left = !independent ? coarsest - log2_floor(total) : sure > least ? sure : least;
    return left > 1 ? (uint32_t)left : 1;
}

/* One term of distinct elements that nothing cancels keeps the sums distinct. Otherwise they have
 * positions if they are an array, and not perhaps a piece of a list. */
static repetition find_repeats(const weighted_sum *const sum, const mmpm_shape *const clear) {
    bool numbered = clear->dimensions > 0 || sum->shape.dimensions != 1;
    for (const term *one = sum->terms; one < sum->terms + sum->count; one++) {
        const repetition own = one->batch->encoding.repeats;
        if (own == REPEATS_NONE && one->least > 0 && copies(sum, one) == 1 &&
            stands_alone(sum, one)) {
            return REPEATS_NONE;
        }
        numbered = numbered || own == REPEATS_NUMBERED || copies(sum, one) > 1;
    }
    return numbered ? REPEATS_NUMBERED : REPEATS_POSSIBLE;
}

static void trace_origin(weighted_sum *const sum) {
    encoding *const kind = &sum->encoding;
    identity made = identity_after(identity_with_array((identity){{0}}, &sum->constants), "linear");
    made = identity_with_word(made, (uint64_t)sum->constant);
    bool first = true;
    for (const term *one = sum->terms; one < sum->terms + sum->count; one++) {
        const encoding *const from = &one->batch->encoding;
        made = identity_with(made, &from->identity, sizeof from->identity);
        made = identity_with_array(identity_with_word(made, (uint64_t)one->weight), &one->weights);
        if (has_roots(one)) {
            kind->lineage = first ? from->lineage : kind->lineage;
            lineage_join(&from->lineage, &kind->lineage);
            first = false;
        }
    }
    kind->identity = made;
}

static mmpm_status describe(weighted_sum *const sum, const mmpm_sign sign, double *const work,
                            mmpm_error *const error) {
    mmpm_shape clear = sum->constants.shape;
    bool any_signed = false;
    for (const term *one = sum->terms; one < sum->terms + sum->count; one++) {
        TRY(shape_broadcast(&one->weights.shape, &clear, error));
        any_signed = any_signed || one->batch->encoding.is_signed;
    }
    const mmpm_batch *const first = sum->terms[0].batch;
    find_families(sum);
    sum->encoding = (encoding){.modulus = first->encoding.modulus,
                               .word_bits = word_bits(sum),
                               .joint_sigma = joint_sigma(sum, work),
                               .repeats = find_repeats(sum, &clear)};
    trace_origin(sum);
    const reach values = survey(sum, &clear, work);
    return reach_settle(&first->params.spec, values, sign, any_signed, &sum->encoding, error);
}

mmpm_status terms_describe(const mmpm_term *const terms, const size_t count,
                           const mmpm_linear_options *const options, weighted_sum *const sum,
                           mmpm_error *const error) {
    *sum = (weighted_sum){.constant = options->constant, .constants = {.values = &ZERO}};
    if (count == 0) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "a sum needs at least one term");
    }
    if (count > LIMIT_TERMS) {
        return FAIL(error, MMPM_ERROR_LIMIT, "a sum has at most %d terms, not %zu; add in stages",
                    LIMIT_TERMS, count);
    }
    sum->terms = malloc(count * sizeof *sum->terms);
    if (sum->terms == NULL) {
        return OUT_OF_MEMORY(error, "the terms of a sum");
    }
    for (size_t i = 0; i < count; i++) {
        TRY(add_term(&terms[i], options->weights ? &options->weights[i] : NULL, sum, error));
    }
    if (options->constants != NULL) {
        REQUIRE(options->constants->values);
        sum->constants = *options->constants;
        TRY(shape_broadcast(&sum->constants.shape, &sum->shape, error));
    }
    double *const work = malloc(MEASURES * count * sizeof *work);
    const mmpm_status status = work != NULL ? describe(sum, options->sign, work, error)
                                            : OUT_OF_MEMORY(error, "the terms of a sum");
    free(work);
    return status;
}
