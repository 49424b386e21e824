#include "base/names.h"

#include <stdint.h>
#include <stdio.h>
#include <string.h>

enum { LONGEST_COMPARED = 48 };

static int fold(char character)
{
    if (character >= 'A' && character <= 'Z')
        return character - 'A' + 'a';
    return character == ' ' || character == '-' ? '_' : character;
}

bool name_equals(const char *a, const char *b)
{
    while (*a && (*a == *b || fold(*a) == fold(*b))) {
        a++;
        b++;
    }
    return *a == *b;
}

int name_index(const char *name, const char *const *names)
{
    for (int i = 0; names[i]; i++)
        if (name_equals(name, names[i]))
            return i;
    return -1;
}

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

size_t name_distance(const char *a, const char *b)
{
    const size_t rows = strlen(a);
    const size_t columns = strlen(b);
    if (rows > LONGEST_COMPARED || columns > LONGEST_COMPARED)
        return SIZE_MAX;
    uint8_t cost[LONGEST_COMPARED + 1][LONGEST_COMPARED + 1] = {{0}};
    for (size_t i = 0; i <= rows; i++)
        for (size_t j = 0; j <= columns; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = (uint8_t)(i + j);
                continue;
            }
            const bool differs = fold(a[i - 1]) != fold(b[j - 1]);
            size_t best = least(least(cost[i - 1][j], cost[i][j - 1]) + 1, cost[i - 1][j - 1] + differs);
            if (i > 1 && j > 1 && fold(a[i - 1]) == fold(b[j - 2]) && fold(a[i - 2]) == fold(b[j - 1]))
                best = least(best, cost[i - 2][j - 2] + 1);
            cost[i][j] = (uint8_t)best;
        }
    return cost[rows][columns];
}

void suggestion_offer(struct suggestion *suggestion, const char *name)
{
    const size_t used = strlen(suggestion->offered);
    const size_t room = sizeof suggestion->offered - used;
    if (strlen(name) + sizeof ", , ..." < room)
        snprintf(suggestion->offered + used, room, "%s%s", used ? ", " : "", name);
    else if (used > 0 && suggestion->offered[used - 1] != '.')
        snprintf(suggestion->offered + used, room, ", ...");

    const size_t typed_length = strlen(suggestion->typed);
    size_t distance = name_distance(suggestion->typed, name);
    const size_t near = 1 + typed_length / 4;
    if (typed_length >= 3 && strncasecmp(suggestion->typed, name, typed_length) == 0)
        distance = least(distance, near);
    if (distance <= near && (!suggestion->nearest || distance < suggestion->distance)) {
        suggestion->nearest = name;
        suggestion->distance = distance;
    }
}

void suggestion_offer_all(struct suggestion *suggestion, const char *const *names)
{
    for (; *names; names++)
        suggestion_offer(suggestion, *names);
}

void suggestion_explain(const struct suggestion *suggestion, const char *kind, struct error *error)
{
    if (suggestion->nearest)
        error_format(error, "unknown %s \"%s\"; did you mean \"%s\"?", kind, suggestion->typed,
                     suggestion->nearest);
    else if (suggestion->offered[0])
        error_format(error, "unknown %s \"%s\"; choose from %s", kind, suggestion->typed,
                     suggestion->offered);
    else
        error_format(error, "unknown %s \"%s\"; there are none here, so remove it", kind, suggestion->typed);
}

bool name_choose(const char *name, const char *const *names, const char *kind, int *index,
                 struct error *error)
{
    const int found = name_index(name, names);
    if (found >= 0) {
        *index = found;
        return true;
    }
    struct suggestion suggestion = {.typed = name};
    suggestion_offer_all(&suggestion, names);
    suggestion_explain(&suggestion, kind, error);
    return false;
}
