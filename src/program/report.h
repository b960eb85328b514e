#pragma once

#include <pcl/concave/result.h>
#include <pcl/concave/trace.h>

#include <string>

#include "program/keys.h"

namespace pcl::concave::program {

std::string json_report(const PairReport& report);
std::string text_report(const Result& result);

/// One line for a terminal, without a line end.
std::string json_line(const TraceRecord& record);
std::string progress_line(const Progress& progress);

}  // namespace pcl::concave::program
