#pragma once

#include "program/join_outputs.h"

namespace pcl::concave::program {

/// Checks the outputs and joins the scans. Each fault, and each doubt about a file, is added to `warnings`.
JoinedFiles join_inputs(const JoinInputs& scans, const JoinArguments& arguments, const io::Codecs& codecs,
                        io::Warnings& warnings);

}  // namespace pcl::concave::program
