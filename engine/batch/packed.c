#include "engine/batch/packed.h"

#include "engine/kernels/torus.h"
#include "engine/keys/lwe.h"

#include <math.h>

void packed_describe(const variances more, mmpm_batch *const model) {
    const mmpm_spec *const spec = &model->params.spec;
    encoding *const kind = &model->encoding;
    model->form = MMPM_FORM_PACKED;
    model->skip = 0;
    model->cut = packing_cut(spec, kind->modulus);
    const variances cutting = packing_cut_noise(spec, model->cut);
    kind->sigma = hypot(kind->sigma, sqrt(cutting.each + more.each));
    kind->joint_sigma = hypot(kind->joint_sigma, sqrt(cutting.joint + more.joint));
    kind->word_bits = model->cut.mask_bits;
    if (kind->repeats == REPEATS_NONE) {
        return;
    }
    /* Equal ciphertexts would gain equal noise. They may even be constants, whose bodies nothing
     * dithers: their error can be half a unit, and is the same whatever their roots. */
    kind->joint_sigma = INFINITY;
    kind->sigma = fmax(kind->sigma, ldexp(0.5, -(int)model->cut.body_bits));
    if (!lwe_is_exact(params_scale(spec, kind->modulus), model->cut.body_bits)) {
        kind->lineage = (lineage){0};
    }
}

/* Each value's key switch starts from encryptions of zero of its own, so its noise is a new root.
 */
encoding packed_unpacked(const mmpm_batch *const batch) {
    const double added = sqrt(packing_unpack_noise(&batch->params.spec));
    encoding kind = batch->encoding;
    kind.identity = identity_after(kind.identity, "unpack");
    const lineage root = lineage_from(kind.identity);
    lineage_join(&root, &kind.lineage);
    kind.sigma = hypot(kind.sigma, added);
    kind.joint_sigma = hypot(kind.joint_sigma, added);
    kind.word_bits = params_output_bits(&batch->params.spec);
    kind.repeats = REPEATS_NONE;
    return kind;
}

/* Rounding the mask by e moves the phase by -e z. A binary z has the mean 1/2, which would gather
 * that at the lowest frequencies, and so relate all the values. That part is known, and goes into
 * the body: coefficient c of e (1 + x + ... + x^(N-1)) is the sum of e up to c, less the rest. */
void packed_store(const uint64_t *const row, const mmpm_batch *const batch, const size_t block) {
    const size_t degree = batch->params.spec.N;
    const bool centred = batch->params.spec.secret == MMPM_SECRET_BINARY;
    const size_t values = min_size(degree, batch->count - block * degree);
    uint64_t *const mask = packed_block(batch, block);
    uint64_t drift = 0;
    for (size_t c = 0; c < degree; c++) {
        mask[c] = word_round(row[c], batch->cut.mask_bits);
        drift -= (uint64_t)((int64_t)(mask[c] - row[c]) / 2);
    }
    for (size_t c = 0; c < degree; c++) {
        const size_t value = packed_place(degree, c);
        drift += 2 * (uint64_t)((int64_t)(mask[c] - row[c]) / 2);
        const uint64_t body = row[degree + c] + (centred ? drift : 0);
        mask[degree + value] = value < values ? word_round(body, batch->cut.body_bits) : 0;
    }
}

uint64_t packed_phase(const mmpm_batch *const batch, const size_t index, const int8_t *const z) {
    const size_t degree = batch->params.spec.N;
    const size_t value = (batch->skip + index) % degree;
    const size_t place = packed_place(degree, value);
    const uint64_t *const mask = packed_block(batch, (batch->skip + index) / degree);
    uint64_t phase = mask[degree + value];
    for (size_t j = 0; j <= place; j++) {
        phase -= mask[place - j] * (uint64_t)z[j];
    }
    for (size_t j = place + 1; j < degree; j++) {
        phase += mask[degree + place - j] * (uint64_t)z[j];
    }
    return phase;
}
