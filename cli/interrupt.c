#include "cli/interrupt.h"

#include <signal.h>
#include <stdatomic.h>

#include "base/error.h"

static atomic_bool requested; // NOLINT(cppcoreguidelines-avoid-non-const-global-variables)

static void on_signal(int number)
{
    (void)number;
    atomic_store(&requested, true);
}

void interrupt_catch(void)
{
    static const int signals[] = {SIGINT,  SIGTERM, SIGQUIT, SIGHUP, SIGPIPE,
                                  SIGUSR1, SIGUSR2, SIGXCPU, SIGPWR};
    struct sigaction action = {.sa_handler = on_signal};
    sigemptyset(&action.sa_mask);
    for (unsigned i = 0; i < COUNT_OF(signals); i++)
        sigaction(signals[i], &action, NULL);
}

void interrupt_forbid_suspending(bool is_forbidden)
{
    signal(SIGTSTP, is_forbidden ? SIG_IGN : SIG_DFL);
}

bool interrupt_requested(void)
{
    return atomic_load(&requested);
}
