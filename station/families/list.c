#include "station/families/list.h"

#include <stddef.h>

#define ADDRESS_OF(name) &name##_family,
#define NAME_OF(name) #name,

const struct family *const families[] = {EACH_FAMILY(ADDRESS_OF) NULL};
const char *const family_names[] = {EACH_FAMILY(NAME_OF) NULL};
