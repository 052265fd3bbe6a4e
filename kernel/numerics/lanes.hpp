// Four floats at once, by the vector types of GCC and Clang. Arithmetic works lane by lane.
#pragma once

#include <cmath>

#ifdef __SSE__
#include <xmmintrin.h>
#endif

namespace lfr {

constexpr int kLanes = 4;
using Lanes = float __attribute__((vector_size(4 * kLanes)));
using Flags = int __attribute__((vector_size(4 * kLanes)));  // -1 where a comparison holds, or 0

// The same number in every lane.
inline Lanes broadcast(double x) { return Lanes{} + float(x); }

// As numpy's function of this name.
inline Lanes where(Flags condition, Lanes if_true, Lanes if_false) {
  return Lanes((condition & Flags(if_true)) | (~condition & Flags(if_false)));
}

inline Lanes abs(Lanes a) { return Lanes(Flags(a) & 0x7fffffff); }
inline double sum_of_lanes(Lanes a) { return double(a[0]) + a[1] + a[2] + a[3]; }

#ifdef __SSE__
inline Lanes min(Lanes a, Lanes b) { return _mm_min_ps(a, b); }
inline Lanes max(Lanes a, Lanes b) { return _mm_max_ps(a, b); }
inline Lanes sqrt(Lanes a) { return _mm_sqrt_ps(a); }
#else
inline Lanes min(Lanes a, Lanes b) { return where(a < b, a, b); }
inline Lanes max(Lanes a, Lanes b) { return where(a > b, a, b); }
inline Lanes sqrt(Lanes a) {
  return Lanes{std::sqrt(a[0]), std::sqrt(a[1]), std::sqrt(a[2]), std::sqrt(a[3])};
}
#endif

}  // namespace lfr
