/* Complex vectors, and the radix-4 butterfly on them. */
#ifndef MMPM_ENGINE_KERNELS_VECTOR_BUTTERFLY_H
#define MMPM_ENGINE_KERNELS_VECTOR_BUTTERFLY_H

#include "engine/kernels/vector.h"

#define PAIR ((size_t)2 * LANES) /* doubles in a complex vector */

typedef struct complex_vec {
    vec re;
    vec im;
} complex_vec;

/* Four points in each lane, or the twiddles r, r^2, r^3. */
typedef struct points {
    vec re[4];
    vec im[4];
} points;

typedef struct twiddles {
    complex_vec power[3];
} twiddles;

INLINE complex_vec pin_complex(const complex_vec x) { return (complex_vec){pin(x.re), pin(x.im)}; }

INLINE complex_vec load_complex(const double *const from) {
    return pin_complex((complex_vec){load(from), load(from + LANES)});
}

INLINE void store_complex(double *const to, const complex_vec x) {
    store(to, x.re);
    store(to + LANES, x.im);
}

INLINE complex_vec splat_complex(const double x[2]) {
    return (complex_vec){splat(x[0]), splat(x[1])};
}

INLINE complex_vec times(const complex_vec a, const complex_vec b) {
    return (complex_vec){multiply_deduct(a.im, b.im, a.re * b.re),
                         multiply_add(a.im, b.re, a.re * b.im)};
}

INLINE complex_vec times_conjugate(const complex_vec a, const complex_vec b) {
    return (complex_vec){multiply_add(a.im, b.im, a.re * b.re),
                         multiply_deduct(a.re, b.im, a.im * b.re)};
}

INLINE complex_vec times_plus(const complex_vec a, const complex_vec b, const complex_vec c) {
    return (complex_vec){multiply_deduct(a.im, b.im, multiply_add(a.re, b.re, c.re)),
                         multiply_add(a.im, b.re, multiply_add(a.re, b.im, c.im))};
}

INLINE complex_vec times_plus_real(const complex_vec a, const complex_vec b, const vec c) {
    return (complex_vec){multiply_deduct(a.im, b.im, multiply_add(a.re, b.re, c)),
                         multiply_add(a.im, b.re, a.re * b.im)};
}

INLINE complex_vec twice_minus(const complex_vec a, const complex_vec b) {
    return (complex_vec){multiply_add(splat(2), a.re, -b.re), multiply_add(splat(2), a.im, -b.im)};
}

INLINE complex_vec point(const points *const x, const size_t j) {
    return (complex_vec){x->re[j], x->im[j]};
}

INLINE void set_point(points *const x, const size_t j, const complex_vec value) {
    x->re[j] = pin(value.re);
    x->im[j] = pin(value.im);
}

INLINE complex_vec plus(const complex_vec a, const complex_vec b) {
    return (complex_vec){a.re + b.re, a.im + b.im};
}

INLINE complex_vec minus(const complex_vec a, const complex_vec b) {
    return (complex_vec){a.re - b.re, a.im - b.im};
}

/* Twiddles that differ between butterflies come from memory, and each is used twice. */
INLINE complex_vec twiddle(const twiddles *const r, const size_t r_step, const size_t w,
                           const size_t power) {
    const complex_vec x = r[w * r_step].power[power];
    return r_step == 0 ? x : (complex_vec){pin(x.re), pin(x.im)};
}

/* Butterfly w takes the twiddles r[w * r_step]. Each is 16 multiply-adds and 8 additions: the
 * fewest operations, in a mix that fills separate adders. */
INLINE void butterflies(points x[WAYS], const twiddles *const r, const size_t r_step) {
    points y[WAYS];
    EACH(w, WAYS) { set_point(&y[w], 1, times(point(&x[w], 1), twiddle(r, r_step, w, 0))); }
    EACH(w, WAYS) {
        set_point(&y[w], 0, times_plus(point(&x[w], 2), twiddle(r, r_step, w, 1), point(&x[w], 0)));
    }
    EACH(w, WAYS) {
        set_point(&y[w], 2, times_plus(point(&x[w], 3), twiddle(r, r_step, w, 2), point(&y[w], 1)));
    }
    EACH(w, WAYS) { set_point(&y[w], 3, twice_minus(point(&x[w], 0), point(&y[w], 0))); }
    EACH(w, WAYS) { set_point(&y[w], 1, twice_minus(point(&y[w], 1), point(&y[w], 2))); }
    EACH(w, WAYS) {
        set_point(&x[w], 0, plus(point(&y[w], 0), point(&y[w], 2)));
        set_point(&x[w], 1, minus(point(&y[w], 0), point(&y[w], 2)));
    }
    EACH(w, WAYS) {
        set_point(&x[w], 2, (complex_vec){y[w].re[3] - y[w].im[1], y[w].im[3] + y[w].re[1]});
        set_point(&x[w], 3, (complex_vec){y[w].re[3] + y[w].im[1], y[w].im[3] - y[w].re[1]});
    }
}

/* Four times the inverse. */
INLINE void inverse_butterflies(points x[WAYS], const twiddles *const r, const size_t r_step) {
    points y[WAYS];
    EACH(w, WAYS) {
        set_point(&y[w], 0, plus(point(&x[w], 0), point(&x[w], 1)));
        set_point(&y[w], 1, minus(point(&x[w], 0), point(&x[w], 1)));
        set_point(&y[w], 2, plus(point(&x[w], 2), point(&x[w], 3)));
        set_point(&y[w], 3, (complex_vec){x[w].im[2] - x[w].im[3], x[w].re[3] - x[w].re[2]});
    }
    EACH(w, WAYS) {
        set_point(&x[w], 2, minus(point(&y[w], 0), point(&y[w], 2)));
        set_point(&x[w], 0, plus(point(&y[w], 0), point(&y[w], 2)));
        set_point(&x[w], 1, plus(point(&y[w], 1), point(&y[w], 3)));
        set_point(&x[w], 3, minus(point(&y[w], 1), point(&y[w], 3)));
    }
    EACH(w, WAYS) {
        EACH(j, 3) {
            set_point(&x[w], j + 1, times_conjugate(point(&x[w], j + 1), twiddle(r, r_step, w, j)));
        }
    }
}

/* The points of a butterfly are `stride` apart, and the butterflies `step` apart. */
INLINE void load_points(points x[WAYS], const double *const from, const size_t stride,
                        const size_t step) {
    EACH(w, WAYS) {
        EACH(j, 4) {
            const complex_vec loaded = load_complex(from + w * step + j * stride);
            x[w].re[j] = loaded.re;
            x[w].im[j] = loaded.im;
        }
    }
}

INLINE void store_points(const points x[WAYS], double *const to, const size_t stride,
                         const size_t step) {
    EACH(w, WAYS) {
        EACH(j, 4) { store_complex(to + w * step + j * stride, point(&x[w], j)); }
    }
}

/* This and interleave_points, in either order, transpose each 4 x 4 square of quads. */
INLINE void load_point_pairs(points x[WAYS], const double *const from) {
    EACH(w, WAYS) {
        EACH(j, 2) {
            const double *const low = from + (4 * w + j) * PAIR;
            load_pairs(low, low + 2 * PAIR, &x[w].re[j], &x[w].re[j + 2]);
            load_pairs(low + LANES, low + 2 * PAIR + LANES, &x[w].im[j], &x[w].im[j + 2]);
        }
    }
}

INLINE void interleave_points(points x[WAYS]) {
    EACH(w, WAYS) {
        EACH(j, 2) {
            interleave(&x[w].re[2 * j], &x[w].re[2 * j + 1]);
            interleave(&x[w].im[2 * j], &x[w].im[2 * j + 1]);
        }
    }
}

#endif
