/* mmpm: look-up tables on encrypted integers. SPDX-License-Identifier: GPL-3.0-or-later
 *
 * These conventions hold for every function.
 *
 * Order      Inputs come first, then options, then outputs, then the error.
 * Errors     A function that can fail returns an mmpm_status. If `error` is not NULL it gets the
 *            status and a message. A failed call leaves its outputs untouched. The library never
 *            prints or exits; docs/api.md says when its dependencies may abort.
 * Ownership  An object returned through a pointer to a pointer is the caller's, to be released
 *            with its *_free function, which accepts NULL. No object borrows from another.
 * Threads    Any number of threads may share an object through const pointers.
 * Structs    A struct that starts with `size` may gain fields at its end. Initialise it with
 *            MMPM_INIT. A zero field, or a NULL pointer to options, asks for the default.
 */
#ifndef MMPM_MMPM_H
#define MMPM_MMPM_H

#include <mmpm/array.h>
#include <mmpm/batch.h>
#include <mmpm/bootstrap.h>
#include <mmpm/core.h>
#include <mmpm/files.h>
#include <mmpm/keys.h>
#include <mmpm/machine.h>
#include <mmpm/measure.h>
#include <mmpm/packing.h>
#include <mmpm/params.h>
#include <mmpm/program.h>

#endif
