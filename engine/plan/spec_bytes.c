#include "engine/plan/spec_bytes.h"

static void visit_gadget(cursor *const walk, mmpm_gadget *const gadget) {
    gadget->base_log = visit_32(walk, gadget->base_log);
    gadget->levels = visit_32(walk, gadget->levels);
}

static void visit_route(cursor *const walk, mmpm_route *const route) {
    route->rows = visit_32(walk, route->rows);
    route->folds = visit_32(walk, route->folds);
    route->window = visit_32(walk, route->window);
    route->apart = visit_32(walk, route->apart) != 0;
}

_Static_assert(sizeof(mmpm_spec) == sizeof(size_t) + SPEC_BYTES + 32,
               "files must store every field");

void visit_spec(cursor *const walk, mmpm_spec *const spec) {
    spec->size = sizeof *spec;
    spec->modulus = visit_64(walk, spec->modulus);
    spec->out_modulus = visit_64(walk, spec->out_modulus);
    spec->domain = (mmpm_domain)visit_32(walk, spec->domain);
    spec->secret = (mmpm_secret_kind)visit_32(walk, spec->secret);
    spec->n = visit_32(walk, spec->n);
    spec->short_n = visit_32(walk, spec->short_n);
    spec->N = visit_32(walk, spec->N);
    spec->ciphertext_bits = visit_32(walk, spec->ciphertext_bits);
    spec->ring_bits = visit_32(walk, spec->ring_bits);
    spec->switch_bits = visit_32(walk, spec->switch_bits);
    spec->step_bits = visit_32(walk, spec->step_bits);
    spec->skewed_secret = visit_32(walk, spec->skewed_secret) != 0;
    visit_gadget(walk, &spec->mask_gadget);
    visit_gadget(walk, &spec->body_gadget);
    visit_gadget(walk, &spec->fold_gadget);
    visit_gadget(walk, &spec->switch_gadget);
    visit_gadget(walk, &spec->short_gadget);
    visit_route(walk, &spec->route);
    visit_route(walk, &spec->sign_route);
    spec->log2_lwe_sigma = visit_double(walk, spec->log2_lwe_sigma);
    spec->log2_short_sigma = visit_double(walk, spec->log2_short_sigma);
    spec->log2_ring_sigma = visit_double(walk, spec->log2_ring_sigma);
    spec->norm = visit_double(walk, spec->norm);
    spec->p_fail = visit_double(walk, spec->p_fail);
}

void visit_spec_more(cursor *const walk, mmpm_spec *const spec) {
    visit_gadget(walk, &spec->pack_gadget);
    spec->log2_in_sigma = visit_double(walk, spec->log2_in_sigma);
    spec->log2_out_sigma = visit_double(walk, spec->log2_out_sigma);
    spec->short_secret = (mmpm_short_secret)visit_32(walk, spec->short_secret);
}

size_t spec_encode(const mmpm_spec *const spec, uint8_t bytes[const SPEC_BYTES + SPEC_MORE_BYTES]) {
    static const uint8_t zeros[SPEC_MORE_BYTES];
    mmpm_spec copy = *spec;
    cursor walk = {memset(bytes, 0, SPEC_BYTES + SPEC_MORE_BYTES), true};
    visit_spec(&walk, &copy);
    visit_spec_more(&walk, &copy);
    return SPEC_BYTES + (memcmp(bytes + SPEC_BYTES, zeros, sizeof zeros) == 0 ? 0 : sizeof zeros);
}

bool spec_equal(const mmpm_spec *const a, const mmpm_spec *const b) {
    uint8_t stored[2][SPEC_BYTES + SPEC_MORE_BYTES];
    spec_encode(a, stored[0]);
    spec_encode(b, stored[1]);
    return memcmp(stored[0], stored[1], sizeof stored[0]) == 0;
}
