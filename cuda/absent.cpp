// Takes the place of the CUDA back end in a build without nvcc.

#include <stdexcept>

#include "assignment/batch_solver.h"

namespace pcl::concave {

std::unique_ptr<BatchSolver> make_cuda_solver(const Control& /*control*/) {
  throw std::runtime_error("the CUDA back end is not available: pcl_concave was built without nvcc");
}

}  // namespace pcl::concave
