#include "base/clock.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static struct timestamp stamp_of(time_t seconds, int digits, int fraction)
{
    struct tm utc = {0};
    struct timestamp stamp;
    gmtime_r(&seconds, &utc);
    const size_t length = strftime(stamp.text, sizeof stamp.text, "%Y-%m-%dT%H:%M:%S", &utc);
    snprintf(stamp.text + length, sizeof stamp.text - length, ".%0*dZ", digits, fraction);
    return stamp;
}

struct timestamp clock_utc_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return stamp_of(now.tv_sec, 3, (int)(now.tv_nsec / 1000000));
}

struct timestamp clock_utc_of_us(int64_t time_us)
{
    return stamp_of((time_t)(time_us / 1000000), 6, (int)(time_us % 1000000));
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

int64_t clock_parse_utc_us(const char *text)
{
    /* The fraction apart, since a double of all the seconds soon lacks the digits. */
    char whole[sizeof "2026-01-31T14:05:09"];
    snprintf(whole, sizeof whole, "%s", text);
    const double seconds = clock_parse_utc_s(whole);
    const char *rest = text + strlen(whole);
    const double fraction_s = *rest == '.' ? strtod(rest, NULL) : 0;
    return isnan(seconds) || fraction_s >= 1 ? 0 : (int64_t)seconds * 1000000 + llround(fraction_s * 1e6);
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
