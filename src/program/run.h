#pragma once

#include "io/files.h"

namespace pcl::concave::program {

/// All of pcl_concave_align. It takes over the process's signals and heap, and returns the exit status.
int run_program(int count, const char* const* words, const io::Codecs& codecs);
/// The same for pcl_concave_join and pcl_concave_move.
int run_join_program(int count, const char* const* words, const io::Codecs& codecs);
int run_move_program(int count, const char* const* words, const io::Codecs& codecs);

}  // namespace pcl::concave::program
