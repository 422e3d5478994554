#include "clients/recordings/text/csv_file.h"

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "clients/recordings/text/text_file.h"

namespace sightline::internal {
namespace {

struct Header {
  size_t line = 0;  // An index into the lines.
  char separator = ',';
  std::vector<std::string> names;
  std::vector<std::string> missing;
};

// The first line with all columns, or else the one that lacks the fewest.
Header FindHeader(const std::vector<TextLine>& lines, const std::vector<std::string>& columns) {
  Header best = {.missing = columns};
  for (size_t line = 0; line < lines.size() && !best.missing.empty(); ++line) {
    for (const char separator : {',', ';', '\t', '|'}) {
      Header header = {line, separator,
                       SplitCells(absl::AsciiStrToLower(lines[line].text), separator), columns};
      for (std::string& name : header.names) {
        std::ranges::replace(name, ' ', '_');
        std::erase(header.missing, name);
      }
      if (header.missing.size() < best.missing.size()) best = std::move(header);
    }
  }
  return best;
}

}  // namespace

std::vector<std::string> SplitCells(absl::string_view line, char separator) {
  std::vector<std::string> cells = absl::StrSplit(line, separator);
  for (std::string& cell : cells) absl::StripAsciiWhitespace(&cell);
  return cells;
}

CsvRow::CsvRow(const std::vector<std::string>& header, std::vector<std::string> cells, int line)
    : header_(header), cells_(std::move(cells)), line_(line) {
  if (cells_.size() > header_.size()) {
    Fail(absl::StrFormat("has %d cells, but there are %d columns", cells_.size(), header_.size()));
  }
  cells_.resize(header_.size());
}

bool CsvRow::Has(absl::string_view column) const {
  return std::ranges::find(header_, column) != header_.end();
}

absl::string_view CsvRow::Cell(absl::string_view column) const {
  return cells_.at(std::ranges::find(header_, column) - header_.begin());
}

double CsvRow::Number(absl::string_view column) {
  const absl::StatusOr<std::vector<double>> numbers = ParseNumbers(Cell(column), 1, 1);
  if (numbers.ok()) return numbers->front();
  Refuse(column, "a finite number");
  return 0;
}

int64_t CsvRow::Integer(absl::string_view column, int64_t lowest, int64_t highest) {
  absl::string_view digits = Cell(column);
  absl::ConsumeSuffix(&digits, ".0");  // pandas may write integers as "7.0".
  int64_t value = 0;
  if (absl::SimpleAtoi(digits, &value) && value >= lowest && value <= highest) return value;
  Refuse(column, absl::StrCat("a whole number from ", lowest, " to ", highest));
  return 0;
}

int CsvRow::Choice(absl::string_view column, std::span<const char* const> words) {
  for (int i = 0; i < words.size(); ++i) {
    if (absl::EqualsIgnoreCase(Cell(column), words[i])) return i;
  }
  Refuse(column, "one of " + absl::StrJoin(words, ", "));
  return 0;
}

Pose CsvRow::ReadPose() {
  const Pose pose = {{Number("x"), Number("y"), Number("z")},
                     {Number("qw"), Number("qx"), Number("qy"), Number("qz")}};
  if (const absl::Status status = ValidatePose(pose); !status.ok()) Fail(status.message());
  return pose;
}

void CsvRow::Refuse(absl::string_view column, absl::string_view expected) {
  Fail(absl::StrFormat("%s is \"%.40s\", but must be %s", column, Cell(column), expected));
}

void CsvRow::Fail(absl::string_view cause) {
  if (failure_.empty()) failure_.assign(cause.begin(), cause.end());
}

absl::Status ReadCsv(const std::filesystem::path& path, absl::string_view columns,
                     const std::function<void(CsvRow&)>& on_row) {
  const absl::StatusOr<std::vector<TextLine>> lines = ReadLines(path);
  if (!lines.ok()) return lines.status();
  const Header header = FindHeader(*lines, SplitCells(columns, ','));
  if (!header.missing.empty()) {
    return FileError(path, "has no column named " + absl::StrJoin(header.missing, ", "));
  }
  for (const TextLine& line : std::span(*lines).subspan(header.line + 1)) {
    CsvRow row(header.names, SplitCells(line.text, header.separator), line.number);
    on_row(row);
    if (!row.failure().empty()) return line.Error(path, row.failure());
  }
  return absl::OkStatus();
}

std::string PoseCells(const Pose& pose) {
  const auto& [p, q] = pose;
  return absl::StrFormat("%.17g,%.17g,%.17g,%.17g,%.17g,%.17g,%.17g", p.x, p.y, p.z, q.w, q.x, q.y,
                         q.z);
}

}  // namespace sightline::internal
