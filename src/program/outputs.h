#pragma once

#include "program/arguments.h"
#include "program/input.h"

namespace pcl::concave::program {

/// Throws if the output or the plot would replace an input or each other, or cannot be written.
void check_destinations(const Arguments& arguments);

/// Writes the output and the plot, if they were asked for.
io::Warnings write_outputs(const Arguments& arguments, const Input& source, const Input& target,
                           const Result& result, const io::Codecs& codecs);

}  // namespace pcl::concave::program
