# The extension module. Only pip's builds come here: see pyproject.toml.
require_package(python3-dev Python 3.10 COMPONENTS Interpreter Development.Module ${SKBUILD_SABI_COMPONENT})
find_package(nanobind CONFIG REQUIRED)
stop_unless_found(PCL_CONCAVE_THREE_DIR three.js libjs-three)

nanobind_add_module(pcl_concave_native STABLE_ABI NB_SUPPRESS_WARNINGS codecs.cpp join.cpp move.cpp native.cpp
  options.cpp watched_run.cpp)
target_link_libraries(pcl_concave_native PRIVATE pcl_concave_program)
set_target_properties(pcl_concave_native PROPERTIES OUTPUT_NAME _native INSTALL_RPATH $ORIGIN)

# A wheel holds no links, and its copy of the core must not pass for an installed one.
set_property(TARGET pcl_concave_core PROPERTY VERSION)
set_property(TARGET pcl_concave_core PROPERTY SOVERSION)
set_property(TARGET pcl_concave_core PROPERTY OUTPUT_NAME pcl_concave_python)
install(TARGETS pcl_concave_native pcl_concave_core LIBRARY DESTINATION pcl_concave COMPONENT python)

# The terms of what is compiled in or bundled.
foreach(package libboost-program-options-dev libeigen3-dev libgomp1 libhwy-dev libjs-three liblzf-dev
        libnanoflann-dev nlohmann-json3-dev)
  file(REAL_PATH /usr/share/doc/${package}/copyright terms)
  install(FILES ${terms} DESTINATION pcl_concave/licences RENAME ${package}.txt COMPONENT python OPTIONAL)
endforeach()
