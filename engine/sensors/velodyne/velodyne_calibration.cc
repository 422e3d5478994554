#include "engine/sensors/velodyne/velodyne_calibration.h"

#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <array>
#include <optional>
#include <pugixml.hpp>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "engine/core/geometry.h"

namespace sightline {
namespace {

constexpr int kMaxLasers = 128;
constexpr double kCentimetreM = 0.01;

// The key and the unit of a quantity in one file format.
struct FileField {
  const char* key;
  double unit = 1;  // In SI units.
};

struct Quantity {
  FileField xml;
  FileField yaml;
  double max_magnitude;
};

constexpr Quantity kRangeUnit = {{"distLSB_", kCentimetreM}, {"distance_resolution"}, 0.1};
constexpr Quantity kLaserId = {{"id_"}, {"laser_id"}, kMaxLasers - 1};

struct LaserField {
  double Laser::*member;
  Quantity quantity;
};

constexpr std::array<LaserField, 7> kLaserFields = {{
    {&Laser::elevation_rad, {{"vertCorrection_", Radians(1)}, {"vert_correction"}, 1.5}},
    {&Laser::rotation_rad, {{"rotCorrection_", Radians(1)}, {"rot_correction"}, 0.7}},
    {&Laser::range_correction_m, {{"distCorrection_", kCentimetreM}, {"dist_correction"}, 5}},
    {&Laser::near_lateral_correction_m,
     {{"distCorrectionX_", kCentimetreM}, {"dist_correction_x"}, 5}},
    {&Laser::near_forward_correction_m,
     {{"distCorrectionY_", kCentimetreM}, {"dist_correction_y"}, 5}},
    {&Laser::vertical_offset_m,
     {{"vertOffsetCorrection_", kCentimetreM}, {"vert_offset_correction"}, 1}},
    {&Laser::horizontal_offset_m,
     {{"horizOffsetCorrection_", kCentimetreM}, {"horiz_offset_correction"}, 1}},
}};

template <typename... Args>
absl::Status Invalid(const absl::FormatSpec<Args...>& format, const Args&... args) {
  return absl::InvalidArgumentError("calibration: " + absl::StrFormat(format, args...));
}

// Reads a quantity of one node of the file, in SI units. Files leave out what is zero.
using ReadQuantity = absl::FunctionRef<absl::StatusOr<double>(const Quantity&)>;

absl::StatusOr<double> ToSi(const std::string& text, const FileField& file_field,
                            double max_magnitude, int line) {
  double value = 0;
  if (!absl::SimpleAtod(absl::StrReplaceAll(text, {{",", "."}}), &value)) {
    return Invalid("line %d: %s is \"%.40s\", but must be a number", line, file_field.key, text);
  }
  if (!(std::abs(value * file_field.unit) <= max_magnitude)) {
    const double limit = max_magnitude / file_field.unit;
    return Invalid("line %d: %s is %g, but must be from %g to %g", line, file_field.key, value,
                   -limit, limit);
  }
  return value * file_field.unit;
}

// Collects and validates the values that the XML or the YAML reader finds.
class CalibrationBuilder {
 public:
  absl::Status SetRangeUnit(ReadQuantity read) {
    const absl::StatusOr<double> unit_m = read(kRangeUnit);
    if (!unit_m.ok()) return unit_m.status();
    if (*unit_m < 0) return Invalid("the range unit is %g m, but must be positive", *unit_m);
    if (*unit_m > 0) calibration_.range_unit_m = *unit_m;
    return absl::OkStatus();
  }

  absl::Status AddLaser(ReadQuantity read, bool number_by_order = false) {
    const absl::StatusOr<double> id = number_by_order ? count_ : read(kLaserId);
    if (!id.ok()) return id.status();
    if (*id < 0 || *id != std::floor(*id)) return Invalid("%g is not a laser's number", *id);
    std::optional<Laser>& laser = lasers_[static_cast<int>(*id)];
    if (laser) return Invalid("laser %g is listed twice", *id);
    laser.emplace();
    for (const LaserField& field : kLaserFields) {
      const absl::StatusOr<double> value = read(field.quantity);
      if (!value.ok()) return value.status();
      (*laser).*field.member = *value;
    }
    ++count_;
    return absl::OkStatus();
  }

  absl::StatusOr<VelodyneCalibration> Finish() {
    if (count_ == 0) return Invalid("no lasers are listed; expected a db.xml or a ROS yaml file");
    for (int id = 0; id < count_; ++id) {
      if (!lasers_[id]) return Invalid("laser %d is missing", id);
      calibration_.lasers.push_back(*lasers_[id]);
    }
    return calibration_;
  }

 private:
  VelodyneCalibration calibration_;
  std::array<std::optional<Laser>, kMaxLasers> lasers_;
  int count_ = 0;
};

absl::Status ReadXml(std::string_view text, CalibrationBuilder* builder) {
  const auto line_at = [text](size_t offset) {
    const std::string_view before = text.substr(0, offset);
    return 1 + static_cast<int>(std::count(before.begin(), before.end(), '\n'));
  };
  const auto reader_of = [&](pugi::xml_node node) {
    return [&, node](const Quantity& quantity) -> absl::StatusOr<double> {
      const pugi::xml_node value = node.child(quantity.xml.key);
      if (!value) return 0.0;
      return ToSi(value.child_value(), quantity.xml, quantity.max_magnitude,
                  line_at(value.offset_debug()));
    };
  };

  pugi::xml_document document;
  const pugi::xml_parse_result parsed =
      document.load_buffer(text.data(), text.size(), pugi::parse_default, pugi::encoding_utf8);
  if (!parsed) {
    return Invalid("line %d: the XML is broken or cut off (%s)", line_at(parsed.offset),
                   parsed.description());
  }
  const pugi::xml_node db = document.child("boost_serialization").child("DB");
  absl::Status status = builder->SetRangeUnit(reader_of(db));
  const auto items = db.child("points_").children("item");
  // The ids in a VLS-128's file are not its lasers' numbers, and one of them even comes twice.
  const bool number_by_order = std::distance(items.begin(), items.end()) == kMaxLasers;
  // Files for 16 or 32 lasers are padded to 64 with disabled entries, which are skipped. A disabled
  // entry in a real file of 64 lasers is kept.
  const auto switches = db.child("enabled_").children("item");
  const auto is_off = [](pugi::xml_node item) { return !item.text().as_bool(); };
  const auto first_off = std::find_if(switches.begin(), switches.end(), is_off);
  const int enabled = static_cast<int>(std::distance(switches.begin(), first_off));
  const bool is_padded =
      (enabled == 16 || enabled == 32) && std::all_of(first_off, switches.end(), is_off);
  int count = 0;
  for (const pugi::xml_node item : items) {
    if (is_padded && count++ == enabled) break;
    status.Update(builder->AddLaser(reader_of(item.child("px")), number_by_order));
    if (!status.ok()) break;
  }
  return status;
}

// In a YAML flow mapping, a decimal comma would silently turn "0,25" into 0 and a key "25".
absl::Status CheckEveryKeyHasAValue(const YAML::Node& laser) {
  for (const auto& entry : laser) {
    if (!entry.second.IsNull()) continue;
    return Invalid(
        "line %d: \"%.40s\" has no value; is the file cut off, or is it a decimal comma?",
        entry.first.Mark().line + 1, entry.first.Scalar());
  }
  return absl::OkStatus();
}

absl::Status ReadYaml(std::string_view text, CalibrationBuilder* builder) {
  const auto reader_of = [](const YAML::Node& node) {
    return [node](const Quantity& quantity) -> absl::StatusOr<double> {
      const YAML::Node value = node[quantity.yaml.key];
      if (!value) return 0.0;
      return ToSi(value.Scalar(), quantity.yaml, quantity.max_magnitude, value.Mark().line + 1);
    };
  };

  try {
    const YAML::Node root = YAML::Load(std::string(text));
    if (!root.IsMap()) return absl::OkStatus();  // Finish reports that there are no lasers.
    absl::Status status = builder->SetRangeUnit(reader_of(root));
    for (const YAML::Node& laser : root["lasers"]) {
      status.Update(CheckEveryKeyHasAValue(laser));
      status.Update(builder->AddLaser(reader_of(laser)));
      if (!status.ok()) break;
    }
    return status;
  } catch (const YAML::Exception& error) {
    return Invalid("line %d: the yaml is broken or cut off (%s)", error.mark.line + 1, error.msg);
  }
}

}  // namespace

absl::StatusOr<VelodyneCalibration> ParseVelodyneCalibration(std::string_view text) {
  const size_t first = text.find_first_not_of(" \t\r\n\xEF\xBB\xBF");  // With a byte-order mark.
  const bool is_xml = first != std::string_view::npos && text[first] == '<';
  CalibrationBuilder builder;
  const absl::Status status = is_xml ? ReadXml(text, &builder) : ReadYaml(text, &builder);
  if (!status.ok()) return status;
  return builder.Finish();
}

}  // namespace sightline
