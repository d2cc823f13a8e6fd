#include "base/fork.h"

#include <pthread.h>
#include <stddef.h>

static _Thread_local bool came_through_fork;

static void note_fork(void) { came_through_fork = true; }

/* At load time, since the pool may be one that the host's own regions made. */
__attribute__((constructor)) static void watch_forks(void) {
    (void)pthread_atfork(NULL, NULL, note_fork);
}

typedef struct deferred_call {
    void (*function)(void *context);
    void *context;
} deferred_call;

static void *make_call(void *const argument) {
    const deferred_call *const call = argument;
    call->function(call->context);
    return NULL;
}

bool fork_safe_call(void (*const function)(void *context), void *const context) {
    if (!came_through_fork) {
        function(context);
        return true;
    }
    deferred_call call = {function, context};
    pthread_t thread;
    return pthread_create(&thread, NULL, make_call, &call) == 0 && pthread_join(thread, NULL) == 0;
}
