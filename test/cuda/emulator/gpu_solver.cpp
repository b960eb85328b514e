// The CUDA back end, unchanged, compiled as C++ against the cuda_runtime.h beside this file.

#include "gpu_solver.cu"
