#include "engine/kernels/transform.h"

#include "base/clock.h"
#include "base/error.h"

#include <fftw3.h>
#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

struct transform {
    size_t points; /* degree / 2 */
    double *twist; /* exp(i pi j / degree), interleaved */
    /* With the threads asked for, and then with one, if that differs. */
    fftw_plan forward[2];
    fftw_plan inverse[2];
};

/* Only FFTW's execution is thread-safe. */
static pthread_mutex_t planner_lock = PTHREAD_MUTEX_INITIALIZER;

/* FFTW's threads do not survive a fork, and a child would wait for them for ever. */
static bool in_child;

static void enter_planner(void) { (void)pthread_mutex_lock(&planner_lock); }
static void leave_planner(void) { (void)pthread_mutex_unlock(&planner_lock); }

static void start_child(void) {
    in_child = true;
    leave_planner();
}

__attribute__((constructor)) static void guard_forks(void) {
    (void)pthread_atfork(enter_planner, leave_planner, start_child);
}

static fftw_plan usable(const fftw_plan plans[2]) { return plans[in_child && plans[1] != NULL]; }

/* New in FFTW 3.3.9. With an older library its address is NULL. */
int fftw_planner_nthreads(void) __attribute__((weak)); /* NOLINT(readability-redundant-*) */

/* FFTW's thread count belongs to the application, so it is set only where it differs from ours, and
 * is put back. An FFTW that cannot tell it is taken to have the default. NULL on failure. */
static fftw_plan plan_create(const size_t points, double *const in, double *const out,
                             const int sign, const unsigned flags, const int threads) {
    fftw_plan plan = NULL;
    enter_planner();
    const int theirs = fftw_planner_nthreads != NULL ? fftw_planner_nthreads() : 1;
    if (threads == 1 || fftw_init_threads() != 0) {
        if (threads != theirs) {
            fftw_plan_with_nthreads(threads);
        }
        plan = fftw_plan_dft_1d((int)points, (fftw_complex *)in, (fftw_complex *)out, sign, flags);
        if (threads != theirs) {
            fftw_plan_with_nthreads(theirs);
        }
    }
    leave_planner();
    return plan;
}

static void plan_destroy(fftw_plan plan) {
    if (plan != NULL) {
        enter_planner();
        fftw_destroy_plan(plan);
        leave_planner();
    }
}

void transform_root(const uint64_t exponent, const uint32_t degree, double root[2]) {
    /* Reducing to the first quadrant keeps the angle's rounding error below the result's. */
    const uint64_t quadrant = exponent / (degree / 2) % 4;
    const long double angle = M_PIl * (long double)(exponent % (degree / 2)) / degree;
    const double cosine = (double)cosl(angle);
    const double sine = (double)sinl(angle);
    const double turns[] = {sine, cosine, -sine, -cosine};
    root[0] = turns[(quadrant + 1) % 4];
    root[1] = turns[quadrant];
}

mmpm_status transform_create(const uint32_t degree, const uint32_t threads, transform **const plan,
                             mmpm_error *const error) {
    transform *const made = calloc(1, sizeof *made);
    double *const twist = aligned_alloc(64, degree * sizeof(double));
    double *const other = aligned_alloc(64, degree * sizeof(double));
    bool planned = made != NULL && twist != NULL && other != NULL;
    /* Measured wisdom would change how a plan rounds. FFTW applies wisdom only among plans that
     * agree on FFTW_CONSERVE_MEMORY, so that rare flag keeps ours and the application's apart. */
    const unsigned flags = FFTW_ESTIMATE | FFTW_DESTROY_INPUT | FFTW_CONSERVE_MEMORY;
    for (size_t i = 0; planned && i < (threads > 1 ? 2U : 1U); i++) {
        const int count = i == 0 && threads > 1 ? (int)threads : 1;
        made->points = degree / 2;
        made->forward[i] = plan_create(made->points, twist, other, FFTW_FORWARD, flags, count);
        made->inverse[i] = plan_create(made->points, twist, other, FFTW_BACKWARD, flags, count);
        planned = made->forward[i] != NULL && made->inverse[i] != NULL;
    }
    free(other);
    if (!planned) {
        free(twist);
        transform_free(made);
        return OUT_OF_MEMORY(error, "a transform's plan");
    }
    for (size_t j = 0; j < made->points; j++) {
        transform_root(j, degree, twist + 2 * j);
    }
    made->twist = twist;
    *plan = made;
    return MMPM_OK;
}

void transform_free(transform *const plan) {
    if (plan != NULL) {
        for (size_t i = 0; i < 2; i++) {
            plan_destroy(plan->forward[i]);
            plan_destroy(plan->inverse[i]);
        }
        free(plan->twist);
        free(plan);
    }
}

void transform_forward(const transform *const plan, const double *restrict const coefficients,
                       double *restrict const scratch, double *const spectrum) {
    const double *restrict const twist = plan->twist;
    const size_t points = plan->points;
    for (size_t j = 0; j < points; j++) {
        const double re = coefficients[j];
        const double im = coefficients[points + j];
        scratch[2 * j] = re * twist[2 * j] - im * twist[2 * j + 1];
        scratch[2 * j + 1] = re * twist[2 * j + 1] + im * twist[2 * j];
    }
    fftw_execute_dft(usable(plan->forward), (fftw_complex *)scratch, (fftw_complex *)spectrum);
}

void transform_inverse(const transform *const plan, double *const spectrum,
                       double *restrict const scratch, double *restrict const coefficients) {
    fftw_execute_dft(usable(plan->inverse), (fftw_complex *)spectrum, (fftw_complex *)scratch);
    const double *restrict const twist = plan->twist;
    const size_t points = plan->points;
    const double scale = 1 / (double)points;
    for (size_t j = 0; j < points; j++) {
        const double re = scratch[2 * j] * scale;
        const double im = scratch[2 * j + 1] * scale;
        coefficients[j] = re * twist[2 * j] + im * twist[2 * j + 1];
        coefficients[points + j] = im * twist[2 * j] - re * twist[2 * j + 1];
    }
}

enum { UNIT_POINTS = 1024, UNIT_REPEATS = 64 };

static void run_unit(void *const plan) {
    for (int i = 0; i < UNIT_REPEATS; i++) {
        fftw_execute(plan);
    }
}

mmpm_status transform_measure_unit(const double budget, double *const seconds,
                                   mmpm_error *const error) {
    const size_t length = 2 * (size_t)UNIT_POINTS;
    double *const in = aligned_alloc(64, 2 * length * sizeof(double));
    fftw_plan plan = in == NULL
                         ? NULL
                         : plan_create(UNIT_POINTS, in, in + length, FFTW_FORWARD, FFTW_MEASURE, 1);
    if (plan == NULL) {
        free(in);
        return OUT_OF_MEMORY(error, "a transform's plan");
    }
    for (size_t j = 0; j < length; j++) {
        in[j] = (double)(j % 17);
    }
    *seconds = least_time(run_unit, plan, budget) / UNIT_REPEATS;
    plan_destroy(plan);
    free(in);
    return MMPM_OK;
}
