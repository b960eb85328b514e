// Clp is loaded on first use. Linking it would make every start of the program load LAPACK as well.

#include "simplicial/linear_program.h"

#include <coin/Clp_C_Interface.h>
#include <dlfcn.h>

#include <algorithm>
#include <cfloat>
#include <numeric>
#include <stdexcept>
#include <string>

namespace pcl::concave {
namespace {

class Clp {
  static void* checked(void* address) {
    if (address != nullptr) return address;
    throw std::runtime_error(std::string("the linear-programming bound needs COIN-OR Clp: ") + dlerror());
  }

  template <class Function>
  Function* find(const char* name) const {
    return reinterpret_cast<Function*>(checked(dlsym(library_, name)));
  }

  void* library_ = checked(dlopen("libClp.so.1", RTLD_NOW | RTLD_LOCAL));

 public:
#define PCL_CONCAVE_CLP(name) find<decltype(Clp_##name)>("Clp_" #name)
  decltype(&Clp_newModel) create = PCL_CONCAVE_CLP(newModel);
  decltype(&Clp_deleteModel) destroy = PCL_CONCAVE_CLP(deleteModel);
  decltype(&Clp_setLogLevel) set_log_level = PCL_CONCAVE_CLP(setLogLevel);
  decltype(&Clp_scaling) set_scaling = PCL_CONCAVE_CLP(scaling);
  decltype(&Clp_loadProblem) load = PCL_CONCAVE_CLP(loadProblem);
  decltype(&Clp_addColumns) add_columns = PCL_CONCAVE_CLP(addColumns);
  decltype(&Clp_primal) primal = PCL_CONCAVE_CLP(primal);
  decltype(&Clp_status) status = PCL_CONCAVE_CLP(status);
  decltype(&Clp_objectiveValue) objective = PCL_CONCAVE_CLP(objectiveValue);
  decltype(&Clp_getColSolution) values = PCL_CONCAVE_CLP(getColSolution);
  decltype(&Clp_getRowPrice) duals = PCL_CONCAVE_CLP(getRowPrice);
#undef PCL_CONCAVE_CLP
};

const Clp& clp() {
  static const Clp functions;
  return functions;
}

}  // namespace

void require_linear_programs() {
  clp();
}

LinearProgram::LinearProgram(const std::vector<double>& row_lower, const std::vector<double>& row_upper)
    : model_(clp().create()), rows_(row_lower.size()) {
  std::iota(rows_.begin(), rows_.end(), 0);
  clp().set_log_level(model_, 0);
  clp().set_scaling(model_, 0);  // Rescaling before each warm start costs more than it saves.
  const CoinBigIndex no_columns = 0;
  clp().load(model_, 0, static_cast<int>(rows_.size()), &no_columns, nullptr, nullptr, nullptr, nullptr,
             nullptr, row_lower.data(), row_upper.data());
}

LinearProgram::~LinearProgram() {
  clp().destroy(model_);
}

void LinearProgram::add_column(double cost, const double* entries) {
  const double lower = 0;
  const double upper = DBL_MAX;
  const CoinBigIndex starts[] = {0, static_cast<CoinBigIndex>(rows_.size())};
  clp().add_columns(model_, 1, &lower, &upper, &cost, starts, rows_.data(), entries);
}

bool LinearProgram::solve() {
  clp().primal(model_, 0);
  return clp().status(model_) == 0;
}

double LinearProgram::objective() const {
  return clp().objective(model_);
}

double LinearProgram::value(int column) const {
  return clp().values(model_)[column];
}

double LinearProgram::dual(int row) const {
  return clp().duals(model_)[row];
}

}  // namespace pcl::concave
