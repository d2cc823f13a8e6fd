/* The modulus switch, which turns a ciphertext into the amounts of each stage's rotation. */
#ifndef MMPM_ENGINE_BOOTSTRAP_MODULUS_SWITCH_H
#define MMPM_ENGINE_BOOTSTRAP_MODULUS_SWITCH_H

#include "engine/bootstrap/worker.h"

/* Rounds a ciphertext under the rotations' secret, in place, to whole positions. What that leaves
 * of its phase has mean 1/2 and the variance noise_modulus_switch. */
void modulus_switch(const mmpm_spec *spec, uint64_t positions, uint64_t *words);

/* Sets the amounts of `count` groups of `tables` consecutive items from their inputs, whose masks
 * are equal within a group. Each stage rounds what the stages before it left of the phase,
 * stretched as the folds stretch the table. */
void find_amounts(worker *self, size_t count, size_t tables, mmpm_route route);

#endif
