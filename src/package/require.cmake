# Like find_package(... REQUIRED), but the error says which Debian package to install.
macro(require_package debian_name name)
  find_package(${name} ${ARGN} QUIET)
  stop_unless_found(${name}_FOUND "${name} ${ARGN}" ${debian_name})
endmacro()

function(stop_unless_found found what debian_name)
  if(NOT ${found})
    string(REPLACE ";" " " what "${what}")
    string(STRIP "${what}" what)
    message(FATAL_ERROR "pcl_concave needs the package ${debian_name} (${what}), which was not found. "
                        "On Debian or Ubuntu:\n  sudo apt install ${debian_name}")
  endif()
endfunction()

# Like find_path(), but only if the compiler can include the header. CMake also searches the system's folders, which
# a compiler with a system root of its own, as conda's, does not see.
function(find_usable_header folder header)
  if(${folder})
    return()
  endif()
  find_path(${folder} ${header} ${ARGN})
  if(NOT ${folder})
    return()
  endif()
  set(trial ${CMAKE_CURRENT_BINARY_DIR}/${folder})
  file(WRITE ${trial}.cpp "#include <${header}>\nint main() {}\n")
  try_compile(${folder}_IS_USABLE ${trial} ${trial}.cpp CMAKE_FLAGS "-DINCLUDE_DIRECTORIES=${${folder}}")
  if(NOT ${folder}_IS_USABLE)
    message(STATUS "pcl_concave: the compiler cannot use ${${folder}}/${header}")
    set_property(CACHE ${folder} PROPERTY VALUE ${folder}-NOTFOUND)
  endif()
endfunction()
