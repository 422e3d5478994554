#include "clients/recordings/poses/pose_columns.h"

#include <algorithm>
#include <array>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "clients/recordings/text/csv_file.h"
#include "engine/core/geometry.h"

namespace sightline::internal {
namespace {

using Words = std::vector<std::string>;

// "field.pose.positionX [m]" gives field, pose, position, x and m.
Words WordsOfName(absl::string_view name) {
  std::string spaced;
  char before = ' ';
  for (const char c : name) {
    if (absl::ascii_isupper(c) && absl::ascii_islower(before)) spaced += ' ';
    spaced += absl::ascii_isalnum(c) ? absl::ascii_tolower(c) : ' ';
    before = c;
  }
  return absl::StrSplit(spaced, ' ', absl::SkipEmpty());
}

bool IsAmong(absl::string_view word, std::initializer_list<absl::string_view> choices) {
  return std::ranges::count(choices, word) > 0;
}

// Removes a last word that is a unit, and returns the unit.
std::optional<double> TakeUnit(absl::string_view name, Words* words) {
  using Unit = std::pair<absl::string_view, double>;
  constexpr auto kUnits = std::to_array<Unit>({{"ms", 1e-3},
                                               {"us", 1e-6},
                                               {"usec", 1e-6},
                                               {"ns", 1e-9},
                                               {"m", 1},
                                               {"cm", 1e-2},
                                               {"mm", 1e-3},
                                               {"ft", 0.3048},
                                               {"rad", 1},
                                               {"deg", Radians(1)},
                                               {"degrees", Radians(1)}});
  if (absl::StrContains(name, "°")) return Radians(1);
  if (words->size() < 2) return std::nullopt;
  // Many who write "seconds" give a count of smaller units, which its magnitude shows.
  if (IsAmong(words->back(), {"s", "sec", "secs", "seconds"})) words->pop_back();
  const auto* unit = std::ranges::find(kUnits, words->back(), &Unit::first);
  if (unit == kUnits.end() || words->size() < 2) return std::nullopt;
  words->pop_back();
  return unit->second;
}

std::string TimeName(const Words& words) {
  if (IsAmong(words.back(), {"nsec", "nsecs", "nanosec"})) return "nanos";
  if (words.size() > 1 && words.back() == "stamp" && words.end()[-2] == "header") return "stamp";
  return IsAmong(absl::StrJoin(words, ""),
                 {"t", "ts", "time", "times", "timestamp", "timestamps", "stamp", "sec", "secs"})
             ? "time"
             : "";
}

std::string AxisName(const Words& words) {
  const auto mentions = [&words](std::initializer_list<absl::string_view> choices) {
    return std::ranges::any_of(words,
                               [&](const std::string& word) { return IsAmong(word, choices); });
  };
  const std::string& last = words.back();
  if (mentions({"rate", "vel", "velocity", "twist", "std", "sigma", "cov", "error"})) return "";
  if (IsAmong(last, {"roll", "pitch", "yaw", "qw", "qx", "qy", "qz"})) return last;
  if (IsAmong(last, {"tx", "ty", "tz", "px", "py", "pz"})) return last.substr(1);
  if (!IsAmong(last, {"w", "x", "y", "z"})) return "";
  if (mentions({"q", "quat", "quaternion", "orientation", "ori", "rotation", "rot"}))
    return "q" + last;
  if (words.size() == 1) return last == "w" ? "qw" : last;
  return last != "w" && mentions({"p", "t", "pos", "position", "translation", "trans"}) ? last : "";
}

// Returns the plain name, and the unit.
std::pair<std::string, std::optional<double>> ReadColumnName(absl::string_view name) {
  if (absl::EqualsIgnoreCase(name, "timens") || absl::EqualsIgnoreCase(name, "timestampns") ||
      name == "%time") {
    return {"time", 1e-9};
  }
  Words words = WordsOfName(name);
  const std::optional<double> unit = TakeUnit(name, &words);
  // An export of tf has the poses of many frames in one column.
  if (words.empty() || absl::StrContains(name, "transforms")) return {};
  const std::string time = TimeName(words);
  if (time == "stamp" && words.front() == "field") return {time, 1e-9};
  return {time.empty() ? AxisName(words) : time, unit};
}

// Between spaces, a unit in brackets is no column, and nor is the comment mark of MATLAB.
Words SplitAtSpaces(absl::string_view line) {
  Words cells;
  for (const absl::string_view word :
       absl::StrSplit(line, absl::ByAnyChar(" \t"), absl::SkipEmpty())) {
    if (!cells.empty() && (word.front() == '[' || word.front() == '(')) {
      cells.back().append(word.begin(), word.end());
    } else if (word != "%") {
      cells.emplace_back(word);
    }
  }
  return cells;
}

PoseColumns ReadColumnNames(absl::string_view line, char separator) {
  PoseColumns columns = {.separator = separator};
  for (const std::string& cell :
       separator == ' ' ? SplitAtSpaces(line) : SplitCells(line, separator)) {
    auto [name, unit] = ReadColumnName(cell);
    // In "x y z w x y z", the second x is the quaternion's.
    if (IsAmong(name, {"x", "y", "z"}) && cell.size() == 1 && columns.Find(name) >= 0)
      name.insert(0, "q");
    columns.names.push_back(columns.Find(name) < 0 ? name : "");
    columns.units.push_back(unit);
  }
  // A stamp in two columns, or the only time, is the time.
  if (const int stamp = columns.Find("stamp");
      stamp >= 0 && (columns.Find("nanos") >= 0 || columns.Find("time") < 0)) {
    if (const int time = columns.Find("time"); time >= 0) columns.names[time].clear();
    columns.names[stamp] = "time";
  }
  return columns;
}

}  // namespace

std::optional<PoseColumns> PoseColumns::Recognise(absl::string_view line) {
  constexpr size_t kMaxHeaderBytes = 16384;
  if (line.size() > kMaxHeaderBytes) return std::nullopt;
  // A label such as "Format:" may come first.
  for (const absl::string_view names : {line.substr(line.rfind(':') + 1), line}) {
    for (const char separator : {',', ';', '\t', '|', ' '}) {
      PoseColumns columns = ReadColumnNames(names, separator);
      const auto has = [&](auto... wanted) { return ((columns.Find(wanted) >= 0) && ...); };
      if (has("time", "x", "y", "z") && (columns.HasQuaternion() || has("yaw"))) return columns;
    }
  }
  return std::nullopt;
}

int PoseColumns::Find(absl::string_view name) const {
  const auto found = std::ranges::find(names, name);
  return found == names.end() ? -1 : static_cast<int>(found - names.begin());
}

bool PoseColumns::HasQuaternion() const {
  return Find("qw") >= 0 && Find("qx") >= 0 && Find("qy") >= 0 && Find("qz") >= 0;
}

bool MentionsWFirst(absl::string_view line) {
  Words words = WordsOfName(line);
  std::erase(words, "q");
  const std::string text = " " + absl::StrJoin(words, " ") + " ";
  const auto mentions = [&text](std::initializer_list<const char*> orders) {
    return std::ranges::any_of(
        orders, [&text](const char* order) { return absl::StrContains(text, order); });
  };
  return mentions({" wxyz ", " w x y z ", " qw qx qy qz ", " rw rx ry rz ", " ow ox oy oz ",
                   " w i j k ", " q0 q1 q2 q3 ", " w first ", " scalar first "}) &&
         !mentions({" xyzw ", " qx qy qz qw ", " not "});
}

}  // namespace sightline::internal
