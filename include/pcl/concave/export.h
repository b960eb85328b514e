#pragma once

/// Marks the few symbols that the shared library exports. All else stays hidden, so that the library's
/// copy of Eigen is never merged with a caller's that was compiled for other vector instructions.
#define PCL_CONCAVE_API __attribute__((visibility("default")))
