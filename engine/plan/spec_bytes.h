/* Parameters as bytes. That form is their identity, and files hold it too. */
#ifndef MMPM_ENGINE_PLAN_SPEC_BYTES_H
#define MMPM_ENGINE_PLAN_SPEC_BYTES_H

#include "base/cursor.h"

#include <mmpm/params.h>

enum { SPEC_BYTES = 168, SPEC_MORE_BYTES = 96 };

/* The fields of format 1; and the later ones, all zero by default, in up to SPEC_MORE_BYTES. */
void visit_spec(cursor *walk, mmpm_spec *spec);
void visit_spec_more(cursor *walk, mmpm_spec *spec);

/* Writes both, and returns how many bytes count: SPEC_BYTES if the later fields are all zero. */
size_t spec_encode(const mmpm_spec *spec, uint8_t bytes[SPEC_BYTES + SPEC_MORE_BYTES]);

bool spec_equal(const mmpm_spec *a, const mmpm_spec *b);

#endif
