/* Precompiled under GCC, since parsing these takes as long as compiling a small file. Sources still
 * include what they use. */
#include <float.h>
#include <math.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#if defined(DGI_ISA) && defined(__AVX2__)
#include <immintrin.h>
#elif defined(DGI_ISA) && defined(__SSE2__)
#include <xmmintrin.h>
#endif
