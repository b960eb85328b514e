// What signals and failing disks leave behind.

#include <sys/syscall.h>

#include "io/files.h"
#include "program/console.h"
#include "support/in_folder.h"

namespace {

bool disk_fails = false;

}  // namespace

// It takes the place of the C library's in this program.
extern "C" int fsync(int descriptor) {  // NOLINT(readability-inconsistent-declaration-parameter-name)
  if (!disk_fails) return static_cast<int>(syscall(SYS_fsync, descriptor));
  errno = EIO;
  return -1;
}

namespace pcl::concave::test {
namespace {

class Interruption : public InFolder {
 protected:
  void SetUp() override {
    InFolder::SetUp();
    std::ofstream("kept.txt") << "old";
  }

  static void expect_only_the_old_file() {
    EXPECT_EQ(contents("kept.txt"), "old");
    EXPECT_EQ(std::distance(fs::directory_iterator("."), {}), 1);
  }

  /// The status of a child that runs as the programs do, and raises the signal while it replaces that file.
  static int status_after(int signal, void (*inherited)(int)) {
    const pid_t child = fork();
    if (child > 0) return finish(child).status;
    std::signal(signal, inherited);
    _exit(program::run_as_process("test", [&] {
      program::catch_interrupt();
      io::write_whole("kept.txt", [&](std::ostream& out) {
        out << "new" << std::flush;
        // The first Ctrl-C only cuts the search short.
        for (int times = 0; times < 2; ++times) std::raise(signal);
      });
      return 0;
    }));
  }
};

TEST_F(Interruption, ASignalDuringAWriteLeavesNoDraft) {
  for (const int signal : {SIGTERM, SIGHUP, SIGINT}) {
    EXPECT_EQ(status_after(signal, SIG_DFL), -signal);
    expect_only_the_old_file();
  }
}

TEST_F(Interruption, AfterTheSearchOneCtrlCEndsTheProgram) {
  const pid_t child = fork();
  if (child == 0) {
    std::signal(SIGINT, SIG_DFL);
    program::catch_interrupt();
    program::end_on_interrupt();
    io::write_whole("kept.txt", [](std::ostream&) { std::raise(SIGINT); });
    _exit(0);
  }
  EXPECT_EQ(finish(child).status, -SIGINT);
  expect_only_the_old_file();
}

TEST_F(Interruption, ASignalThatTheParentIgnoresStaysIgnored) {
  for (const int signal : {SIGHUP, SIGINT}) EXPECT_EQ(status_after(signal, SIG_IGN), 0);
  EXPECT_EQ(contents("kept.txt"), "new");
}

TEST_F(Interruption, NothingIsReplacedUntilTheDiskHasTheNewFile) {
  disk_fails = true;
  EXPECT_TRUE(is_refused([] { io::write_whole("kept.txt", [](std::ostream& out) { out << "new"; }); },
                         "cannot write"));
  disk_fails = false;
  expect_only_the_old_file();
}

}  // namespace
}  // namespace pcl::concave::test
