#include "net/rig/rig.h"

#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <initializer_list>
#include <map>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "net/settings_file.h"

namespace sightline {

absl::Status Rig::Error(int line, absl::string_view key, absl::string_view cause) const {
  return absl::InvalidArgumentError(absl::StrCat(file.string(), ":", line, ": ", key, ": ", cause));
}

namespace net_internal {
namespace {

using KeyNames = std::initializer_list<std::string>;

size_t EditDistance(const std::string& a, const std::string& b) {
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    size_t diagonal = row[0]++;
    for (size_t i = 1; i < row.size(); ++i) {
      const size_t replaced = diagonal + (absl::ascii_tolower(letter) == b[i - 1] ? 0 : 1);
      diagonal = std::exchange(row[i], std::min({replaced, row[i] + 1, row[i - 1] + 1}));
    }
  }
  return row.back();
}

bool IsSensorName(const std::string& name) {
  const auto is_allowed = [](char c) {
    return absl::ascii_isalnum(c) || c == '_' || c == '-' || c == '.';
  };
  return !name.empty() && name.size() <= 32 && name[0] != '.' &&
         std::ranges::all_of(name, is_allowed);
}

// These look like spaces in an editor.
const char* AdviceOnBlanks(const std::string& text) {
  if (text.find("\xC2\xA0") != std::string::npos) return "; the file holds no-break spaces";
  return text.find("\n\t") != std::string::npos ? "; indent with spaces, not tabs" : "";
}

// A key with its value.
struct RigEntry {
  std::string key;
  int line = 0;
  YAML::Node value;
};

// Keeps the first error, and reads on with neutral values.
class RigParser {
 public:
  explicit RigParser(const std::filesystem::path& path) { rig_.file = path; }

  absl::StatusOr<Rig> Parse(const std::string& text) && {
    try {
      std::vector<YAML::Node> documents = YAML::LoadAll(text);
      const auto has_content = [](const YAML::Node& document) { return !document.IsNull(); };
      const auto first = std::ranges::find_if(documents, has_content);
      if (first == documents.end())
        return rig_.Error(1, "sensors", "is missing; the file is empty");
      const auto second = std::find_if(first + 1, documents.end(), has_content);
      if (second != documents.end())
        return rig_.Error(second->Mark().line + 1, "---", "a rig file holds one YAML document");
      ReadRig({"the rig", first->Mark().line + 1, *first});
    } catch (const YAML::Exception& error) {
      return rig_.Error(error.mark.line + 1, "not YAML", error.msg + AdviceOnBlanks(text));
    }
    if (!status_.ok()) return status_;
    return std::move(rig_);
  }

 private:
  void Fail(const RigEntry& entry, absl::string_view cause) {
    status_.Update(rig_.Error(entry.line, entry.key, cause));
  }

  std::map<std::string, RigEntry> ReadMap(const RigEntry& map, KeyNames known) {
    std::map<std::string, RigEntry> entries;
    if (!map.value.IsMap()) {
      Fail(map, "must be a map with keys among " + absl::StrJoin(known, ", "));
      return entries;
    }
    for (const auto& pair : map.value) {
      const RigEntry entry = {pair.first.Scalar().substr(0, 64), pair.first.Mark().line + 1,
                              pair.second};
      if (std::ranges::count(known, entry.key) == 0) {
        const auto distance = [&](const std::string& name) {
          return EditDistance(entry.key, name);
        };
        Fail(entry,
             absl::StrCat("unknown key; did you mean ", std::ranges::min(known, {}, distance),
                          "? The keys here are ", absl::StrJoin(known, ", ")));
      } else if (!entries.emplace(entry.key, entry).second) {
        Fail(entry, "is given twice");
      }
    }
    return entries;
  }

  std::string ReadText(const RigEntry& entry) {
    if (entry.value.IsScalar() && !entry.value.Scalar().empty()) return entry.value.Scalar();
    Fail(entry, entry.value.IsSequence() || entry.value.IsMap() ? "must be one piece of text"
                                                                : "has no value");
    return "";
  }

  double ReadNumber(const RigEntry& entry) {
    double number = 0;
    if (absl::SimpleAtod(entry.value.Scalar(), &number) && std::isfinite(number)) return number;
    Fail(entry, absl::StrCat("\"", entry.value.Scalar(), "\" is not a number"));
    return 0;
  }

  void ReadRig(const RigEntry& root) {
    // Another version may have other keys, so it is checked before them.
    for (const auto& pair : root.value.IsMap() ? root.value : YAML::Node()) {
      if (pair.first.Scalar() == "sightline_rig" && pair.second.Scalar() != "1") {
        Fail({"sightline_rig", pair.first.Mark().line + 1},
             absl::StrCat("is \"", pair.second.Scalar(), "\", but this program reads version 1"));
      }
    }
    const auto entries = ReadMap(root, {"sensors", "vehicle", "poses", "sightline_rig"});
    for (const auto& [key, entry] : entries) {
      if (key == "vehicle") ReadVehicle(entry);
      if (key == "poses") rig_.poses = ReadText(entry);
      if (key == "sensors") ReadSensors(entry);
    }
    if (!entries.contains("sensors")) Fail({"sensors", root.line}, "is missing");
  }

  void ReadVehicle(const RigEntry& map) {
    const KeyNames keys = {"front_m", "rear_m", "width_m", "height_m"};
    const auto entries = ReadMap(map, keys);
    std::vector<double> sizes_m;
    for (const std::string& key : keys) {
      const auto entry = entries.find(key);
      if (entry == entries.end()) Fail({key, map.line}, "is missing from vehicle");
      sizes_m.push_back(entry == entries.end() ? 0 : ReadNumber(entry->second));
    }
    rig_.vehicle = {sizes_m[0], sizes_m[1], sizes_m[2], sizes_m[3]};
    rig_.vehicle_line = map.line;
  }

  void ReadSensors(const RigEntry& list) {
    if (!list.value.IsSequence() || list.value.size() == 0)
      return Fail(list, "must be a list of sensors, each on a line that starts with \"- \"");
    for (const YAML::Node& node : list.value) {
      const RigEntry entry = {"sensors", node.Mark().line + 1, node};
      if (rig_.sensors.size() == kMaxSensors) {
        return Fail(entry, absl::StrCat("lists ", list.value.size(), ", but a vehicle has at most ",
                                        kMaxSensors));
      }
      rig_.sensors.push_back(ReadSensor(entry));
    }
  }

  RigSensor ReadSensor(const RigEntry& map) {
    RigSensor sensor = {.name = absl::StrCat("lidar", rig_.sensors.size()), .line = map.line};
    int name_line = map.line;
    for (const auto& [key, entry] :
         ReadMap(map, {"name", "source", "mount", "model", "calibration", "frame"})) {
      if (key == "name") sensor.name = ReadText(entry);
      if (key == "name") name_line = entry.line;
      if (key == "source") sensor.source = ReadText(entry);
      if (key == "frame") sensor.frame = ReadText(entry);
      if (key == "mount") sensor.mount = ReadMount(entry);
      if (key == "model") sensor.model = ReadText(entry);
      if (key == "calibration") sensor.calibration = ReadText(entry);
    }
    CheckName(sensor.name, {"name", name_line});
    return sensor;
  }

  void CheckName(const std::string& name, const RigEntry& entry) {
    if (!IsSensorName(name)) {
      Fail(entry, absl::StrCat("\"", name,
                               "\" must be 1 to 32 letters, digits, \"_\", \"-\" and \".\", and "
                               "not start with \".\""));
    }
    const auto same = std::ranges::find(rig_.sensors, name, &RigSensor::name);
    if (same != rig_.sensors.end())
      Fail(entry, absl::StrCat(name, " is also the name of the sensor in line ", same->line));
  }

  RigMount ReadMount(const RigEntry& list) {
    constexpr double kMaxOffsetM = 50;
    constexpr double kFullTurnRad = 6.284;  // Rounded up.
    RigMount mount = {};
    if (!list.value.IsSequence() || list.value.size() != mount.size()) {
      Fail(list, "must be a list of six numbers with decimal points: [x, y, z, roll, pitch, yaw]");
      return mount;
    }
    for (size_t i = 0; i < mount.size(); ++i) {
      const std::string& text = list.value[i].Scalar();
      mount[i] = ReadNumber({list.key, list.line, list.value[i]});
      if (i < 3 && std::abs(mount[i]) > kMaxOffsetM)
        Fail(list, text + " is too far for a place on a vehicle; positions are in metres");
      if (i >= 3 && std::abs(mount[i]) > kFullTurnRad)
        Fail(list, text + " is over a full turn; angles are in radians, not degrees");
    }
    return mount;
  }

  Rig rig_;
  absl::Status status_;
};

}  // namespace

absl::Status CheckOtherMounts(const Rig& rig) {
  for (size_t index = 1; index < rig.sensors.size(); ++index) {
    const RigSensor& sensor = rig.sensors[index];
    if (sensor.mount) continue;
    return rig.Error(
        sensor.line, "mount",
        absl::StrCat("is missing for ", sensor.name, "; sightline calibrate finds it"));
  }
  return absl::OkStatus();
}

absl::StatusOr<Rig> ParseRigFile(const std::filesystem::path& path) {
  const absl::StatusOr<std::string> text = ReadSettingsFile("rig", path);
  if (!text.ok()) return text.status();
  return RigParser(path).Parse(*text);
}

}  // namespace net_internal
}  // namespace sightline
