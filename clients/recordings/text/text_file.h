// File helpers for the readers and writers. All text from users is read through these, because
// editors and spreadsheets change encoding, line ends and separators, and that must not change the
// result.

#ifndef SIGHTLINE_CLIENTS_RECORDINGS_TEXT_TEXT_FILE_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_TEXT_TEXT_FILE_H_

#include <filesystem>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace sightline {

// No scan or text file comes near this, so a larger file is a mistake and is not loaded.
inline constexpr uintmax_t kMaxFileBytes = 256 << 20;

// An error that names the file.
absl::Status FileError(const std::filesystem::path& path, absl::string_view cause);

// OUT_OF_RANGE, for a file that ends within a record.
absl::Status CutOffError(const std::filesystem::path& path);

// A FileError for a write that has just failed and set errno.
absl::Status WriteError(const std::filesystem::path& path);

absl::StatusOr<std::string> ReadBinaryFile(const std::filesystem::path& path);
// As above, but reads into the memory that `make_room(bytes)` returns.
absl::Status ReadBinaryFileInto(const std::filesystem::path& path,
                                absl::FunctionRef<char*(size_t)> make_room);

// Up to `max_bytes` from the start of a regular file. Empty if it cannot be read.
std::string ReadFileStart(const std::filesystem::path& path, size_t max_bytes);

// The regular files in `folder` that are not hidden. Short names come first, so that 9 is
// before 10.
std::vector<std::filesystem::path> ListFiles(const std::filesystem::path& folder);

// In lower case, with its dot.
std::string ExtensionOf(const std::filesystem::path& path);

// Creates the folders on the way, and replaces the file. The other end of a link stays as it is.
absl::Status WriteFile(const std::filesystem::path& path, absl::string_view bytes);

// As UTF-8, without a byte-order mark and with "\n" at the ends of lines. Reads UTF-8, UTF-16 and
// UTF-32, and takes anything else for Latin-1. Refuses over 5 million lines, and lines of over 4
// MiB.
absl::StatusOr<std::string> ReadTextFile(const std::filesystem::path& path);

struct TextLine {
  // An error that names the file and this line.
  absl::Status Error(const std::filesystem::path& path, absl::string_view cause) const;

  int number = 0;  // From 1.
  std::string text;
};

// Strips a "#" comment, quotation marks, a byte-order mark, and separators at either end.
std::string CleanLine(absl::string_view whole_line);

// The clean lines that are not blank.
absl::StatusOr<std::vector<TextLine>> ReadLines(const std::filesystem::path& path);

// The words between spaces, tabs, semicolons or commas. Commas are decimal marks instead if each
// lies within a number that has no other comma or point.
std::vector<absl::string_view> SplitNumbers(absl::string_view text);

enum class NotFinite : bool { kRefused, kAllowed };

// Reads from `min_count` to `max_count` numbers, as SplitNumbers finds them.
absl::StatusOr<std::vector<double>> ParseNumbers(absl::string_view text, int min_count,
                                                 int max_count,
                                                 NotFinite not_finite = NotFinite::kRefused);

}  // namespace sightline

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_TEXT_TEXT_FILE_H_
