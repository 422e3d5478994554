#include "clients/recordings/text/text_file.h"

#include <iconv.h>

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <fstream>
#include <optional>
#include <system_error>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"

namespace sightline {
namespace {

// Lines and words take many times their size once they are parsed.
absl::Status CheckLines(const std::filesystem::path& path, absl::string_view bytes) {
  constexpr int kMaxLines = 5'000'000;
  constexpr size_t kMaxLineBytes = 4 << 20;
  const char line_end = absl::StrContains(bytes, '\n') ? '\n' : '\r';
  int lines = 0;
  for (const absl::string_view line : absl::StrSplit(bytes, line_end)) {
    if (++lines > kMaxLines) {
      return FileError(path,
                       absl::StrCat("has over ", kMaxLines, " lines, the limit for a text file"));
    }
    if (line.size() > kMaxLineBytes) {
      return FileError(path, absl::StrCat("line ", lines, " has over ", kMaxLineBytes >> 20,
                                          " MiB, the limit for a line of text"));
    }
  }
  return absl::OkStatus();
}

// Our formats start with ASCII, so zero bytes show a wide encoding even without a byte-order mark.
const char* DetectEncoding(absl::string_view bytes) {
  if (bytes.size() < 4) return "UTF-8";
  if (bytes[0] == 0 && bytes[1] == 0) return "UTF-32BE";
  if (bytes[2] == 0 && bytes[3] == 0) return "UTF-32LE";
  if (bytes[0] == 0 || absl::StartsWith(bytes, "\xFE\xFF")) return "UTF-16BE";
  if (bytes[1] == 0 || absl::StartsWith(bytes, "\xFF\xFE")) return "UTF-16LE";
  return "UTF-8";
}

// Returns nullopt if `bytes` are not in that encoding. A truncated last character is dropped.
std::optional<std::string> ToUtf8(std::string bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<intptr_t>(converter) == -1) return std::nullopt;
  std::string text(2 * bytes.size(), '\0');
  char* in = bytes.data();
  char* out = text.data();
  size_t in_left = bytes.size();
  size_t out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  const bool converted = in_left == 0 || errno == EINVAL;
  iconv_close(converter);
  if (!converted) return std::nullopt;
  text.resize(text.size() - out_left);
  return text;
}

std::vector<absl::string_view> SplitAt(absl::string_view text, absl::string_view separators) {
  return absl::StrSplit(text, absl::ByAnyChar(separators), absl::SkipEmpty());
}

bool CommasAreDecimalMarks(absl::string_view text) {
  return std::ranges::all_of(SplitAt(text, " \t;"), [](absl::string_view word) {
    const size_t comma = word.find(',');
    return comma == absl::string_view::npos ||
           (comma + 1 < word.size() && comma == word.rfind(',') && !absl::StrContains(word, '.'));
  });
}

}  // namespace

absl::Status FileError(const std::filesystem::path& path, absl::string_view cause) {
  return absl::InvalidArgumentError(absl::StrCat(path.string(), ": ", cause));
}

absl::Status CutOffError(const std::filesystem::path& path) {
  return absl::OutOfRangeError(path.string() + ": is cut off within its last record");
}

absl::Status TextLine::Error(const std::filesystem::path& path, absl::string_view cause) const {
  return FileError(path, absl::StrCat("line ", number, ": ", cause));
}

absl::StatusOr<std::string> ReadBinaryFile(const std::filesystem::path& path) {
  std::string bytes;
  const absl::Status status = ReadBinaryFileInto(path, [&bytes](size_t size) {
    bytes.resize(size);
    return bytes.data();
  });
  if (!status.ok()) return status;
  return bytes;
}

absl::Status ReadBinaryFileInto(const std::filesystem::path& path,
                                absl::FunctionRef<char*(size_t)> make_room) {
  std::error_code error;
  const uintmax_t size = std::filesystem::file_size(path, error);
  if (error == std::errc::no_such_file_or_directory) {
    return absl::NotFoundError(path.string() + ": the file is missing");
  }
  if (error) return FileError(path, error.message());
  if (size > kMaxFileBytes) {
    return FileError(
        path, absl::StrCat(size, " bytes are too many; the limit for a scan or a text file is ",
                           kMaxFileBytes >> 20, " MiB"));
  }

  char* const room = make_room(size);
  if (!std::ifstream(path, std::ios::binary).read(room, size)) {
    return FileError(path, "cannot be read: " + std::generic_category().message(errno));
  }
  return absl::OkStatus();
}

std::string ReadFileStart(const std::filesystem::path& path, size_t max_bytes) {
  std::error_code error;
  if (!std::filesystem::is_regular_file(path, error)) return "";
  std::string bytes(max_bytes, '\0');
  bytes.resize(std::ifstream(path, std::ios::binary).read(bytes.data(), bytes.size()).gcount());
  return bytes;
}

std::vector<std::filesystem::path> ListFiles(const std::filesystem::path& folder) {
  std::vector<std::filesystem::path> files;
  std::error_code error;
  for (std::filesystem::directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    const bool hidden = entry->path().filename().string().starts_with('.');
    if (!hidden && entry->is_regular_file(error)) files.push_back(*entry);
  }
  std::ranges::sort(files, [](const auto& a, const auto& b) {
    return a.native().size() == b.native().size() ? a < b : a.native().size() < b.native().size();
  });
  return files;
}

std::string ExtensionOf(const std::filesystem::path& path) {
  return absl::AsciiStrToLower(path.extension().string());
}

absl::Status WriteError(const std::filesystem::path& path) {
  return absl::UnavailableError(
      absl::StrCat(path.string(), ": cannot be written: ", std::generic_category().message(errno)));
}

absl::Status WriteFile(const std::filesystem::path& path, absl::string_view bytes) {
  std::error_code error;
  if (path.has_parent_path()) std::filesystem::create_directories(path.parent_path(), error);
  if (error) return FileError(path.parent_path(), "cannot be created: " + error.message());
  if (std::filesystem::is_regular_file(path, error)) std::filesystem::remove(path, error);
  std::ofstream file(path, std::ios::binary);
  return file.write(bytes.data(), bytes.size()).flush() ? absl::OkStatus() : WriteError(path);
}

absl::StatusOr<std::string> ReadTextFile(const std::filesystem::path& path) {
  const absl::StatusOr<std::string> bytes = ReadBinaryFile(path);
  if (!bytes.ok()) return bytes.status();
  if (absl::Status status = CheckLines(path, *bytes); !status.ok()) return status;
  std::optional<std::string> text = ToUtf8(*bytes, DetectEncoding(*bytes));
  if (!text) text = ToUtf8(*bytes, "ISO-8859-1");
  if (!text || absl::StrContains(*text, '\0')) return FileError(path, "is not a text file");
  *text = absl::StrReplaceAll(*text, {{"\uFEFF", ""},
                                      {"\x1A", ""},  // The end-of-file mark of DOS.
                                      {"\r\n", "\n"},
                                      {"\r", "\n"},
                                      {"\u00A0", " "},
                                      {"\u2212", "-"}});
  // Mixed line ends have only now become lines.
  if (absl::Status status = CheckLines(path, *text); !status.ok()) return status;
  return *std::move(text);
}

std::string CleanLine(absl::string_view whole_line) {
  absl::ConsumePrefix(&whole_line, "\uFEFF");
  std::string line(whole_line.substr(0, whole_line.find('#')));
  std::ranges::replace(line, '"', ' ');
  line.erase(line.find_last_not_of(" \t;,\r\n") + 1);
  line.erase(0, line.find_first_not_of(" \t;"));
  return line;
}

absl::StatusOr<std::vector<TextLine>> ReadLines(const std::filesystem::path& path) {
  const absl::StatusOr<std::string> text = ReadTextFile(path);
  if (!text.ok()) return text.status();
  std::vector<TextLine> lines;
  int number = 0;
  for (const absl::string_view whole_line : absl::StrSplit(*text, '\n')) {
    ++number;
    std::string line = CleanLine(whole_line);
    if (!line.empty()) lines.push_back({number, std::move(line)});
  }
  return lines;
}

std::vector<absl::string_view> SplitNumbers(absl::string_view text) {
  const bool commas_separate = absl::StrContains(text, ',') && !CommasAreDecimalMarks(text);
  return SplitAt(text, commas_separate ? " \t;," : " \t;");
}

absl::StatusOr<std::vector<double>> ParseNumbers(absl::string_view text, int min_count,
                                                 int max_count, NotFinite not_finite) {
  constexpr size_t kMaxSurplus = 100;  // More words than that are only counted.
  const std::vector<absl::string_view> words = SplitNumbers(text);
  std::vector<double> numbers;
  for (const absl::string_view word : words) {
    if (numbers.size() > max_count + kMaxSurplus) break;
    double& number = numbers.emplace_back();
    if (!absl::SimpleAtod(absl::StrReplaceAll(word, {{",", "."}}), &number) ||
        (not_finite == NotFinite::kRefused && !std::isfinite(number))) {
      return absl::InvalidArgumentError(absl::StrFormat("\"%.40s\" is not a finite number", word));
    }
  }
  const int count = static_cast<int>(words.size());
  if (count < min_count || count > max_count) {
    return absl::InvalidArgumentError(absl::StrFormat("holds %d numbers, but must hold %d", count,
                                                      std::clamp(count, min_count, max_count)));
  }
  return numbers;
}

}  // namespace sightline
