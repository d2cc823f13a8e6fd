/* What Liu and Li print in "Large-Plaintext Functional Bootstrapping in FHE with Small
 * Bootstrapping Keys": their two platforms, their times and their size formulas. */
#ifndef MMPM_BENCH_PAPER_H
#define MMPM_BENCH_PAPER_H

#include <mmpm/mmpm.h>

enum { PAPER_PLATFORMS = 2, PAPER_LEAST_BITS = 5, PAPER_SIZES = 11 };

typedef struct paper_platform {
    const char *name; /* as in the names of the presets */
    const char *machine;
    uint32_t n;
    double seconds[2][PAPER_SIZES]; /* BootMMPM, then TFHE on the large ring; 0 if not printed */
} paper_platform;

const paper_platform *paper_platform_at(size_t index);

/* The name of our preset for a plaintext size. */
typedef struct paper_name {
    char text[40];
} paper_name;
paper_name paper_preset(const paper_platform *platform, uint32_t bits);

/* NaN where the paper prints none. */
double paper_seconds(const paper_platform *platform, double bits, bool large_ring);

/* By the paper's formulas: its bootstrapping keys, its key-switching keys, and both. */
double paper_bootstrap_key_bytes(const paper_platform *platform, double bits, bool large_ring);
double paper_switch_key_bytes(const paper_platform *platform, double bits, bool large_ring);
double paper_key_bytes(const paper_platform *platform, double bits, bool large_ring);

/* The same parameters as ordinary TFHE: one row, on a ring of degree N * r. */
mmpm_status paper_enlarge_ring(const mmpm_params *params, mmpm_params **large, mmpm_error *error);

#endif
