/* Runs a planned bootstrap a slice at a time, so that packed inputs and outputs are never held
 * unpacked all at once. Without packing there is one slice. */
#ifndef MMPM_API_SLICES_H
#define MMPM_API_SLICES_H

#include "engine/bootstrap/evaluation.h"

#include <mmpm/bootstrap.h>

/* What the look-ups see of these inputs. */
encoding slices_encoding(const mmpm_batch *inputs, bool packs);

/* Fills the output of each of `count` tasks. The options are complete. */
mmpm_status slices_run(const mmpm_evaluator *evaluator, const mmpm_batch *inputs, evaluation *tasks,
                       mmpm_batch *const *outputs, size_t count, const mmpm_run_options *options,
                       mmpm_error *error);

/* The memory in which one table's outputs wait to be packed. */
uint64_t slices_waiting_bytes(const mmpm_spec *spec, uint64_t inputs);

#endif
