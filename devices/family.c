#include "devices/family.h"

const char *family_name_where(bool (*holds)(const struct family *family))
{
    for (const struct family *const *family = families; *family; family++)
        if (holds(*family))
            return (*family)->name;
    return "";
}
