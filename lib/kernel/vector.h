/* The vector operations of one instruction set. This is the only file that differs between them. */
#ifndef DGI_VECTOR_H
#define DGI_VECTOR_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>
#if defined(__AVX2__)
#include <immintrin.h>
#elif defined(__SSE2__)
#include <xmmintrin.h> /* a tenth as long to parse */
#endif

/* With a sanitizer's checks in every unrolled copy, compiling would take many minutes. */
#if defined(DGI_COMPACT_KERNELS) || !defined(__OPTIMIZE__)
#define DGI_INLINE static inline
#define UNROLL
#else
#define DGI_INLINE static inline __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 8")
#endif

/* Each instruction set defines:
 *   vec, with LANES doubles and the usual operators; `mask`, a truth value for each lane;
 *   `part`, the first few lanes, for loads that zero the others and stores that leave them alone;
 *   vec_max(a, b) and vec_min(a, b), which return b if either is NaN. */

#if defined(__AVX512F__) && defined(__AVX512DQ__)

enum { LANES = 8 };
typedef double vec __attribute__((vector_size(64)));
typedef __mmask8 mask;
typedef __mmask8 part;

DGI_INLINE vec vec_of(double x) { return _mm512_set1_pd(x); }
DGI_INLINE part part_of(int64_t lanes) {
  return (part)(lanes >= LANES ? 0xffU : (1U << lanes) - 1);
}
DGI_INLINE vec vec_load_part(const double *p, part lanes) {
  return _mm512_maskz_loadu_pd(lanes, p);
}
DGI_INLINE void vec_store_part(double *p, part lanes, vec v) { _mm512_mask_storeu_pd(p, lanes, v); }
DGI_INLINE vec vec_fma(vec a, vec b, vec c) { return _mm512_fmadd_pd(a, b, c); }
DGI_INLINE vec vec_max(vec a, vec b) { return _mm512_max_pd(a, b); }
DGI_INLINE vec vec_min(vec a, vec b) { return _mm512_min_pd(a, b); }
DGI_INLINE vec vec_floor(vec v) { return _mm512_floor_pd(v); }
DGI_INLINE mask vec_less(vec a, vec b) { return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ); }
DGI_INLINE mask vec_equal(vec a, vec b) { return _mm512_cmp_pd_mask(a, b, _CMP_EQ_OQ); }
DGI_INLINE vec vec_select(mask m, vec yes, vec no) { return _mm512_mask_blend_pd(m, no, yes); }
DGI_INLINE unsigned mask_bits(mask m) { return m; }

DGI_INLINE void vec_transpose(vec v[LANES]) {
  vec pairs[LANES];
  vec quads[LANES];
  UNROLL for (int i = 0; i < LANES; i += 2) {
    pairs[i] = _mm512_unpacklo_pd(v[i], v[i + 1]);
    pairs[i + 1] = _mm512_unpackhi_pd(v[i], v[i + 1]);
  }
  UNROLL for (int k = 0; k < 4; k++) {
    const int i = k / 2 * 4 + k % 2;
    quads[i] = _mm512_shuffle_f64x2(pairs[i], pairs[i + 2], 0x88);
    quads[i + 2] = _mm512_shuffle_f64x2(pairs[i], pairs[i + 2], 0xdd);
  }
  UNROLL for (int i = 0; i < 4; i++) {
    v[i] = _mm512_shuffle_f64x2(quads[i], quads[i + 4], 0x88);
    v[i + 4] = _mm512_shuffle_f64x2(quads[i], quads[i + 4], 0xdd);
  }
}

#elif defined(__AVX2__) && defined(__FMA__)

enum { LANES = 4 };
typedef double vec __attribute__((vector_size(32)));
typedef __m256d mask;
typedef int64_t part;

DGI_INLINE vec vec_of(double x) { return _mm256_set1_pd(x); }
DGI_INLINE part part_of(int64_t lanes) { return lanes; }
DGI_INLINE __m256i part_mask(part lanes) {
  return _mm256_cmpgt_epi64(_mm256_set1_epi64x(lanes), _mm256_setr_epi64x(0, 1, 2, 3));
}
DGI_INLINE vec vec_load_part(const double *p, part lanes) {
  return __builtin_expect(lanes >= LANES, 1) ? _mm256_loadu_pd(p)
                                             : _mm256_maskload_pd(p, part_mask(lanes));
}
DGI_INLINE void vec_store_part(double *p, part lanes, vec v) {
  if (__builtin_expect(lanes >= LANES, 1))
    _mm256_storeu_pd(p, v);
  else
    _mm256_maskstore_pd(p, part_mask(lanes), v);
}
DGI_INLINE vec vec_fma(vec a, vec b, vec c) { return _mm256_fmadd_pd(a, b, c); }
DGI_INLINE vec vec_max(vec a, vec b) { return _mm256_max_pd(a, b); }
DGI_INLINE vec vec_min(vec a, vec b) { return _mm256_min_pd(a, b); }
DGI_INLINE vec vec_floor(vec v) { return _mm256_floor_pd(v); }
DGI_INLINE mask vec_less(vec a, vec b) { return _mm256_cmp_pd(a, b, _CMP_LT_OQ); }
DGI_INLINE mask vec_equal(vec a, vec b) { return _mm256_cmp_pd(a, b, _CMP_EQ_OQ); }
DGI_INLINE vec vec_select(mask m, vec yes, vec no) { return _mm256_blendv_pd(no, yes, m); }
DGI_INLINE unsigned mask_bits(mask m) { return (unsigned)_mm256_movemask_pd(m); }

DGI_INLINE void vec_transpose(vec v[LANES]) {
  const vec pairs[LANES] = {_mm256_unpacklo_pd(v[0], v[1]), _mm256_unpackhi_pd(v[0], v[1]),
                            _mm256_unpacklo_pd(v[2], v[3]), _mm256_unpackhi_pd(v[2], v[3])};
  UNROLL for (int i = 0; i < 2; i++) {
    v[i] = _mm256_permute2f128_pd(pairs[i], pairs[i + 2], 0x20);
    v[i + 2] = _mm256_permute2f128_pd(pairs[i], pairs[i + 2], 0x31);
  }
}

#else

/* The generic vectors of GCC and Clang, which become SSE2, NEON or scalar code. */
enum { LANES = 2 };
typedef double vec __attribute__((vector_size(16)));
typedef int64_t mask __attribute__((vector_size(16)));
typedef int64_t part;

DGI_INLINE vec vec_of(double x) { return (vec){x, x}; }
DGI_INLINE part part_of(int64_t lanes) { return lanes; }
DGI_INLINE vec vec_load_part(const double *p, part lanes) {
  return __builtin_expect(lanes >= LANES, 1) ? (vec){p[0], p[1]} : (vec){p[0], 0};
}
DGI_INLINE void vec_store_part(double *p, part lanes, vec v) {
  if (__builtin_expect(lanes >= LANES, 1))
    memcpy(p, &v, sizeof v);
  else
    p[0] = v[0];
}
DGI_INLINE vec vec_fma(vec a, vec b, vec c) { return a * b + c; }
DGI_INLINE mask vec_less(vec a, vec b) { return (mask)(a < b); }
DGI_INLINE mask vec_equal(vec a, vec b) { return (mask)(a == b); }
DGI_INLINE vec vec_select(mask m, vec yes, vec no) {
  return (vec)((m & (mask)yes) | (~m & (mask)no));
}
DGI_INLINE vec vec_max(vec a, vec b) { return vec_select(vec_less(b, a), a, b); }
DGI_INLINE vec vec_min(vec a, vec b) { return vec_select(vec_less(a, b), a, b); }
DGI_INLINE vec vec_floor(vec v) { return (vec){floor(v[0]), floor(v[1])}; }
DGI_INLINE unsigned mask_bits(mask m) { return (unsigned)((m[0] & 1) | (m[1] & 2)); }

DGI_INLINE void vec_transpose(vec v[LANES]) {
  const vec first = {v[0][0], v[1][0]};
  v[1] = (vec){v[0][1], v[1][1]};
  v[0] = first;
}

#endif

enum { ALL_LANES = (1 << LANES) - 1 };

DGI_INLINE vec vec_load(const double *p) {
  vec v;
  memcpy(&v, p, sizeof v);
  return v;
}

/* Pins a value to a register. Otherwise GCC repeats a load at each use of it, and spreads the terms
 * of an address over the stack. It also takes interleaved sums apart, so that each term waits for
 * the last, unless they KEEP_ORDER. */
#if defined(__x86_64__) && !defined(__clang__)
#define PIN_VECTOR(value) __asm__("" : "+v"(value))
#define PIN_POINTER(value) __asm__("" : "+r"(value))
#define KEEP_ORDER(value) __asm__ volatile("" : "+v"(value))
#else
#define PIN_VECTOR(value) (void)(value)
#define PIN_POINTER(value) (void)(value)
#define KEEP_ORDER(value) (void)(value)
#endif

DGI_INLINE void vec_store(double *p, vec v) { memcpy(p, &v, sizeof v); }

#if defined(__AVX512F__) && defined(__AVX512DQ__)
DGI_INLINE vec even_window(vec low, vec high, int shift) {
  if (shift == 2) return (vec)_mm512_alignr_epi64((__m512i)high, (__m512i)low, 2);
  if (shift == 4) return (vec)_mm512_alignr_epi64((__m512i)high, (__m512i)low, 4);
  if (shift == 6) return (vec)_mm512_alignr_epi64((__m512i)high, (__m512i)low, 6);
  return shift == 0 ? low : high;
}
#endif

/* The lanes from p[shift] on, given `low` and `high`, the two vectors at p. With AVX-512 nearly
 * every such load would cross a cache line, which costs more than a shuffle. A shuffle within pairs
 * is cheaper still. */
DGI_INLINE vec vec_window(const double *p, vec low, vec high, int shift) {
#if defined(__AVX512F__) && defined(__AVX512DQ__)
  (void)p;
  if (shift % 2 == 0) return even_window(low, high, shift);
  return _mm512_shuffle_pd(even_window(low, high, shift - 1), even_window(low, high, shift + 1),
                           0x55);
#else
  (void)high;
  return shift == 0 ? low : vec_load(p + shift);
#endif
}

/* NaN becomes `least`, so that the result is always safe as an index. */
DGI_INLINE vec vec_clamp(vec v, vec least, vec most) { return vec_min(vec_max(v, least), most); }

/* v, brought between a and b in whichever order they stand. */
DGI_INLINE vec vec_between(vec a, vec b, vec v) {
  return vec_min(vec_max(a, b), vec_max(vec_min(a, b), v));
}

/* Many x86 cores take a hundred cycles over a subnormal number, and decaying tails are full of
 * them. A kernel flushes them to zero while it runs, then gives the host its own mode back. */
#ifdef __SSE2__
DGI_INLINE unsigned begin_flushing(void) {
  enum { FLUSH_TO_ZERO = 0x8000, DENORMALS_ARE_ZERO = 0x40, MASK_ALL_TRAPS = 0x1f80 };
  const unsigned host_mode = _mm_getcsr();
  _mm_setcsr(FLUSH_TO_ZERO | DENORMALS_ARE_ZERO | MASK_ALL_TRAPS);
  return host_mode;
}
DGI_INLINE void end_flushing(unsigned host_mode) { _mm_setcsr(host_mode); }
#else
DGI_INLINE unsigned begin_flushing(void) { return 0; }
DGI_INLINE void end_flushing(unsigned host_mode) { (void)host_mode; }
#endif

/* Gives an external name its instruction set's suffix: ISA(dgi_kernels) is dgi_kernels_portable,
 * dgi_kernels_avx2 or dgi_kernels_avx512. To find such a symbol, search without the suffix. */
#define ISA_JOIN(name, isa) name##_##isa
#define ISA_EXPAND(name, isa) ISA_JOIN(name, isa)
#define ISA(name) ISA_EXPAND(name, DGI_ISA)

#endif
