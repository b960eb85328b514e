#pragma once

#include "program/join_arguments.h"
#include "program/join_input.h"

namespace pcl::concave::program {

/// Throws, before any work is done, if an output would replace an input or cannot be written.
void check_destinations(const JoinArguments& arguments, const JoinInputs& scans, const io::Codecs& codecs);

io::Warnings write_outputs(const JoinArguments& arguments, const JoinInputs& scans, const JoinResult& result,
                           const io::Codecs& codecs);

}  // namespace pcl::concave::program
