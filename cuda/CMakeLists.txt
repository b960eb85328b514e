include(CheckLanguage)
if(PCL_CONCAVE_CUDA)
  # The toolkit's installer does not put nvcc on the PATH.
  find_program(PCL_CONCAVE_NVCC nvcc PATHS /usr/local/cuda/bin)
  if(PCL_CONCAVE_NVCC AND NOT DEFINED ENV{CUDACXX})
    set(ENV{CUDACXX} ${PCL_CONCAVE_NVCC})
  endif()
  check_language(CUDA)
endif()

if(PCL_CONCAVE_CUDA AND CMAKE_CUDA_COMPILER)
  if(NOT CMAKE_CUDA_ARCHITECTURES)
    # Newer GPUs compile the PTX of the last one when they first load it.
    set(CMAKE_CUDA_ARCHITECTURES 75-real 80-real 90)
  endif()
  enable_language(CUDA)
  find_package(CUDAToolkit 11.8)
endif()

if(PCL_CONCAVE_CUDA AND CUDAToolkit_FOUND)
  add_library(pcl_concave_gpu STATIC gpu_solver.cu)
  set_target_properties(pcl_concave_gpu PROPERTIES
    CUDA_STANDARD 17 CUDA_VISIBILITY_PRESET hidden CUDA_RUNTIME_LIBRARY None)
  # Without fused multiply-adds the kernel's costs equal the CPU's.
  target_compile_options(pcl_concave_gpu PRIVATE --fmad=false -Xptxas=--warn-on-spills -Xcompiler=-Wall,-Wextra)
  if(PCL_CONCAVE_WERROR)
    target_compile_options(pcl_concave_gpu PRIVATE --Werror=all-warnings -Xcompiler=-Werror)
  endif()
  # The static runtime looks for a driver only when it is first used.
  target_link_libraries(pcl_concave_gpu PRIVATE CUDA::cudart_static)
else()
  message(STATUS "pcl_concave: building without the CUDA back end")
  add_library(pcl_concave_gpu STATIC absent.cpp)
endif()
target_include_directories(pcl_concave_gpu PRIVATE . ../src ../include)
set_target_properties(pcl_concave_gpu PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
