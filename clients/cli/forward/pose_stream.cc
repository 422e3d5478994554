#include "clients/cli/forward/pose_stream.h"

#include <fcntl.h>
#include <sys/stat.h>

#include <array>
#include <bit>
#include <cerrno>
#include <cstdint>
#include <filesystem>
#include <utility>

#include "absl/strings/str_cat.h"
#include "clients/recordings/text/text_file.h"

namespace sightline::cli {

absl::StatusOr<PoseStream> PoseStream::Open(const std::string& path,
                                            const PoseConvention& convention) {
  PoseStream stream;
  stream.parser_ = internal::PoseLineParser(convention);
  stream.name_ = path == "-" ? "standard input" : path;
  std::error_code error;
  // Opening a FIFO for writing too prevents an end of file when its writer closes it.
  const int access = std::filesystem::is_fifo(path, error) ? O_RDWR : O_RDONLY;
  stream.input_ =
      FileDescriptor(path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), access | O_CLOEXEC));
  struct stat facts;
  if (!stream.input_.is_open() || fstat(stream.input_.number(), &facts) != 0) {
    return FileError(stream.name_, std::generic_category().message(errno));
  }
  stream.is_file_ = S_ISREG(facts.st_mode);
  return stream;
}

std::vector<Record> PoseStream::Read() {
  constexpr size_t kMaxLineBytes = 4096;
  std::vector<Record> records;
  if (!input_.is_open() || !input_.AwaitInput(0)) return records;
  std::array<char, 16384> buffer;
  const ssize_t bytes = read(input_.number(), buffer.data(), buffer.size());
  for (ssize_t i = 0; i < bytes; ++i) {
    if (buffer[i] == '\n') {
      Parse(std::exchange(unfinished_line_, ""), &records);
    } else if (unfinished_line_.size() < kMaxLineBytes) {
      unfinished_line_ += buffer[i];
    }
  }
  if (bytes <= 0 && !is_file_) {
    input_ = FileDescriptor();
    records.emplace_back(RecordingWarning{name_ + " has ended, so no more poses come"});
  }
  return records;
}

void PoseStream::Parse(absl::string_view line, std::vector<Record>* records) {
  ++lines_;
  auto parsed = parser_.Parse(line);
  if (parsed.ok() && !parsed->has_value()) return;
  if (parsed.ok() && !(*parsed)->time) parsed = absl::InvalidArgumentError("the pose has no time");
  if (parsed.ok()) {
    records->emplace_back(TimedPose{*(*parsed)->time, (*parsed)->pose});
  } else if (std::has_single_bit<uint64_t>(++bad_lines_)) {  // Warns at 1, 2, 4, 8 and so on.
    records->emplace_back(
        RecordingWarning{absl::StrCat(name_, ": line ", lines_, ": ", parsed.status().message(),
                                      " (lines left out: ", bad_lines_, ")")});
  }
}

}  // namespace sightline::cli
