/* The built-in functions. docs/inputs.md defines each. */
#include "base/error.h"
#include "io/tables.h"

#include "io/parse.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct call {
    int64_t modulus;
    int64_t middle; /* the first input of the upper half */
    int64_t highest;
    int64_t top; /* the highest output, to which the scaled functions rise */
    int64_t a;   /* integer arguments */
    int64_t b;
    double real;
    bool is_centred; /* `a` is the middle, by default */
} call;

static const int64_t most = INT64_C(1) << 28; /* keeps a window's products under 2^63 */

/* The C library's exp and log differ between machines in their last bits, which could change an
 * entry. These use only operations that IEEE 754 rounds one way, and are good to about 2^-50. */
static const double ln2 = 0x1.62e42fefa39efp-1;

static double portable_exp(const double x) {
    const double bounded = fmax(-600, fmin(x, 600));
    const double twos = round(bounded / ln2);
    const double rest = bounded - twos * ln2;
    double sum = 1;
    for (int k = 16; k > 0; k--) {
        sum = 1 + sum * rest / k;
    }
    return ldexp(sum, (int)twos);
}

static double portable_log(const double x) {
    int twos = 0;
    const double fraction = 2 * frexp(x, &twos);
    const double z = (fraction - 1) / (fraction + 1); /* log = 2 atanh z, and z < 1/3 */
    double sum = 0;
    for (int k = 35; k > 0; k -= 2) {
        sum = 1.0 / k + sum * z * z;
    }
    return 2 * z * sum + (twos - 1) * ln2;
}

/* Rounds top * share, halves up. The nudge keeps an exact half from being lost to rounding. */
static int64_t scaled(const call *const c, const double share) {
    return (int64_t)floor((double)c->top * share * (1 + 0x1p-47) + 0.5);
}

static int64_t residue(const int64_t x, const int64_t modulus) {
    return (x % modulus + modulus) % modulus;
}

static int64_t floor_divide(const int64_t x, const int64_t divisor) {
    return (x - residue(x, divisor)) / divisor;
}

static int64_t window(const call *const c, const int64_t x) {
    const int64_t width = c->b - c->a;
    return (2 * c->top * (clamp(x, c->a, c->b) - c->a) + width) / (2 * width);
}

typedef enum function {
    IDENTITY,
    SIGN,
    ABS,
    RELU,
    SQUARE,
    ISQRT,
    LOG2,
    POPCOUNT,
    THRESHOLD,
    DIVIDE,
    MOD,
    CLAMP,
    SIGMOID,
    GAMMA,
    WINDOW,
    FUNCTIONS
} function;

static const function_help helps[FUNCTIONS] = {
    [IDENTITY] = {"identity", "identity", "x"},
    [SIGN] = {"sign", "sign", "-1, 0 or 1"},
    [ABS] = {"abs", "abs", "|x|"},
    [RELU] = {"relu", "relu", "max(x, 0)"},
    [SQUARE] = {"square", "square", "x * x"},
    [ISQRT] = {"isqrt", "isqrt", "the square root, rounded down"},
    [LOG2] = {"log2", "log2", "the base-2 logarithm, rounded down; 0 for 0"},
    [POPCOUNT] = {"popcount", "popcount", "the ones in the binary form of x modulo t"},
    [THRESHOLD] = {"threshold", "threshold[:K]", "1 if x >= K, else 0; K is mid-range by default"},
    [DIVIDE] = {"divide", "divide[:D]", "x / D, rounded down; D is 2 by default"},
    [MOD] = {"mod", "mod:M", "x modulo M, from 0 to M - 1"},
    [CLAMP] = {"clamp", "clamp:LOW:HIGH", "x, held between LOW and HIGH"},
    [SIGMOID] = {"sigmoid", "sigmoid[:S[:C]]",
                 "the logistic curve of (x - C)/S, scaled; by default S is t/16 and C mid-range"},
    [GAMMA] = {"gamma", "gamma[:G]", "(x / highest input)^G, scaled; G is 2.2 by default"},
    [WINDOW] = {"window", "window:LOW:HIGH", "a ramp from LOW to HIGH, scaled"},
};

const function_help *function_help_at(const size_t index) {
    return index < FUNCTIONS ? &helps[index] : NULL;
}

static bool is_defined(const function f, const int64_t x) {
    return x >= 0 || (f != ISQRT && f != LOG2 && f != GAMMA);
}

static int64_t evaluate(const function f, const call *const c, const int64_t x) {
    switch (f) {
    case SIGN:
        return clamp(x, -1, 1);
    case ABS:
        return x < 0 ? -x : x;
    case RELU:
        return x < 0 ? 0 : x;
    case SQUARE:
        return x * x;
    case ISQRT:
        return (int64_t)sqrt((double)x); /* correctly rounded, so exact below 2^52 */
    case LOG2:
        return 63 - __builtin_clzll((uint64_t)x | 1);
    case POPCOUNT:
        return __builtin_popcountll((uint64_t)residue(x, c->modulus));
    case THRESHOLD:
        return x >= c->a ? 1 : 0;
    case DIVIDE:
        return floor_divide(x, c->a);
    case MOD:
        return residue(x, c->a);
    case CLAMP:
        return clamp(x, c->a, c->b);
    case SIGMOID:
        return scaled(c, 1 / (1 + portable_exp((double)(c->a - x) / c->real)));
    case GAMMA:
        return x == 0
                   ? 0
                   : scaled(c,
                            portable_exp(c->real * portable_log((double)x / (double)c->highest)));
    case WINDOW:
        return window(c, x);
    default:
        return x;
    }
}

/* Ends `text` at its first colon, and returns what follows; NULL if it has none. */
static char *cut_at_colon(char *const text) {
    char *const colon = text == NULL ? NULL : strchr(text, ':');
    if (colon == NULL) {
        return NULL;
    }
    *colon = '\0';
    return colon + 1;
}

/* Either argument may be left out: "sigmoid:4", "sigmoid::0". */
static mmpm_status read_sigmoid(const char *const unit, const char *const centre, call *const c,
                                mmpm_error *const error) {
    c->real = (double)c->modulus / 16;
    if (unit != NULL && (*unit != '\0' || centre == NULL)) {
        TRY(parse_real(unit, 0.001, 1e9, &c->real, error));
    }
    c->is_centred = centre == NULL;
    c->a = c->middle;
    return centre == NULL ? MMPM_OK : parse_integer(centre, -most, most, &c->a, error);
}

static mmpm_status read_arguments(const function f, char *const first, call *const c,
                                  mmpm_error *const error) {
    const char *const second = cut_at_colon(first);
    if (f == SIGMOID) {
        return read_sigmoid(first, second, c, error);
    }
    const bool takes_two = f == CLAMP || f == WINDOW;
    if ((second != NULL) != takes_two ||
        (first == NULL ? f == MOD : strchr(helps[f].usage, ':') == NULL)) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "write it as %s", helps[f].usage);
    }
    c->is_centred = f == THRESHOLD && first == NULL;
    c->a = f == THRESHOLD ? c->middle : 2;
    c->real = 2.2;
    if (first == NULL) {
        return MMPM_OK;
    }
    if (f == GAMMA) {
        return parse_real(first, 0.001, 100, &c->real, error);
    }
    TRY(parse_integer(first, f == DIVIDE || f == MOD ? 1 : -most, most, &c->a, error));
    return takes_two ? parse_integer(second, c->a + 1, most + 1, &c->b, error) : MMPM_OK;
}

static mmpm_status read_call(const char *const text, function *const f, call *const c,
                             mmpm_error *const error) {
    char name[128];
    if (snprintf(name, sizeof name, "%s", text) >= (int)sizeof name) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "it is too long");
    }
    char *const arguments = cut_at_colon(name);
    const char *names[FUNCTIONS];
    for (size_t i = 0; i < FUNCTIONS; i++) {
        names[i] = helps[i].name;
    }
    size_t index = 0;
    TRY(parse_choice(name, names, FUNCTIONS, &index, error));
    *f = (function)index;
    return read_arguments(*f, arguments, c, error);
}

static mmpm_status tabulate(const function f, const call *const c, const table_shape *const shape,
                            table_entries *const entries, mmpm_error *const error) {
    const mmpm_bounds inputs = entries_inputs(shape);
    const int64_t first = inputs.min;
    if (!is_defined(f, first)) {
        return FAIL(error, MMPM_ERROR_RANGE,
                    "it is not defined for the input %" PRId64 "; apply relu or abs first, or "
                    "encrypt with --min 0",
                    first);
    }
    mmpm_bounds outputs = {INT64_MAX, INT64_MIN};
    for (int64_t x = first; x <= inputs.max; x++) {
        const int64_t y = evaluate(f, c, x);
        outputs.min = y < outputs.min ? y : outputs.min;
        outputs.max = y > outputs.max ? y : outputs.max;
        entries->values[x - shape->lowest] = y;
    }
    int64_t misfit = 0;
    TRY(entries_fit(entries, outputs, &misfit, error));
    entries_fill(shape, inputs, entries->values);
    return MMPM_OK;
}

/* The middle moves from 0 to t/2 when a look-up such as relu turns signed values into unsigned
 * ones, which is easy to miss. */
static void note_centre(const function f, const call *const c, const table_shape *const shape,
                        table_entries *const entries) {
    char unit[32] = "";
    if (f == SIGMOID) {
        (void)snprintf(unit, sizeof unit, "%.10g:", c->real);
    }
    (void)snprintf(entries->note, sizeof entries->note,
                   "%s has its centre at %" PRId64 ", the middle of the %s range %" PRId64
                   " to %" PRId64 "; for another centre C, write %s:%sC",
                   helps[f].name, c->a, shape->lowest < 0 ? "signed" : "unsigned", shape->lowest,
                   c->highest, helps[f].name, unit);
}

mmpm_status table_from_function(const char *const call_text, const table_shape *const shape,
                                table_entries *const entries, mmpm_error *const error) {
    table_entries made;
    TRY(entries_create(shape, 1, &made, error));
    const int64_t modulus = (int64_t)shape->modulus;
    call c = {.modulus = modulus,
              .middle = shape->lowest + modulus / 2,
              .highest = shape->lowest + modulus - 1,
              .top = entries_range(&made).max};
    function f = IDENTITY;
    mmpm_status status = MMPM_ERROR_ARGUMENT;
    if (read_call(call_text, &f, &c, error) == MMPM_OK) {
        status = tabulate(f, &c, shape, &made, error);
    }
    if (status != MMPM_OK) {
        free(made.values);
        error->status = status;
        error_prepend(error, "function %s: ", shown(call_text).text);
        return status;
    }
    if (c.is_centred) {
        note_centre(f, &c, shape, &made);
    }
    *entries = made;
    return MMPM_OK;
}
