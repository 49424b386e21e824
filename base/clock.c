#include "base/clock.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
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

double clock_parse_utc_s(const char *text)
{
    char whole[] = "0000-00-00T00:00:00";
    const size_t length = strnlen(text, sizeof whole - 1);
    memcpy(whole, text, length);
    struct tm parts = {0};
    if (length < sizeof "2026-01-31" - 1 || !strptime(whole, "%Y-%m-%dT%H:%M:%S", &parts))
        return NAN;
    /* Written out again, a day that does not exist comes back as another. */
    const time_t seconds = timegm(&parts);
    char again[sizeof whole];
    if (!strftime(again, sizeof again, "%Y-%m-%dT%H:%M:%S", &parts) || strcmp(again, whole) != 0)
        return NAN;
    return (double)seconds + (text[length] == '.' ? strtod(text + length, NULL) : 0);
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
