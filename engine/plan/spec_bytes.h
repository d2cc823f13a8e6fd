/* Parameters as bytes. That form is their identity, and files hold it too. */
#ifndef MMPM_ENGINE_PLAN_SPEC_BYTES_H
#define MMPM_ENGINE_PLAN_SPEC_BYTES_H

#include "base/cursor.h"

#include <mmpm/params.h>

enum { SPEC_BYTES = 168 };

void visit_spec(cursor *walk, mmpm_spec *spec);
void spec_encode(const mmpm_spec *spec, uint8_t bytes[SPEC_BYTES]);
bool spec_equal(const mmpm_spec *a, const mmpm_spec *b);

#endif
