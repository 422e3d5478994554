#include "engine/sensors/hesai/hesai_calibration.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <optional>
#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "engine/core/geometry.h"

namespace sightline {
namespace {

using Cells = std::vector<std::string>;

struct Columns {
  std::array<int, 3> indices = {0, 1, 2};  // The columns of channel, elevation and azimuth offset.
  int count = 3;
};

// The separator is the first of semicolon, bar, tab, comma and space that stands within the line,
// so decimal commas survive. Quoted text is never split.
Cells SplitRow(absl::string_view line) {
  line = absl::StripAsciiWhitespace(line);
  char separator = ' ';
  for (const char candidate : {',', '\t', '|', ';'}) {
    if (absl::StrContains(line, candidate)) separator = candidate;
  }
  Cells cells(1);
  bool quoted = false;
  for (const char c : line) {
    if (c == '"') {
      quoted = !quoted;
    } else if (c == separator && !quoted) {
      cells.emplace_back();
    } else {
      cells.back() += c;
    }
  }
  for (std::string& cell : cells) absl::StripAsciiWhitespace(&cell);
  std::erase(cells, "");
  return cells;
}

std::optional<double> ToNumber(const std::string& cell) {
  double value = 0;
  if (!absl::SimpleAtod(absl::StrReplaceAll(cell, {{",", "."}, {"\u2212", "-"}}), &value))
    return std::nullopt;
  return value;
}

// Returns nullopt unless the cells are a header that names both angles.
std::optional<Columns> ColumnsOf(const Cells& cells) {
  const auto find = [&cells](const char* word) {
    const auto has_word = [word](const std::string& cell) {
      return absl::StrContains(absl::AsciiStrToLower(cell), word);
    };
    return static_cast<int>(std::ranges::find_if(cells, has_word) - cells.begin());
  };
  const int elevation = find("elev");
  const int azimuth = find("azim");
  const int count = static_cast<int>(cells.size());
  if (count < 3 || elevation == azimuth || std::max(elevation, azimuth) == count)
    return std::nullopt;
  const int named_channel = std::min(find("chan"), find("laser"));
  const int channel =
      count == 3 ? 3 - elevation - azimuth : (named_channel < count ? named_channel : 0);
  return Columns{{channel, elevation, azimuth}, count};
}

// Returns an error message, or an empty string if the row was added.
std::string AddRow(const Cells& cells, const Columns& columns, std::map<int, Laser>* lasers) {
  if (cells.size() != columns.count) {
    return absl::StrFormat(
        "there are %d values, but must be %d, with channel, elevation and azimuth", cells.size(),
        columns.count);
  }
  std::array<double, 3> values;
  for (int i = 0; i < values.size(); ++i) {
    const std::optional<double> value = ToNumber(cells[columns.indices[i]]);
    if (!value) return absl::StrFormat("\"%.40s\" is not a number", cells[columns.indices[i]]);
    values[i] = *value;
  }
  const auto [channel, elevation_deg, azimuth_deg] = values;
  if (!(channel >= 1 && channel <= 256 && channel == std::floor(channel))) {
    return absl::StrFormat("%g is not a channel's number; they count from 1", channel);
  }
  if (!(std::abs(elevation_deg) < 90 && std::abs(azimuth_deg) <= 40)) {
    return absl::StrFormat("%g and %g degrees are not an elevation and an azimuth offset",
                           elevation_deg, azimuth_deg);
  }
  // Hesai's offsets are clockwise.
  const Laser laser = {.elevation_rad = Radians(elevation_deg),
                       .rotation_rad = -Radians(azimuth_deg)};
  const bool is_new = lasers->emplace(static_cast<int>(channel), laser).second;
  return is_new ? "" : absl::StrFormat("channel %g is listed twice", channel);
}

}  // namespace

absl::StatusOr<std::vector<Laser>> ParseHesaiCalibration(std::string_view text) {
  return ParseAngleTable(text, ChannelColumn::kRequired);
}

absl::StatusOr<std::vector<Laser>> ParseAngleTable(std::string_view text, ChannelColumn channels) {
  const std::string plain = absl::StrReplaceAll(
      {text.data(), text.size()}, {{"\uFEFF", ""}, {"\u00A0", " "}, {"\r\n", "\n"}, {"\r", "\n"}});
  Columns columns;
  std::map<int, Laser> by_channel;
  bool lacks_channels = false;
  int line_number = 0;
  for (const absl::string_view line : absl::StrSplit(plain, '\n')) {
    ++line_number;
    Cells cells = SplitRow(line);
    if (std::ranges::none_of(cells,
                             [](const std::string& cell) { return ToNumber(cell).has_value(); })) {
      columns = ColumnsOf(cells).value_or(columns);
      continue;
    }
    const bool is_title = by_channel.empty() && !ToNumber(cells[0]);
    if (is_title || cells[0].starts_with('#')) continue;
    if (by_channel.empty())
      lacks_channels = channels == ChannelColumn::kOptional && cells.size() == 2;
    if (lacks_channels) {
      if (cells.size() != 2) {
        return absl::InvalidArgumentError(absl::StrFormat(
            "calibration: line %d: there are %d values, but must be 2, elevation and azimuth",
            line_number, cells.size()));
      }
      cells.insert(cells.begin(), std::to_string(by_channel.size() + 1));
    }
    if (const std::string fault = AddRow(cells, columns, &by_channel); !fault.empty()) {
      return absl::InvalidArgumentError(
          absl::StrFormat("calibration: line %d: %s", line_number, fault));
    }
  }

  if (by_channel.empty()) {
    return absl::InvalidArgumentError(
        "calibration: no channels are listed; expected rows of channel, elevation and azimuth");
  }
  std::vector<Laser> lasers;
  for (const auto& [channel, laser] : by_channel) {
    lasers.push_back(laser);
    if (channel == lasers.size()) continue;
    return absl::InvalidArgumentError(
        absl::StrFormat("calibration: channel %d is missing", lasers.size()));
  }
  return lasers;
}

}  // namespace sightline
