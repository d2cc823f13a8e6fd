/* Making a row's mask look fresh, with the encryptions of zero in the evaluation key. */
#ifndef MMPM_ENGINE_BOOTSTRAP_SCRAMBLE_H
#define MMPM_ENGINE_BOOTSTRAP_SCRAMBLE_H

#include "engine/bootstrap/worker.h"

/* Adds ZERO_TERMS encryptions of zero to the row, each times a power of x that the seed chooses.
 *
 * The noise of all later work on the row follows from the digits of its mask, so rows with
 * different seeds get independent noise even if they were equal. The digits are also uniform, where
 * those of a smooth table lie at the lowest frequencies: there a binary ring secret would magnify
 * the transform's error hundreds of times. */
void scramble(const worker *self, identity seed, double *row);

#endif
