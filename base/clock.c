#include "base/clock.h"

#include <math.h>
#include <stdio.h>
#include <time.h>

struct timestamp clock_utc_now(void)
{
    struct timespec now;
    struct tm utc;
    struct timestamp stamp;
    clock_gettime(CLOCK_REALTIME, &now);
    gmtime_r(&now.tv_sec, &utc);
    const size_t length = strftime(stamp.text, sizeof stamp.text, "%Y-%m-%dT%H:%M:%S", &utc);
    snprintf(stamp.text + length, sizeof stamp.text - length, ".%03dZ", (int)(now.tv_nsec / 1000000));
    return stamp;
}

double clock_monotonic_s(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

void clock_sleep_s(double duration_s)
{
    if (!(duration_s > 0))
        return;
    const struct timespec span = {(time_t)duration_s, (long)(fmod(duration_s, 1) * 1e9)};
    nanosleep(&span, NULL);
}
