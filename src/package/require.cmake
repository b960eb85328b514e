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
