#include "cli/job/ranks.h"

#include "base/error.h"
#include "cli/process.h"
#include "io/parse.h"
#include "io/stop.h"

#include <limits.h>
#include <stdlib.h>

int ranks_variable(const char *const name, const int least) {
    const char *const text = getenv(name);
    int64_t value = 0;
    mmpm_error ignored;
    return text != NULL && parse_integer(text, least, INT_MAX, &value, &ignored) == MMPM_OK
               ? (int)value
               : least;
}

int ranks_count(void) { return ranks_variable("OMPI_COMM_WORLD_SIZE", 1); }

int ranks_own(void) { return ranks_count() > 1 ? ranks_variable("OMPI_COMM_WORLD_RANK", 0) : 0; }

int ranks_on_this_machine(void) {
    return ranks_count() > 1 ? ranks_variable("OMPI_COMM_WORLD_LOCAL_SIZE", 1) : 1;
}

bool ranks_is_first(void) { return ranks_own() == 0; }

bool ranks_under_mpirun(void) { return ranks_variable("OMPI_COMM_WORLD_SIZE", 0) > 0; }

#ifdef MMPM_WITH_MPI

#include <mpi.h>
#include <pthread.h>
#include <time.h>

/* MPI's own waits spin, and would take a core from the bootstraps. So no call here blocks: each is
 * made under this lock, with naps in between. An error in a call aborts the job, as MPI's default
 * handler does. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

#define LOCKED(call)                                                                               \
    do {                                                                                           \
        (void)pthread_mutex_lock(&lock);                                                           \
        (void)(call);                                                                              \
        (void)pthread_mutex_unlock(&lock);                                                         \
    } while (0)

enum { TRANSFER_NAP_NS = 20000, LONGEST_NAP_NS = 2000000 };

static mmpm_status nap(const long nanoseconds, mmpm_error *const error) {
    (void)nanosleep(&(const struct timespec){.tv_nsec = nanoseconds}, NULL);
    return stop_requested() ? FAIL(error, MMPM_ERROR_CANCELLED, "interrupted, or a rank was lost")
                            : MMPM_OK;
}

mmpm_status ranks_start(mmpm_error *const error) {
    if (ranks_count() == 1) {
        return MMPM_OK;
    }
    int level = 0;
    int count = 0;
    if (MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &level) != MPI_SUCCESS ||
        level < MPI_THREAD_SERIALIZED || MPI_Comm_size(MPI_COMM_WORLD, &count) != MPI_SUCCESS ||
        count != ranks_count()) {
        return FAIL(error, MMPM_ERROR_SYSTEM,
                    "MPI did not start with %d ranks and threads; use the mpirun of the Open MPI "
                    "that mmpm was built with",
                    ranks_count());
    }
    return MMPM_OK;
}

void ranks_finish(void) {
    if (ranks_count() > 1) {
        (void)MPI_Finalize();
    }
}

/* If this fails, the words must not be freed: the other rank may yet copy from or to them. */
static mmpm_status complete(MPI_Request *const request, mmpm_error *const error) {
    for (int done = 0;;) {
        LOCKED(MPI_Test(request, &done, MPI_STATUS_IGNORE));
        if (done) {
            return MMPM_OK;
        }
        TRY(nap(TRANSFER_NAP_NS, error));
    }
}

mmpm_status ranks_send(const message letter, const int tag, mmpm_error *const error) {
    MPI_Request request;
    LOCKED(MPI_Isend(letter.words, (int)letter.length, MPI_UINT64_T, letter.rank, tag,
                     MPI_COMM_WORLD, &request));
    TRY(complete(&request, error));
    free(letter.words);
    return MMPM_OK;
}

mmpm_status ranks_receive(const int tag, message *const letter, mmpm_error *const error) {
    MPI_Status envelope;
    int arrived = 0;
    for (long pause = TRANSFER_NAP_NS; !arrived; pause += pause < LONGEST_NAP_NS ? pause / 4 : 0) {
        TRY(nap(pause, error));
        LOCKED(MPI_Iprobe(MPI_ANY_SOURCE, tag, MPI_COMM_WORLD, &arrived, &envelope));
    }
    int length = 0;
    LOCKED(MPI_Get_count(&envelope, MPI_UINT64_T, &length));
    uint64_t *const words = malloc(((size_t)length + 1) * sizeof *words);
    if (words == NULL) {
        return OUT_OF_MEMORY(error, "a message");
    }
    MPI_Request request;
    LOCKED(
        MPI_Irecv(words, length, MPI_UINT64_T, envelope.MPI_SOURCE, tag, MPI_COMM_WORLD, &request));
    TRY(complete(&request, error));
    *letter = (message){envelope.MPI_SOURCE, (size_t)length, words};
    return MMPM_OK;
}

#else

static mmpm_status unsupported(mmpm_error *const error) {
    return FAIL(error, MMPM_ERROR_UNSUPPORTED,
                "this mmpm was built without MPI; install Open MPI and build it again, or split "
                "the job with --shard");
}

mmpm_status ranks_start(mmpm_error *const error) {
    return ranks_count() == 1 ? MMPM_OK : unsupported(error);
}

void ranks_finish(void) {}

mmpm_status ranks_send(const message letter, const int tag, mmpm_error *const error) {
    (void)tag;
    free(letter.words);
    return unsupported(error);
}

mmpm_status ranks_receive(const int tag, message *const letter, mmpm_error *const error) {
    (void)tag;
    (void)letter;
    return unsupported(error);
}

#endif
