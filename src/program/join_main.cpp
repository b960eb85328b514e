#include "program/run.h"

int main(int count, char** words) {
  return pcl::concave::program::run_join_program(count, words, {});
}
