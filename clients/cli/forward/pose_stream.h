#ifndef SIGHTLINE_CLIENTS_CLI_FORWARD_POSE_STREAM_H_
#define SIGHTLINE_CLIENTS_CLI_FORWARD_POSE_STREAM_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "clients/cli/file_descriptor.h"
#include "clients/recordings/poses/pose_lines.h"
#include "clients/recordings/recording.h"

namespace sightline::cli {

// Reads TUM or CSV poses, in UTF-8, while another program is still writing them.
class PoseStream {
 public:
  // "-" is standard input. A file is followed as it grows, and a FIFO stays open between writers.
  static absl::StatusOr<PoseStream> Open(const std::string& path,
                                         const PoseConvention& convention = {});

  // Returns the poses that have arrived since the last call, and any warnings. Does not block.
  std::vector<Record> Read();

 private:
  void Parse(absl::string_view line, std::vector<Record>* records);

  std::string name_;
  FileDescriptor input_;
  bool is_file_ = false;
  std::string unfinished_line_;
  int64_t lines_ = 0;
  int64_t bad_lines_ = 0;
  internal::PoseLineParser parser_;
};

}  // namespace sightline::cli

#endif  // SIGHTLINE_CLIENTS_CLI_FORWARD_POSE_STREAM_H_
