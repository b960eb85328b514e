cmake_minimum_required(VERSION 3.21)
# C is for VTK's package files, which PCL's load.
project(pcl_concave VERSION 1.3.0 LANGUAGES C CXX
        DESCRIPTION "Registration of partially overlapping point clouds with no initial guess")

if(POLICY CMP0167)
  cmake_policy(SET CMP0167 NEW) # Boost's own package files, in place of CMake's module.
endif()

option(PCL_CONCAVE_CUDA "Build the CUDA back end if nvcc is found" ON)
option(PCL_CONCAVE_CLP "Offer the linear-programming bound if COIN-OR Clp is found" ON)
option(PCL_CONCAVE_PROGRAM "Build pcl_concave_align" ${PROJECT_IS_TOP_LEVEL})
option(PCL_CONCAVE_EXAMPLES "Build the examples" OFF)
option(PCL_CONCAVE_TESTS "Build the tests, with the program and the examples" OFF)
option(PCL_CONCAVE_BENCHMARKS "Build the benchmarks" OFF)
option(PCL_CONCAVE_WERROR "Treat warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
include(GNUInstallDirs)

# Fused multiply-adds would make answers depend on the processor.
add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:-Wall;-Wextra;-ffp-contract=off;-fno-math-errno>")
if(PCL_CONCAVE_WERROR)
  add_compile_options($<$<COMPILE_LANGUAGE:CXX>:-Werror>)
endif()
if(NOT CMAKE_BUILD_TYPE)
  # A parent project that chose no build type still expects a quick registration.
  add_compile_options(-O2 -DNDEBUG)
endif()

add_subdirectory(src)
add_subdirectory(cuda)

# GCC 12 wrongly sees an overrun in the Eigen code that PCL's ICP instantiates.
set(PCL_CONCAVE_ICP_FLAGS $<$<CXX_COMPILER_ID:GNU>:-Wno-array-bounds>)
if(PCL_CONCAVE_EXAMPLES OR PCL_CONCAVE_TESTS OR PCL_CONCAVE_BENCHMARKS)
  add_subdirectory(examples)
endif()
if(PCL_CONCAVE_TESTS)
  enable_testing()
  add_subdirectory(test)
endif()
if(PCL_CONCAVE_BENCHMARKS)
  add_subdirectory(test/benchmark)
endif()
include(src/package/install.cmake)
