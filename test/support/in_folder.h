// Runs the programs as a user does.

#pragma once

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <nlohmann/json.hpp>

#include <csignal>
#include <filesystem>
#include <fstream>
#include <iomanip>

#include "support/registering.h"

namespace pcl::concave::test {

namespace fs = std::filesystem;
using nlohmann::json;

inline std::string contents(const fs::path& path) {
  std::ostringstream text;
  text << std::ifstream(path).rdbuf();
  return text.str();
}

/// Runs each test in a new folder.
class InFolder : public testing::Test {
 protected:
  struct Outcome {
    int status;
    std::string out, err;
  };

  void SetUp() override {
    std::string name = (fs::temp_directory_path() / "pcl_concave_XXXXXX").string();
    ASSERT_NE(mkdtemp(name.data()), nullptr);
    fs::current_path(folder_ = name);
  }
  void TearDown() override {
    fs::current_path(folder_.parent_path());
    fs::remove_all(folder_);
  }

  static void write(const fs::path& path, const Points& points, const std::string& header = "",
                    const std::string& extra = "") {
    std::ofstream out(path);
    out << header << std::setprecision(17);
    for (const Point& point : points)
      out << point.x() << ' ' << point.y() << ' ' << point.z() << extra << '\n';
  }

  static pid_t start(const std::string& arguments, const std::string& program = PCL_CONCAVE_PROGRAM) {
    std::string shell = "sh", flag = "-c",
                line = "exec '" + program + "' " + arguments + " >out.log 2>err.log";
    char* words[] = {shell.data(), flag.data(), line.data(), nullptr};
    pid_t child = 0;
    // Tests that run in the background of a shell would pass on its ignoring of SIGINT.
    std::signal(SIGINT, SIG_DFL);
    EXPECT_EQ(posix_spawnp(&child, "sh", nullptr, nullptr, words, environ), 0);
    return child;
  }

  static Outcome finish(pid_t child) {
    int status = 0;
    waitpid(child, &status, 0);
    return {WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status), contents("out.log"),
            contents("err.log")};
  }

  static Transform transform_of(const json& report) {
    Transform transform{};
    for (std::size_t at = 0; at < transform.size(); ++at)
      transform[at] = report.at("transform").at(at / 4).at(at % 4);
    return transform;
  }

  fs::path folder_;
};

}  // namespace pcl::concave::test
