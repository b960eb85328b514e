#include "io/files.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cstring>
#include <fstream>

#include "io/draft.h"
#include "io/formats.h"
#include "io/text_scanner.h"

namespace pcl::concave::io {
namespace {

namespace fs = std::filesystem;

/// Maps a file rather than reading it, so that a bad header is refused before the rest is touched.
class MappedFile {
 public:
  explicit MappedFile(const Path& path) {
    std::error_code error;
    const fs::file_status status = fs::status(path, error);
    if (error) reject(error.message());
    if (!fs::is_regular_file(status))
      reject(fs::is_directory(status) ? "this is a folder" : "this is no ordinary file");
    size_ = fs::file_size(path);
    if (size_ == 0) reject("the file is empty");
    const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) reject(std::strerror(errno));
    data_ = mmap(nullptr, size_, PROT_READ, MAP_PRIVATE, descriptor, 0);
    const int cause = errno;
    close(descriptor);
    if (data_ == MAP_FAILED) reject(std::strerror(cause));
  }
  ~MappedFile() { munmap(data_, size_); }
  MappedFile(const MappedFile&) = delete;
  MappedFile& operator=(const MappedFile&) = delete;

  std::string_view bytes() const { return {static_cast<const char*>(data_), size_}; }

 private:
  void* data_ = nullptr;
  std::size_t size_ = 0;
};

void naming_faults(const Path& path, const std::function<void()>& action) {
  try {
    action();
  } catch (const std::invalid_argument& error) {
    reject(path.string(), ": ", error.what());
  }
}

/// Null for a format that is written directly.
const std::function<std::string(const std::string&)>* converter_for(const Path& path, const Codecs& codecs) {
  const std::string extension = extension_of(path);
  return extension == ".laz" ? &codecs.compress : (extension == ".e57" ? &codecs.to_e57 : nullptr);
}

}  // namespace

std::string extension_of(const Path& path) {
  return lower_case(path.extension().string());
}

void read_bytes(const Path& path, const std::function<void(std::string_view)>& parse) {
  naming_faults(path, [&] { parse(MappedFile(path).bytes()); });
}

void read_text(const Path& path, const std::function<void(std::string_view)>& parse) {
  read_bytes(path, [&](std::string_view bytes) {
    std::string storage;
    parse(decode_text(bytes, storage));
  });
}

PointTable read_points(const Path& path, const Codecs& codecs, std::string_view columns, Need need) {
  PointTable table;
  read_bytes(path, [&](std::string_view bytes) {
    if (is_e57(bytes) && codecs.read_scans) {
      table = codecs.read_scans(path, std::nullopt);
    } else if (is_las(bytes)) {
      table = parse_las(bytes, need, codecs.decompress);
    } else if (const OtherFormat* other = other_format_of(bytes, extension_of(path));
               other && codecs.read_other) {
      table = codecs.read_other(path, *other);
    } else {
      table = parse_points(bytes, lower_case(path.filename().string()), columns);
    }
    if (table.size == 0) reject("the file holds no points");
  });
  return table;
}

void check_output_format(const PointTable& table, const Path& path, const Codecs& codecs) {
  naming_faults(path, [&] {
    check_format(table, extension_of(path));
    if (const auto* convert = converter_for(path, codecs); convert != nullptr && !*convert)
      reject(extension_of(path) == ".laz" ? "LAZ" : "E57",
             " is written by the pcl_concave_align that this installs: ", kCodecRoute);
  });
}

Warnings write_points(PointTable table, const Path& path, const Codecs& codecs) {
  return write_cloud_file(path, codecs, [&](std::ostream& out, Warnings& warnings) {
    write_as(std::move(table), extension_of(path), out, warnings);
  });
}

Warnings write_cloud_file(const Path& path, const Codecs& codecs,
                          const std::function<void(std::ostream&, Warnings&)>& write) {
  Warnings warnings;
  const auto* convert = converter_for(path, codecs);
  write_whole(path, [&](std::ostream& out) {
    naming_faults(path, [&] {
      std::ostringstream plain;
      write(convert != nullptr ? plain : out, warnings);
      if (convert != nullptr) out << (*convert)(plain.str());
    });
  });
  for (std::string& warning : warnings) warning.insert(0, path.string() + ": ");
  return warnings;
}

void check_destination(const Path& path, const std::vector<Path>& others) {
  std::error_code ignored;
  const Path real = fs::weakly_canonical(fs::absolute(path), ignored);
  for (const Path& other : others) {
    if (fs::equivalent(path, other, ignored) || real == fs::weakly_canonical(fs::absolute(other), ignored)) {
      reject(path.string(), ": refusing to write over ", other.string());
    }
  }
  if (fs::exists(real, ignored) && !fs::is_regular_file(real, ignored))
    reject(path.string(), ": this is no ordinary file");
  const bool is_there = access(real.c_str(), W_OK) == 0;
  if (!is_there && errno != ENOENT) reject(path.string(), ": cannot write there: ", std::strerror(errno));
  // Permissions do not tell of a full or a virtual file system, but a trial does.
  const Draft trial(path);
}

void write_whole(const Path& path, const std::function<void(std::ostream&)>& write) {
  Draft draft(path);
  std::ofstream out(draft.path(), std::ios::binary);
  write(out);
  out.close();
  if (!out) reject(path.string(), ": cannot write: ", std::strerror(errno));
  draft.publish();
}

}  // namespace pcl::concave::io
