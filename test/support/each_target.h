#pragma once

#include <gtest/gtest.h>
#include <hwy/targets.h>

namespace pcl::concave::test {

/// Runs a test once for each instruction set that this machine has. core/assignment_test.cpp lists them.
class EachTarget : public testing::TestWithParam<std::int64_t> {
  void SetUp() override { hwy::SetSupportedTargetsForTest(GetParam()); }
  void TearDown() override { hwy::SetSupportedTargetsForTest(0); }
};

}  // namespace pcl::concave::test
