#ifndef SIGHTLINE_CLIENTS_RECORDINGS_TEXT_KEY_FILE_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_TEXT_KEY_FILE_H_

#include <filesystem>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "clients/recordings/text/text_file.h"
#include "engine/core/pose.h"

namespace sightline::internal {

// A text file of lines such as "key: value". Errors name the file, and the line if there is one.
class KeyFile {
 public:
  static absl::StatusOr<KeyFile> Read(const std::filesystem::path& path);

  bool Has(absl::string_view key) const { return Text(key).ok(); }
  // The first line that starts with `key` in any case, without the key.
  absl::StatusOr<TextLine> Text(absl::string_view key) const;
  absl::StatusOr<std::vector<double>> Numbers(absl::string_view key, int count) const;
  // From a 3x4 matrix, row by row.
  absl::StatusOr<Pose> Transform(absl::string_view key) const;

  const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
  std::vector<TextLine> lines_;
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_TEXT_KEY_FILE_H_
