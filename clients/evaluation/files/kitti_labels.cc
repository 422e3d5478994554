#include "clients/evaluation/files/kitti_labels.h"

#include <algorithm>
#include <cmath>
#include <string>

#include "absl/strings/ascii.h"
#include "clients/evaluation/files/csv_columns.h"
#include "clients/recordings/text/key_file.h"
#include "clients/recordings/text/table.h"

namespace sightline::eval::internal {
namespace {

using sightline::internal::KeyFile;

// The camera's frame has x to the right, y down and z forward.
struct Camera {
  Vec2 PixelOf(Vec3 point_in_sensor) const {
    const Vec3 point = camera_from_sensor * point_in_sensor;
    const auto row = [&](size_t i) {
      return Dot({projection[i], projection[i + 1], projection[i + 2]}, point) + projection[i + 3];
    };
    return {row(0) / row(8), row(4) / row(8)};
  }

  Pose camera_from_sensor;
  std::vector<double> projection;  // 3x4, row by row.
};

// The benchmark's download and its development kit spell some keys differently.
const char* EitherKey(const KeyFile& file, const char* usual, const char* other) {
  return file.Has(other) ? other : usual;
}

absl::StatusOr<Camera> ReadCamera(const KeyFile& file) {
  const auto projection = file.Numbers("P2", 12);
  if (!projection.ok()) return projection.status();
  const auto mount = file.Transform(EitherKey(file, "Tr_velo_to_cam", "Tr_velo_cam"));
  if (!mount.ok()) return mount.status();
  const auto rotation = file.Numbers(EitherKey(file, "R0_rect", "R_rect"), 9);
  if (!rotation.ok()) return rotation.status();
  const std::vector<double>& r = *rotation;
  const absl::StatusOr<Pose> rectify =
      sightline::internal::ToPose({r[0], r[1], r[2], 0, r[3], r[4], r[5], 0, r[6], r[7], r[8], 0});
  if (!rectify.ok()) return FileError(file.path(), "R0_rect is not a rotation");
  return Camera{*rectify * *mount, *projection};
}

// One line of the label file: scan, id, type, three unused numbers, the rectangle in the image, the
// box's size, the centre of its bottom face, and its rotation about the camera's y axis.
struct Row {
  int scan = 0;
  int id = 0;
  std::string type;  // In lower case.
  Vec2 top_left_px;
  Vec2 bottom_right_px;
  double height_m = 0;
  double width_m = 0;
  double length_m = 0;
  Vec3 bottom;
  double turn_rad = 0;
};

absl::StatusOr<Row> ParseRow(const std::string& line) {
  const auto start = std::ranges::find_if(line, absl::ascii_isalpha);
  const auto end =
      std::find_if(start, line.end(), [](char c) { return !absl::ascii_isalpha(c) && c != '_'; });
  const auto head = ParseNumbers(std::string(line.begin(), start), 2, 2);
  const auto tail = ParseNumbers(std::string(end, line.end()), 14, 15);  // A score may follow.
  if (!head.ok() || !tail.ok()) {
    return absl::InvalidArgumentError("must hold a scan, an id, a type and 14 finite numbers");
  }
  const double scan = head->front();
  const double id = head->back();
  if (scan < 0 || scan > kMaxScan || std::abs(id) > kMaxInt) {
    return absl::InvalidArgumentError("the scan or the id is out of range");
  }
  const std::vector<double>& n = *tail;
  return Row{.scan = static_cast<int>(scan),
             .id = static_cast<int>(id),
             .type = absl::AsciiStrToLower(std::string(start, end)),
             .top_left_px = {n[3], n[4]},
             .bottom_right_px = {n[5], n[6]},
             .height_m = n[7],
             .width_m = n[8],
             .length_m = n[9],
             .bottom = {n[10], n[11], n[12]},
             .turn_rad = n[13]};
}

ObjectClass ClassOf(const std::string& type) {
  if (type == "car" || type == "van") return ObjectClass::kCar;
  if (type == "truck" || type == "tram") return ObjectClass::kTruck;
  if (type == "cyclist") return ObjectClass::kCyclist;
  if (type == "pedestrian" || type.starts_with("person")) return ObjectClass::kPedestrian;
  return ObjectClass::kUnknown;
}

KittiLabel ToLabel(const Row& row, const Pose& sensor_from_camera) {
  const Vec3 centre = sensor_from_camera * (row.bottom - Vec3{0, row.height_m / 2, 0});
  const Vec3 forward =
      Rotate(sensor_from_camera.orientation, {std::cos(row.turn_rad), 0, -std::sin(row.turn_rad)});
  return {row.id,
          ClassOf(row.type),
          {centre.xy(), AngleOf(forward.xy()), row.length_m, row.width_m},
          centre.z,
          row.height_m};
}

// Whether a road user at this position would appear in one of the image rectangles.
bool ShowsIn(const std::vector<Row>& rectangles, const Camera& camera, Vec2 position) {
  constexpr double kUsualCentreZM = -1;
  constexpr double kMarginPx = 10;  // For the height, which is a guess.
  const Vec2 pixel = camera.PixelOf({position.x, position.y, kUsualCentreZM});
  return std::ranges::any_of(rectangles, [pixel](const Row& r) {
    return pixel.x >= r.top_left_px.x && pixel.x <= r.bottom_right_px.x &&
           pixel.y >= r.top_left_px.y - kMarginPx && pixel.y <= r.bottom_right_px.y + kMarginPx;
  });
}

}  // namespace

absl::StatusOr<KittiLabels> ReadKittiLabels(const std::filesystem::path& drive) {
  const std::filesystem::path path = drive / "tracking_labels.txt";
  const absl::StatusOr<std::vector<TextLine>> lines = sightline::internal::ReadRows(path);
  if (!lines.ok()) return lines.status();
  const absl::StatusOr<KeyFile> calibration = KeyFile::Read(drive / "tracking_calib.txt");
  if (!calibration.ok()) return calibration.status();
  const absl::StatusOr<Camera> camera = ReadCamera(*calibration);
  if (!camera.ok()) return camera.status();
  const absl::StatusOr<Pose> sensor_from_imu =
      calibration->Transform(EitherKey(*calibration, "Tr_imu_to_velo", "Tr_imu_velo"));
  if (!sensor_from_imu.ok()) return sensor_from_imu.status();

  KittiLabels labels = {*sensor_from_imu};
  std::map<int, std::vector<Row>> unlabelled;
  for (const TextLine& line : *lines) {
    const absl::StatusOr<Row> row = ParseRow(line.text);
    if (!row.ok()) return line.Error(path, row.status().message());
    if (row->type == "dontcare") {
      unlabelled[row->scan].push_back(*row);
    } else {
      labels.frames[row->scan].labels.push_back(ToLabel(*row, Inverse(camera->camera_from_sensor)));
    }
  }
  for (const auto& [scan, rectangles] : unlabelled) {
    labels.frames[scan].is_unlabelled = std::bind_front(ShowsIn, rectangles, *camera);
  }
  return labels;
}

}  // namespace sightline::eval::internal
