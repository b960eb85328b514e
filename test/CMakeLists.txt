find_package(GTest REQUIRED)
find_package(Boost REQUIRED COMPONENTS context)
include(GoogleTest)

# Tests spend their time in the library. Eigen and PCL compile much faster with less optimisation, and with
# the files of a program taken as one.
add_compile_options(-O1)

add_library(test_scenes STATIC support/city.cpp support/scenes.cpp support/sites.cpp)
set_target_properties(test_scenes PROPERTIES UNITY_BUILD ON)
target_include_directories(test_scenes PUBLIC .)
target_link_libraries(test_scenes PUBLIC pcl_concave_generator)

add_library(test_support STATIC support/oracles.cpp)
target_include_directories(test_support PUBLIC .)
target_link_libraries(test_support PUBLIC pcl_concave_generator pcl_concave_objects GTest::gtest_main)

set(test_seconds 600)
if(CMAKE_BUILD_TYPE STREQUAL Sanitize)
  set(test_seconds 3600)
endif()

function(add_test_program name label)
  cmake_parse_arguments(PARSE_ARGV 2 TEST "" "" "SOURCES;LIBRARIES")
  add_executable(${name} ${TEST_SOURCES})
  target_include_directories(${name} PRIVATE .)
  target_link_libraries(${name} PRIVATE ${TEST_LIBRARIES} test_scenes GTest::gtest_main)
  set_target_properties(${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  gtest_discover_tests(${name} NO_PRETTY_VALUES DISCOVERY_MODE PRE_TEST PROPERTIES LABELS ${label}
    TIMEOUT ${test_seconds})
endfunction()

add_test_program(core_tests core
  SOURCES core/assignment_test.cpp core/awkward_clouds_test.cpp core/calibration_test.cpp
  core/centring_test.cpp core/certified_test.cpp
          core/decision_test.cpp core/energy_test.cpp core/matching_test.cpp core/scan_test.cpp
          core/exhaustive_test.cpp core/fork_test.cpp core/landings_test.cpp core/mesh_test.cpp core/neighbours_test.cpp core/place_test.cpp core/registration_test.cpp
          core/run_maxima_test.cpp core/simplicial_test.cpp core/small_matrices_test.cpp core/threads_test.cpp
          core/sight_test.cpp core/verdict_test.cpp
  LIBRARIES test_support pcl_concave_objects pcl_concave_gpu)
if(PCL_CONCAVE_CLP AND CLP_INCLUDE_DIR)
  target_compile_definitions(core_tests PRIVATE PCL_CONCAVE_HAS_CLP)
endif()

add_test_program(scene_tests scenes
  SOURCES scenes/change_test.cpp scenes/clutter_test.cpp scenes/colour_test.cpp scenes/copies_test.cpp scenes/covariance_test.cpp scenes/curve_test.cpp scenes/details_test.cpp
          scenes/floor_plan_test.cpp scenes/guess_test.cpp scenes/level_scans_test.cpp scenes/limits_test.cpp scenes/map_test.cpp scenes/mirror_and_scale_test.cpp scenes/probe_test.cpp
          scenes/as_scanned_test.cpp scenes/beads_test.cpp scenes/exchange_test.cpp scenes/sites_test.cpp scenes/trace_test.cpp
          scenes/solids_test.cpp scenes/unseen_test.cpp
  LIBRARIES pcl_concave::core)
add_test_program(gate_tests gate SOURCES scenes/gate_test.cpp LIBRARIES pcl_concave_objects pcl_concave_gpu)

add_test_program(deform_tests deform SOURCES deform/bending_test.cpp deform/parts_test.cpp
  LIBRARIES pcl_concave_objects pcl_concave_gpu)

add_test_program(join_tests join SOURCES join/join_test.cpp join/kinds_test.cpp join/parts_test.cpp join/scale_test.cpp
  LIBRARIES test_support pcl_concave_objects pcl_concave_gpu)
add_test_program(survey_tests join SOURCES join/network_test.cpp join/survey_test.cpp
  LIBRARIES pcl_concave_objects pcl_concave_gpu Boost::headers)

add_test_program(io_tests io
  SOURCES io/formats_test.cpp io/interruption_test.cpp io/join_program_test.cpp io/output_test.cpp io/program_test.cpp
          io/move_program_test.cpp io/poses_test.cpp io/survey_files_test.cpp io/survey_points_test.cpp
  LIBRARIES pcl_concave_program)
target_compile_definitions(io_tests PRIVATE PCL_CONCAVE_PROGRAM="$<TARGET_FILE:pcl_concave_align>"
  PCL_CONCAVE_JOIN_PROGRAM="$<TARGET_FILE:pcl_concave_join>" PCL_CONCAVE_MOVE_PROGRAM="$<TARGET_FILE:pcl_concave_move>"
  PCL_CONCAVE_STORED="${CMAKE_CURRENT_SOURCE_DIR}/stored")
add_dependencies(io_tests pcl_concave_align pcl_concave_join pcl_concave_move)

add_test_program(cuda_device_tests cuda-device
  SOURCES cuda/kernels_test.cpp LIBRARIES test_support pcl_concave_objects pcl_concave_gpu)

add_library(emulated_gpu OBJECT cuda/emulator/emulator.cpp cuda/emulator/gpu_solver.cpp cuda/emulator/runtime.cpp)
target_include_directories(emulated_gpu PUBLIC cuda/emulator ../cuda ../src ../include)
target_compile_definitions(emulated_gpu PUBLIC PCL_CONCAVE_EMULATED)
target_link_libraries(emulated_gpu PUBLIC Boost::context)
set_target_properties(emulated_gpu PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
target_compile_options(emulated_gpu PRIVATE -O2)
add_test_program(cuda_emulated_tests cuda-emulated
  SOURCES cuda/emulator_test.cpp cuda/host_test.cpp cuda/kernels_test.cpp cuda/steps_test.cpp
  LIBRARIES test_support pcl_concave_objects emulated_gpu)

# For cuda/pack. With the libraries in emulated/, its programs run on the emulator.
add_executable(time_batches cuda/time_batches.cpp)
target_link_libraries(time_batches PRIVATE pcl_concave::core)
add_library(emulated_core SHARED)
target_link_libraries(emulated_core PRIVATE pcl_concave_objects emulated_gpu)
get_target_property(core_version pcl_concave_core SOVERSION)
set_target_properties(emulated_core PROPERTIES OUTPUT_NAME pcl_concave SOVERSION ${core_version})
add_library(emulated_driver SHARED cuda/emulator/driver.cpp)
set_target_properties(emulated_driver PROPERTIES OUTPUT_NAME cuda SOVERSION 1)
set_target_properties(emulated_core emulated_driver PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/emulated)

add_test(NAME Layout.FoldersIncludeOnlyDownwards COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/layers)
add_test(NAME Package.RosHasTheSameVersion
  COMMAND grep -F "<version>${PROJECT_VERSION}</version>" ${PROJECT_SOURCE_DIR}/package.xml)
add_test(NAME Example.Shapes2d COMMAND shapes_2d)
add_test(NAME Example.JoinScans COMMAND join_scans)
foreach(machine old-nvcc cudaarchs no-pcl pcl-versions missing-package unusable-header)
  add_test(NAME Configure.${machine} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/package/configure ${machine})
  set_tests_properties(Configure.${machine} PROPERTIES SKIP_RETURN_CODE 77)
endforeach()

if(CMAKE_DISABLE_FIND_PACKAGE_PCL)
  return()
elseif(NOT TARGET pcl_concave::pcl)
  message(FATAL_ERROR "The tests need PCL. To leave out those of the class, set CMAKE_DISABLE_FIND_PACKAGE_PCL.")
endif()

add_test_program(pcl_tests pcl
  SOURCES pcl/drop_in_test.cpp pcl/geometry_test.cpp pcl/join_test.cpp pcl/point_types_test.cpp pcl/settings_test.cpp
  LIBRARIES pcl_concave::pcl_concave)
target_compile_options(pcl_tests PRIVATE -O0)
set_source_files_properties(pcl/point_types_test.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

find_library(PCL_IO_LIBRARY pcl_io REQUIRED)
find_library(PCL_PLY_LIBRARY pcl_io_ply REQUIRED)
add_test_program(pcl_reader_tests pcl SOURCES pcl/read_output_test.cpp
  LIBRARIES pcl_concave::pcl pcl_concave_io ${PCL_IO_LIBRARY} ${PCL_PLY_LIBRARY})
target_compile_options(pcl_reader_tests PRIVATE -O0)

add_test(NAME Example.ReplaceIcp COMMAND replace_icp)
add_test(NAME Package.ReadmeSnippetAgainstTheInstalledTree
  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/package/run ${PROJECT_BINARY_DIR} installed "-DCMAKE_CXX_FLAGS=${CMAKE_CXX_FLAGS}")
