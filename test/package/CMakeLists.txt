# A project of a user's, whose program and link line are the README's.
cmake_minimum_required(VERSION 3.21)
project(user_project CXX)

if(GIT_URL)
  include(FetchContent)
  FetchContent_Declare(pcl_concave GIT_REPOSITORY ${GIT_URL} GIT_TAG main)
  FetchContent_MakeAvailable(pcl_concave)
else()
  find_package(pcl_concave REQUIRED)
endif()

file(READ ${CMAKE_CURRENT_SOURCE_DIR}/../../README.md readme)
string(REGEX MATCH "```cpp\n(#include[^`]*)```" snippet "${readme}")
file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/snippet.cpp "${CMAKE_MATCH_1}")

string(REGEX MATCH "\ntarget_link_libraries\\(app [^\n]*\n" link_line "${readme}")
file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/link_line.cmake "${link_line}")

add_executable(app ${CMAKE_CURRENT_BINARY_DIR}/snippet.cpp)
include(${CMAKE_CURRENT_BINARY_DIR}/link_line.cmake)
