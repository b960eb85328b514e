#pragma once

// Marks functions that the CPU code and the CUDA kernels share. Such code uses plain arrays and <cmath>.
#ifdef __CUDACC__
#define PCL_CONCAVE_PORTABLE __host__ __device__ inline
#else
#define PCL_CONCAVE_PORTABLE inline
#endif
