#include "program/run.h"

int main(int count, char** words) {
  return pcl::concave::program::run_move_program(count, words, {});
}
