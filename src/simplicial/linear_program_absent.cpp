// Takes the place of linear_program.cpp in a build without Clp. No program can be constructed.

#include <stdexcept>

#include "simplicial/linear_program.h"

namespace pcl::concave {
namespace {

[[noreturn]] void refuse() {
  throw std::runtime_error(
      "the linear-programming bound needs COIN-OR Clp (coinor-libclp-dev), and this build is without it");
}

}  // namespace

void require_linear_programs() {
  refuse();
}
LinearProgram::LinearProgram(const std::vector<double>& /*row_lower*/,
                             const std::vector<double>& /*row_upper*/) {
  static_cast<void>(model_);  // Clang would call it unused.
  refuse();
}
LinearProgram::~LinearProgram() = default;
void LinearProgram::add_column(double /*cost*/, const double* /*entries*/) {
  refuse();
}
bool LinearProgram::solve() {
  refuse();
}
double LinearProgram::objective() const {
  refuse();
}
double LinearProgram::value(int /*column*/) const {
  refuse();
}
double LinearProgram::dual(int /*row*/) const {
  refuse();
}
}  // namespace pcl::concave
