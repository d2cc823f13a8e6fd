#include "cli/job/pace.h"

#include "base/error.h"
#include "base/numbers.h"
#include "cli/report.h"
#include "cli/stream.h"

#include <math.h>

/* At the end of a chunk a thread idles for half a bootstrap on average: 1.6% of 32 of them. */
enum { PER_THREAD = 32 };

enum { USUAL_BYTES = 16 << 20, MOST_BYTES = 1 << 30, MOST_GROWTH = 8 };

static const double USUAL_SECONDS = 3;

/* A slow core's time for a unit of predicted work. It only sizes the first chunks. */
static const double GUESSED_UNIT_SECONDS = 3e-6;

/* The share of a bootstrap that the other threads cannot help with when the queue is empty. */
static double unshared(const mmpm_prediction *const prediction, const mmpm_schedule schedule,
                       const uint64_t threads) {
    const double barriers = 0.1; /* about what a wide gang loses to them */
    if (threads == 1) {
        return barriers;
    }
    return schedule == MMPM_SCHEDULE_BATCH || schedule == MMPM_SCHEDULE_HYBRID
               ? 1
               : fmin(1, barriers + prediction->serial_work / prediction->work);
}

static void aim(pace *const chunks, const double count) {
    const uint64_t wanted = (uint64_t)fmin(count, (double)chunks->most);
    const uint64_t even = round_up(wanted - wanted % chunks->threads, chunks->block);
    chunks->next = smaller(chunks->most, larger(chunks->least, even));
}

pace pace_start(const mmpm_params *const params, const size_t tables,
                const mmpm_run_options *const run) {
    const uint64_t threads = run->threads;
    const mmpm_prediction prediction = prediction_of(params);
    const uint64_t bytes = prediction.ciphertext_bytes * (1 + tables);
    const uint64_t block = run->packed ? spec_of(params).N : 1;
    const uint64_t least = round_up(
        threads * (uint64_t)ceil(PER_THREAD * unshared(&prediction, run->schedule, threads)),
        block);
    const uint64_t most = round_up(larger(least, USUAL_BYTES / bytes), block);
    pace chunks = {threads, block, least, most, least, bytes};
    pace_limit(&chunks, MOST_BYTES / bytes);
    aim(&chunks, USUAL_SECONDS * (double)threads /
                     (GUESSED_UNIT_SECONDS * prediction.work * (double)tables));
    return chunks;
}

void pace_fix(pace *const chunks, const uint64_t count) {
    chunks->least = chunks->most = chunks->next = round_up(count, chunks->block);
    pace_limit(chunks, MOST_BYTES / chunks->bytes);
}

void pace_limit(pace *const chunks, const uint64_t most) {
    chunks->most = smaller(chunks->most, larger(most - most % chunks->block, chunks->block));
    chunks->least = smaller(chunks->least, chunks->most);
    chunks->next = smaller(chunks->next, chunks->most);
}

void pace_record(pace *const chunks, const uint64_t count, const double seconds) {
    aim(chunks, (double)count * fmin(MOST_GROWTH, USUAL_SECONDS / fmax(seconds, 1e-6)));
}

uint64_t pace_take(const pace *const chunks, const uint64_t left) {
    return left <= smaller(chunks->most, chunks->next + chunks->next / 2) ? left : chunks->next;
}

mmpm_status pace_memory(const pace *const chunks, const mmpm_params *const params,
                        const mmpm_run_options *const run, uint64_t *const bytes,
                        mmpm_error *const error) {
    TRY(mmpm_bootstrap_memory(params, chunks->most, run, bytes, error));
    /* The library counts one input and one output. There may be more outputs, and a second chunk
     * is on its way to or from the disk. */
    *bytes += chunks->most * 2 * (chunks->bytes - prediction_of(params).ciphertext_bytes);
    return MMPM_OK;
}
