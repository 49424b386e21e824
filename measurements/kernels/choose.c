#include "measurements/kernels/kernels.h"

#include <stdlib.h>
#include <string.h>

extern const struct kernels kernels_avx2;

const struct kernels *kernels_avx2_if_supported(void)
{
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2"))
        return &kernels_avx2;
#endif
    return NULL;
}

const struct kernels *kernels_best(void)
{
    const char *setting = getenv("PIXGAUGE_KERNELS");
    const struct kernels *avx2 = kernels_avx2_if_supported();
    return avx2 && !(setting && strcmp(setting, "portable") == 0) ? avx2 : &kernels_portable;
}
