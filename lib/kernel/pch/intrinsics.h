/* Precompiled, since parsing it takes as long as compiling a small kernel. */
#include <immintrin.h>
