# Writes `output`, a source file with the text of the HTML plots: their frame with three.js, and each one's own parts.
function(embed_page output)
  set(here ${CMAKE_CURRENT_FUNCTION_LIST_DIR})
  foreach(file frame.html view.js pair.html distances.js pair.js join.html model.js sheet.js plan.js section.js
      tables.js join.js)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${here}/${file})
    string(REPLACE "." "_" name ${file})
    file(READ ${here}/${file} ${name})
  endforeach()
  find_path(PCL_CONCAVE_THREE_DIR build/three.min.js PATHS /usr/share/javascript/three)
  set(frame "@cut@@cut@@cut@")
  if(PCL_CONCAVE_THREE_DIR)
    file(READ ${PCL_CONCAVE_THREE_DIR}/build/three.min.js three)
    file(READ ${PCL_CONCAVE_THREE_DIR}/examples/js/controls/OrbitControls.js controls)
    # Each page is a copy of three.js, so it carries the terms.
    set(terms_file /usr/share/doc/libjs-three/copyright)
    if(EXISTS ${terms_file})
      file(READ ${terms_file} terms)
      string(REGEX MATCH "Permission is hereby granted[^#]*DEALINGS IN THE SOFTWARE" terms "${terms}")
    endif()
    foreach(part body data script)
      set(${part} "@cut@")
    endforeach()
    string(CONFIGURE "${frame_html}" frame @ONLY)
  else()
    message(STATUS "pcl_concave: three.js (libjs-three) was not found, so there are no HTML plots")
  endif()
  set(cut ")page\", R\"page(")
  string(REPLACE "@cut@" "${cut}" frame "${frame}")
  file(WRITE ${output}.new "namespace pcl::concave::program {\n"
    "extern const char* const kPageFrame[4] = {R\"page(${frame})page\"};\n"
    "extern const char* const kPairPage[2] = {R\"page(${pair_html}${cut}${distances_js}${pair_js})page\"};\n"
    "extern const char* const kJoinPage[2] = {R\"page(${join_html}${cut}"
    "${model_js}${sheet_js}${plan_js}${section_js}${tables_js}${join_js})page\"};\n}\n")
  file(COPY_FILE ${output}.new ${output} ONLY_IF_DIFFERENT)
endfunction()
