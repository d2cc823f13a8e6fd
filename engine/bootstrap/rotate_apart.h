/* The blind rotation of rows that each turn only themselves, with several keys a step. */
#ifndef MMPM_ENGINE_BOOTSTRAP_ROTATE_APART_H
#define MMPM_ENGINE_BOOTSTRAP_ROTATE_APART_H

#include "engine/bootstrap/accumulator.h"
#include "engine/bootstrap/worker.h"

/* As blind_rotate. A row's words depend on neither the other rows nor the gang. */
void rotate_apart(worker *self, const accumulator *group, size_t count, size_t rows);

#endif
