# A project of a user's, whose program is the README's snippet.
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
string(REGEX MATCH "```cpp\n([^`]*)```" snippet "${readme}")
file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/snippet.cpp "${CMAKE_MATCH_1}")

add_executable(snippet ${CMAKE_CURRENT_BINARY_DIR}/snippet.cpp)
find_library(PCL_IO pcl_io REQUIRED) # The snippet loads its clouds from files.
target_link_libraries(snippet PRIVATE pcl_concave::pcl_concave ${PCL_IO})
