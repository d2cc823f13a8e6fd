/* Extraction of the constant term, and the switch from the ring's secret to s. */
#ifndef MMPM_ENGINE_KEY_SWITCH_H
#define MMPM_ENGINE_KEY_SWITCH_H

#include "engine/worker.h"

/* Sets each lane's result from its row, adding its table's bias. The lanes share one walk through
 * the key, and the crew divides the key's columns. */
void key_switch(const worker *self, const lane *lanes, size_t count);

#endif
