/* Between a row's coefficients and its digits. Rotating, subtracting and decomposing are fused into
 * the transform's first pass, and rounding and adding into the inverse's last. */
#ifndef MMPM_ENGINE_KERNELS_VECTOR_DIGITS_H
#define MMPM_ENGINE_KERNELS_VECTOR_DIGITS_H

#include "base/numbers.h"
#include "engine/kernels/vector_fft.h"

#define POLY (DEGREE + POLY_TAIL)

/* Digits lie quarter by quarter. A product's two sums replace the first digit and the last. */
typedef struct layout {
    size_t stride; /* between a digit's quarters */
    size_t gap;    /* between the sums */
} layout;

INLINE layout layout_of(const row_step *const step) {
    const size_t places = max_size(splitter_digits(step->split), 2);
    return (layout){places * PITCH, (places - 1) * PITCH};
}

INLINE double *first_digit(const row_step *const step, const size_t poly, double *const digits) {
    return digits + poly * step->split->levels[0] * PITCH;
}

/* The coefficients that meet in the first pass's butterflies from j on. */
INLINE void load_coefficients(points x[WAYS], const double *const poly, const size_t j) {
    EACH(w, WAYS) {
        EACH(k, 4) {
            const double *const at = poly + j + w * LANES + k * QUARTER;
            set_point(&x[w], k, (complex_vec){load(at), load(at + POINTS)});
        }
    }
}

/* Coefficients from j on of other - own, on the torus. */
INLINE vec difference(const double *const own, const shifted other, const size_t j) {
    static const double signs[2] = {1, -1};
    const size_t from = (j - other.shift) % (2 * DEGREE);
    return fraction(multiply_add(splat(signs[from / DEGREE]), load(other.data + from % DEGREE),
                                 -load(own + j)));
}

/* What the first pass needs for one polynomial, held where no store can be taken to change it. */
typedef struct splitter {
    twiddles r;
    size_t levels;
    const double *rounders;
    size_t stride;
} splitter;

INLINE splitter splitter_for(const row_step *const step, const size_t poly) {
    return (splitter){outer_twiddles(step->plan, 0), step->split->levels[poly],
                      step->split->rounders[poly], layout_of(step).stride};
}

/* Decomposes the coefficients of some butterflies, and runs them on each level's digits. What a
 * level leaves waits in the next one's place. */
INLINE void split_points(const splitter *const how, points x[WAYS], double *digits,
                         fetcher *const ahead) {
    for (size_t level = 0; level + 1 < how->levels; level++, digits += PITCH) {
        const vec rounder = splat(how->rounders[level]);
        EACH(w, WAYS) {
            EACH(k, 4) {
                const complex_vec rest = point(&x[w], k);
                set_point(&x[w], k,
                          (complex_vec){rest.re + rounder - rounder, rest.im + rounder - rounder});
                store_complex(digits + PITCH + w * PAIR + k * how->stride,
                              minus(rest, point(&x[w], k)));
            }
        }
        butterflies(x, &how->r, 0);
        store_points(x, digits, how->stride, PAIR);
        fetch(ahead);
        load_points(x, digits + PITCH, how->stride, PAIR);
    }
    const vec rounder = splat(how->rounders[how->levels - 1]);
    EACH(w, WAYS) {
        EACH(k, 4) {
            set_point(
                &x[w], k,
                (complex_vec){x[w].re[k] + rounder - rounder, x[w].im[k] + rounder - rounder});
        }
    }
    butterflies(x, &how->r, 0);
    store_points(x, digits, how->stride, PAIR);
    fetch(ahead);
}

/* The first pass on the digits of a row, less `own` if that is not NULL. */
INLINE void split_row(const row_step *const step, const double *const own, const shifted other,
                      double *const digits, fetcher *const ahead) {
    for (size_t poly = 0; poly < 2; poly++) {
        const splitter how = splitter_for(step, poly);
        const shifted theirs = {other.data + poly * POLY, other.shift};
        double *const to = first_digit(step, poly, digits);
        for (size_t j = 0; j < QUARTER && how.levels > 0; j += WAYS * LANES) {
            points x[WAYS];
            if (own == NULL) {
                load_coefficients(x, theirs.data, j);
            } else {
                EACH(i, 4 * WAYS) {
                    const size_t at = j + i / 4 * LANES + i % 4 * QUARTER;
                    set_point(&x[i / 4], i % 4,
                              (complex_vec){difference(own + poly * POLY, theirs, at),
                                            difference(own + poly * POLY, theirs, at + POINTS)});
                }
            }
            split_points(&how, x, to + 2 * j, ahead);
        }
    }
}

static void split_whole(const row_step *const step, const double *const row, double *const digits,
                        fetcher *const shared) {
    fetcher ahead = *shared;
    split_row(step, NULL, (shifted){row, 0}, digits, &ahead);
    *shared = ahead;
}

/* The inverse's last pass on a row's two sums, added to `base` unless that is NULL. */
static void join_row(const fft_plan *const plan, const layout places, const double *const sums,
                     const double *const base, double *const out, fetcher *const shared) {
    const twiddles r = outer_twiddles(plan, 0);
    fetcher ahead = *shared;
    for (size_t poly = 0; poly < 2; poly++) {
        for (size_t j = 0; j < QUARTER; j += WAYS * LANES) {
            points x[WAYS];
            load_points(x, sums + poly * places.gap + 2 * j, places.stride, PAIR);
            inverse_butterflies(x, &r, 0);
            if (base != NULL) {
                EACH(i, 4 * WAYS) {
                    const size_t at = poly * POLY + j + i / 4 * LANES + i % 4 * QUARTER;
                    x[i / 4].re[i % 4] += load(base + at);
                    x[i / 4].im[i % 4] += load(base + at + POINTS);
                }
            }
            EACH(i, 4 * WAYS) {
                const size_t at = poly * POLY + j + i / 4 * LANES + i % 4 * QUARTER;
                store(out + at, fraction(x[i / 4].re[i % 4]));
                store(out + at + POINTS, fraction(x[i / 4].im[i % 4]));
            }
            fetch(&ahead);
        }
        poly_seal(out + poly * POLY, DEGREE);
    }
    *shared = ahead;
}

/* The second pass on one polynomial's digits, in the quarters that hold those blocks. */
INLINE void open_blocks(const row_step *const step, const size_t poly, const span blocks,
                        double *const digits, fetcher *const ahead) {
    for (size_t quarter = blocks.begin / 4; 4 * quarter < blocks.end; quarter++) {
        double *data = first_digit(step, poly, digits) + quarter * layout_of(step).stride;
        for (size_t level = 0; level < step->split->levels[poly]; level++, data += PITCH) {
            second_pass(step->plan, quarter, false, data, data, ahead);
        }
    }
}

/* The second pass, backwards, on one of the sums. */
INLINE void close_blocks(const row_step *const step, const size_t poly, const double *const sums,
                         double *const to, fetcher *const ahead) {
    const layout places = layout_of(step);
    for (size_t quarter = 0; quarter < 4; quarter++) {
        const size_t at = poly * places.gap + quarter * places.stride;
        second_pass(step->plan, quarter, true, sums + at, to + at, ahead);
    }
}

static void split(const row_step *const step, const double *const row, const span blocks,
                  double *const digits) {
    fetcher ahead = fetcher_for(step->ahead, 2 * PASS * splitter_digits(step->split));
    split_whole(step, row, digits, &ahead);
    for (size_t poly = 0; poly < 2; poly++) {
        open_blocks(step, poly, blocks, digits, &ahead);
    }
}

/* One polynomial at a time goes through all four passes, which keeps it in L1. */
static void resplit(const row_step *const step, const double *const sums, const span blocks,
                    double *const digits) {
    fetcher ahead = fetcher_for(step->ahead, 2 * PASS * (splitter_digits(step->split) + 1));
    for (size_t poly = 0; poly < 2; poly++) {
        close_blocks(step, poly, sums, digits, &ahead);
        const splitter how = splitter_for(step, poly);
        const double *const sum = digits + poly * layout_of(step).gap;
        double *const to = first_digit(step, poly, digits);
        for (size_t at = 0; at < 2 * QUARTER; at += WAYS * PAIR) {
            points x[WAYS];
            load_points(x, sum + at, how.stride, PAIR);
            inverse_butterflies(x, &how.r, 0);
            EACH(w, WAYS) {
                EACH(k, 4) {
                    set_point(&x[w], k, (complex_vec){fraction(x[w].re[k]), fraction(x[w].im[k])});
                }
            }
            split_points(&how, x, to + at, &ahead);
        }
        open_blocks(step, poly, blocks, digits, &ahead);
    }
}

static void join(const row_step *const step, const double *const sums, double *const digits,
                 double *const row) {
    fetcher ahead = fetcher_for(step->ahead, 4 * PASS);
    for (size_t poly = 0; poly < 2; poly++) {
        close_blocks(step, poly, sums, digits, &ahead);
    }
    join_row(step->plan, layout_of(step), digits, NULL, row, &ahead);
}

#endif
