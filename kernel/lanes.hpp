// Four floats at once, by the vector types of GCC and Clang.
#pragma once

#include <cmath>

#ifdef __SSE__
#include <xmmintrin.h>
#endif

namespace lfr {

constexpr int kLanes = 4;
using Lanes = float __attribute__((vector_size(4 * kLanes)));
using Flags = int __attribute__((vector_size(4 * kLanes)));  // -1 where a comparison holds

inline Lanes all(double x) { return Lanes{} + float(x); }
inline Lanes either(Flags first, Lanes a, Lanes b) {
  return Lanes((first & Flags(a)) | (~first & Flags(b)));
}
inline Lanes magnitude(Lanes a) { return Lanes(Flags(a) & 0x7fffffff); }
inline double total(Lanes a) { return double(a[0]) + a[1] + a[2] + a[3]; }

#ifdef __SSE__
inline Lanes lesser(Lanes a, Lanes b) { return _mm_min_ps(a, b); }
inline Lanes greater(Lanes a, Lanes b) { return _mm_max_ps(a, b); }
inline Lanes root(Lanes a) { return _mm_sqrt_ps(a); }
#else
inline Lanes lesser(Lanes a, Lanes b) { return either(a < b, a, b); }
inline Lanes greater(Lanes a, Lanes b) { return either(a > b, a, b); }
inline Lanes root(Lanes a) {
  return Lanes{std::sqrt(a[0]), std::sqrt(a[1]), std::sqrt(a[2]), std::sqrt(a[3])};
}
#endif

}  // namespace lfr
