/* Tiny, insecure parameters that run the production code in well under a millisecond. */
#ifndef MMPM_TESTS_SUPPORT_TOY_H
#define MMPM_TESTS_SUPPORT_TOY_H

#include <mmpm/mmpm.h>

/* n = 16, N = 256, plain, with enough rows for failure 2^-64 and room for sums with a norm in the
 * hundreds, for a modulus up to 256. Change any field before mmpm_params_create. */
mmpm_spec toy_spec(uint64_t modulus, mmpm_domain domain);

/* The same with an eighth of the rows and three folds. */
mmpm_spec toy_folded_spec(uint64_t modulus, mmpm_domain domain);

/* Gives the spec packing keys. */
mmpm_spec toy_packing(mmpm_spec spec);

/* Gives the spec a short secret of this length, whose switch adds next to no noise. */
mmpm_spec toy_shortened(mmpm_spec spec, uint32_t short_n);

/* The same with a short secret of `count` blocks of `length`. */
mmpm_spec toy_blocks(mmpm_spec spec, uint32_t length, uint32_t count);

#endif
