include(package/require.cmake)
# Eigen 5 refuses a request for 3.4, and Eigen 3.4 a request for a range that ends above it.
require_package(libeigen3-dev Eigen3 NO_MODULE)
if(Eigen3_VERSION VERSION_LESS 3.4)
  message(FATAL_ERROR "pcl_concave needs Eigen 3.4 or newer, but found ${Eigen3_VERSION}")
endif()
require_package(libomp-dev OpenMP COMPONENTS CXX) # GCC has its own.
require_package(libhwy-dev hwy 1.0)
require_package(libnanoflann-dev nanoflann)
include(package/find_pcl.cmake)

# The core, compiled once. The shared library exports its public part; the tests link these objects.
set(entry_points deformation.cpp distances.cpp join_clouds.cpp match_points.cpp prepared_cloud.cpp
  register_clouds.cpp)
add_library(pcl_concave_objects OBJECT ${entry_points} simd_unit.cpp)

# Eigen takes longer to compile than the code that uses it, so folders that use the same parts of it are compiled
# as one unit. GCC's time grows with the square of a unit's instantiations, so fewer units would be slower.
function(add_folder unit folder)
  list(TRANSFORM ARGN PREPEND ${folder}/)
  target_sources(pcl_concave_objects PRIVATE ${ARGN})
  set_source_files_properties(${ARGN} PROPERTIES UNITY_GROUP ${unit})
endfunction()
set_target_properties(pcl_concave_objects PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
set_source_files_properties(${entry_points} PROPERTIES UNITY_GROUP searches)
add_folder(joins join assembly.cpp bundle.cpp chance_level.cpp evidence.cpp hints.cpp job.cpp job_queue.cpp
  link_fits.cpp linker.cpp loops.cpp merging.cpp pair_order.cpp pair_runner.cpp pair_task.cpp partners.cpp
  pose_graph.cpp ruling.cpp scan_set.cpp scan_store.cpp signature.cpp sketch.cpp sketch_pair.cpp tie_graph.cpp ties.cpp
  units.cpp)
add_folder(surveys join adjustment.cpp blunders.cpp grid.cpp join_result.cpp kept_scans.cpp marked_links.cpp
  named_points.cpp network.cpp point_fit.cpp)
add_folder(warps deform basis.cpp flow.cpp plane_step.cpp set_model.cpp)
add_folder(fields deform deformed_result.cpp field.cpp framing.cpp gain_matching.cpp sampled_surface.cpp screening.cpp
  set_search.cpp surface_model.cpp surface_search.cpp)
add_folder(searches search claim_tracker.cpp copies.cpp default_search.cpp details.cpp exhaustive.cpp map_search.cpp matching.cpp
  mismatches.cpp pipeline.cpp stretch.cpp tracer.cpp variants.cpp)
add_folder(poses estimate alternatives.cpp choice.cpp estimator.cpp excerpts.cpp exhaustive_task.cpp featureless.cpp
  full_resolution.cpp hidden_twin.cpp maps.cpp points.cpp probes.cpp stand_ins.cpp surface_features.cpp surfaces.cpp)
add_folder(searches simplicial column_generation.cpp moment_space.cpp simplex.cpp simplex_regions.cpp
  simplex_search.cpp)
add_folder(searches certified cell_regions.cpp cell_search.cpp fit_regions.cpp nearest_bound.cpp pose_cells.cpp
  swept_cells.cpp)
add_folder(searches energy descent.cpp energy.cpp)
add_folder(searches assignment assignment.cpp backend_choice.cpp cpu_solver.cpp orthant_prices.cpp row_solver.cpp sparse_solver.cpp)
add_folder(poses report depiction.cpp reasons.cpp result.cpp trace_text.cpp uncertainty.cpp)
add_folder(poses propose axis_proposer.cpp base_proposer.cpp congruent_bases.cpp pair_feature_proposer.cpp
  pair_feature_table.cpp texture_proposer.cpp)
add_folder(poses refine contact_finder.cpp convergence.cpp final_fit.cpp plane_fit.cpp stable_part.cpp
  weighing.cpp)
add_folder(poses verify contact_statistics.cpp curve_points.cpp information_matrix.cpp inliers.cpp residual_test.cpp
  sight_statistics.cpp)
add_folder(poses decide calibration.cpp decision.cpp hypothesis.cpp hypothesis_set.cpp log_odds.cpp)
add_folder(poses neighbours box_tree.cpp kd_tree.cpp nearest_grid.cpp triangle_tree.cpp voxels.cpp)
add_folder(clouds problem contact.cpp dense_pair.cpp pairing.cpp point_set_pair.cpp probe_pair.cpp problem.cpp
  search_sample.cpp surface_pair.cpp texture_pair.cpp validate.cpp voxel_sizes.cpp)
add_folder(clouds surface dense_surface.cpp facets.cpp free_space.cpp patch.cpp point_set.cpp sheet.cpp
  sided_surface.cpp solid.cpp surface.cpp surfel_points.cpp texture.cpp town.cpp viewpoints.cpp)
add_folder(clouds cloud brightness.cpp cloud.cpp mesh.cpp point_order.cpp preparation.cpp scan.cpp tiles.cpp triangulate.cpp)
add_folder(places place footprint.cpp locator.cpp place_index.cpp relief.cpp shown_space.cpp)
add_folder(clouds model motion.cpp motion_limits.cpp point_sets.cpp)
add_folder(clouds support cache.cpp control.cpp distinct_poses.cpp geometry.cpp names.cpp team.cpp
  thread_count.cpp)

file(STRINGS decide/weights.txt weights REGEX "^[a-z]")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS decide/weights.txt)
string(REGEX REPLACE "([a-z]+) ([a-z_]+) ([^;]+);?" "weight(\"\\1\", \"\\2\") = \\3;\n" weights "${weights}")
file(CONFIGURE OUTPUT generated/built_in_weights.inc CONTENT "${weights}" @ONLY)

target_include_directories(pcl_concave_objects PUBLIC . ../include PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
target_link_libraries(pcl_concave_objects
  PUBLIC Eigen3::Eigen OpenMP::OpenMP_CXX hwy::hwy ${CMAKE_DL_LIBS}
  PRIVATE nanoflann::nanoflann)
target_compile_definitions(pcl_concave_objects PUBLIC EIGEN_DONT_PARALLELIZE PCL_CONCAVE_VERSION="${PROJECT_VERSION}")
# The SIMD code uses operators, which vectors without a fixed size lack. ARM64 then runs on NEON.
target_compile_definitions(pcl_concave_objects PUBLIC
  "HWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")
set_target_properties(pcl_concave_objects PROPERTIES
  POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)

if(PCL_CONCAVE_CLP)
  find_usable_header(CLP_INCLUDE_DIR coin/Clp_C_Interface.h)
endif()
# A unit of its own, so that the option recompiles nothing else.
if(PCL_CONCAVE_CLP AND CLP_INCLUDE_DIR)
  target_sources(pcl_concave_objects PRIVATE simplicial/linear_program.cpp)
  target_include_directories(pcl_concave_objects SYSTEM PRIVATE ${CLP_INCLUDE_DIR})
else()
  target_sources(pcl_concave_objects PRIVATE simplicial/linear_program_absent.cpp)
endif()

# Always shared, so that its Eigen code is never merged with a caller's that was built with other flags.
add_library(pcl_concave_core SHARED)
add_library(pcl_concave::core ALIAS pcl_concave_core)
target_link_libraries(pcl_concave_core PRIVATE pcl_concave_objects pcl_concave_gpu)
target_link_options(pcl_concave_core PRIVATE LINKER:-Bsymbolic-functions LINKER:--exclude-libs,ALL)
if(hwy_VERSION VERSION_EQUAL 1.0.3 AND CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64)
  target_sources(pcl_concave_core PRIVATE support/highway_dispatch.cpp)
  target_link_options(pcl_concave_core PRIVATE LINKER:--as-needed)
endif()
target_include_directories(pcl_concave_core PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}/pcl_concave>)
target_compile_features(pcl_concave_core PUBLIC cxx_std_17)
set_target_properties(pcl_concave_core PROPERTIES
  OUTPUT_NAME pcl_concave EXPORT_NAME core VERSION ${PROJECT_VERSION}
  SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})

# The PCL class is a template over the core. It is always installed, for users who get PCL later.
add_library(pcl_concave INTERFACE)
target_link_libraries(pcl_concave INTERFACE pcl_concave_core $<INSTALL_INTERFACE:pcl_concave::pcl>)
if(TARGET pcl_concave::pcl)
  add_library(pcl_concave::pcl_concave ALIAS pcl_concave)
  target_link_libraries(pcl_concave INTERFACE $<BUILD_INTERFACE:pcl_concave::pcl>)
endif()

if(PCL_CONCAVE_PROGRAM OR PCL_CONCAVE_EXAMPLES OR PCL_CONCAVE_TESTS OR PCL_CONCAVE_BENCHMARKS)
  require_package(libboost-program-options-dev Boost COMPONENTS program_options)
  require_package(nlohmann-json3-dev nlohmann_json)
  find_package(Threads REQUIRED)
  find_usable_header(LZF_INCLUDE_DIR lzf.h PATH_SUFFIXES liblzf)
  find_library(LZF_LIBRARY lzf)
  stop_unless_found(LZF_INCLUDE_DIR lzf.h liblzf-dev)
  stop_unless_found(LZF_LIBRARY liblzf liblzf-dev)

  add_library(pcl_concave_io STATIC
    io/colmap.cpp io/colours.cpp io/column_layout.cpp io/column_names.cpp io/columns.cpp io/conventions.cpp
    io/coordinate_system.cpp io/degrees.cpp io/draft.cpp io/extremes.cpp io/faces.cpp
    io/file_geometry.cpp io/files.cpp io/formats.cpp io/g2o.cpp io/kitti.cpp io/las_fields.cpp io/las_layout.cpp
    io/las_reader.cpp io/las_writer.cpp io/markups.cpp io/merge_schema.cpp io/merged_cloud.cpp io/move_table.cpp
    io/named_system.cpp io/no_data.cpp io/obj.cpp io/off.cpp io/other_formats.cpp io/pcd.cpp io/plot.cpp io/ply.cpp
    io/ply_elements.cpp io/point_table.cpp io/poses.cpp io/ptx.cpp io/scan_files.cpp io/side_files.cpp
    io/splats.cpp io/stl.cpp io/survey_points.cpp io/text_scanner.cpp)
  target_include_directories(pcl_concave_io PUBLIC .)
  target_include_directories(pcl_concave_io SYSTEM PUBLIC ${LZF_INCLUDE_DIR})
  target_link_libraries(pcl_concave_io PUBLIC pcl_concave_core Boost::headers Eigen3::Eigen ${LZF_LIBRARY}
    PRIVATE nlohmann_json::nlohmann_json)
  target_compile_options(pcl_concave_io PRIVATE $<$<CONFIG:Release>:-O2>)

  # All of the programs but main(), for them, the Python package, the tests and the examples.
  include(program/page/embed.cmake)
  set(page_text ${CMAKE_CURRENT_BINARY_DIR}/page_text.cpp)
  embed_page(${page_text})
  set_source_files_properties(${page_text} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  add_library(pcl_concave_program STATIC program/arguments.cpp program/console.cpp program/heap.cpp program/input.cpp
    program/join_arguments.cpp program/join_destinations.cpp program/join_options.cpp program/join_outputs.cpp
    program/join_report.cpp program/join_run.cpp program/move_run.cpp program/moving.cpp program/outputs.cpp
    program/join_page.cpp program/page.cpp program/pair_page.cpp
    program/report.cpp program/run.cpp program/saved_join.cpp program/scan_names.cpp program/transform_file.cpp ${page_text})
  target_link_libraries(pcl_concave_program
    PUBLIC pcl_concave_io Boost::program_options nlohmann_json::nlohmann_json Threads::Threads)
  target_compile_definitions(pcl_concave_program PUBLIC PCL_CONCAVE_VERSION="${PROJECT_VERSION}")
  target_compile_options(pcl_concave_program PRIVATE $<$<CONFIG:Release>:-Og>) # None of this runs for long.
  set_target_properties(pcl_concave_io pcl_concave_program PROPERTIES
    UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0 POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)

  add_executable(pcl_concave_align program/main.cpp)
  target_link_libraries(pcl_concave_align PRIVATE pcl_concave_program)
  add_executable(pcl_concave_join program/join_main.cpp)
  target_link_libraries(pcl_concave_join PRIVATE pcl_concave_program)
  add_executable(pcl_concave_move program/move_main.cpp)
  target_link_libraries(pcl_concave_move PRIVATE pcl_concave_program)
endif()

if(SKBUILD AND PROJECT_IS_TOP_LEVEL)
  add_subdirectory(python)
endif()
