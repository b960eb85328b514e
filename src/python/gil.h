// While the interpreter shuts down, it ends any other thread that asks for the GIL by unwinding its stack,
// which aborts the process if that passes through a destructor. So such a thread sleeps until the process
// ends instead.

#pragma once

#include <cxxabi.h>
#include <nanobind/nanobind.h>
#include <unistd.h>

namespace pcl::concave::python {

template <class Call>
auto asleep_at_shutdown(const Call& call) {
  try {
    return call();
  } catch (abi::__forced_unwind&) {
    for (;;) pause();
  }
}

/// In place of nanobind's guards of the same purpose.
class GilReleased {
 public:
  GilReleased() = default;
  GilReleased(const GilReleased&) = delete;
  ~GilReleased() {
    asleep_at_shutdown([&] { PyEval_RestoreThread(state_); });
  }

 private:
  PyThreadState* state_ = PyEval_SaveThread();
};

class GilAcquired {
 public:
  GilAcquired() = default;
  GilAcquired(const GilAcquired&) = delete;
  ~GilAcquired() { PyGILState_Release(state_); }

 private:
  PyGILState_STATE state_ = asleep_at_shutdown([] { return PyGILState_Ensure(); });
};

template <class Work>
auto without_gil(const Work& work) {
  const GilReleased released;
  return work();
}

}  // namespace pcl::concave::python
