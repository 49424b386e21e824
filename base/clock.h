/* Time. */
#pragma once

#include <stdint.h>

struct timestamp {
    char text[40]; /* 2026-01-31T14:05:09.123Z, which sorts and which SQLite's date functions read */
};

struct timestamp clock_utc_now(void);

/* Seconds since 1970 for a timestamp or any leading part of one from its date on; NAN if it is neither. */
double clock_parse_utc_s(const char *text);

/* The same in whole microseconds; 0 if it is neither. */
int64_t clock_parse_utc_us(const char *text);

/* To the microsecond. */
struct timestamp clock_utc_of_us(int64_t time_us);

/* Seconds from some fixed moment; it never steps. */
double clock_monotonic_s(void);

/* Returns early on a signal. */
void clock_sleep_s(double duration_s);
