#include "base/parallel.h"

#include <locale.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "base/memory.h"

/* Beyond the default, memory bandwidth is the limit and more threads only take more memory. */
enum { DEFAULT_MAX_THREADS = 8, MAX_THREADS = 64 };

struct queue {
    atomic_size_t next;
    size_t count;
    void (*job)(void *context, size_t index);
    void *context;

    locale_t locale; /* these two are the caller's */
    bool is_in_attempt;
    atomic_bool memory_ran_out;
};

/* The cores that this process may use, at most 8, or $PIXGAUGE_THREADS. */
static size_t parallel_thread_count(void)
{
    const char *setting = getenv("PIXGAUGE_THREADS");
    const long asked = setting ? strtol(setting, NULL, 10) : 0;
    if (asked > 0)
        return asked < MAX_THREADS ? (size_t)asked : MAX_THREADS;
    cpu_set_t allowed;
    const int cores = sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
    return cores < DEFAULT_MAX_THREADS ? (size_t)cores : DEFAULT_MAX_THREADS;
}

bool parallel_start(pthread_t *thread, void *(*body)(void *), void *argument)
{
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    const bool started = pthread_create(thread, NULL, body, argument) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return started;
}

static void take_jobs(void *argument)
{
    struct queue *queue = argument;
    for (size_t index = queue->next++; index < queue->count; index = queue->next++)
        queue->job(queue->context, index);
}

/* No thread may leave through the caller's attempt while the others still work on what is on its stack. */
static void *drain(void *argument)
{
    struct queue *queue = argument;
    uselocale(queue->locale);
    if (!queue->is_in_attempt) {
        take_jobs(queue);
    } else if (!memory_attempt(take_jobs, queue)) {
        queue->memory_ran_out = true;
        queue->next = queue->count;
    }
    return NULL;
}

void parallel_for(size_t count, void (*job)(void *context, size_t index), void *context)
{
    struct queue queue = {.count = count,
                          .job = job,
                          .context = context,
                          .locale = uselocale((locale_t)0),
                          .is_in_attempt = memory_is_in_attempt()};
    pthread_t helpers[MAX_THREADS];
    const size_t threads = parallel_thread_count();
    size_t started = 0;
    while (started + 1 < threads && started + 1 < count && parallel_start(&helpers[started], drain, &queue))
        started++;
    drain(&queue);
    while (started > 0)
        pthread_join(helpers[--started], NULL);
    if (queue.memory_ran_out)
        memory_exhausted();
}
