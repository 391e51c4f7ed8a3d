"""What compiled code is built from: numba's options, SIMD, threads and bit-parallel matching."""
