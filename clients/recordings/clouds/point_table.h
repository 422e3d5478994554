#ifndef SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_POINT_TABLE_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_POINT_TABLE_H_

#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "engine/core/pose.h"

namespace sightline::internal {

// Numbered as in sensor_msgs/PointField. Only PCD files have the last two.
enum class Scalar : uint8_t {
  kInt8 = 1,
  kUint8,
  kInt16,
  kUint16,
  kInt32,
  kUint32,
  kFloat32,
  kFloat64,
  kInt64,
  kUint64,
};

// 0 for a number that names no type.
size_t SizeOf(Scalar type);

struct PointField {
  std::string name;
  Scalar type = Scalar::kFloat32;
  size_t offset_bytes = 0;  // Of the first point's value.
  size_t stride_bytes = 0;  // To the next point's.
};

// A view of points in any layout, as PCD files and PointCloud2 messages hold them.
struct PointTable {
  // Far more than any sensor gives in a turn.
  static constexpr size_t kMaxPoints = size_t{1} << 22;

  size_t size() const { return size_t{width} * height; }

  // The first of `names` that is a field, in any letter case. Null if none is.
  const PointField* Find(std::initializer_list<const char*> names) const;

  // Fails if the field's values do not all lie within `data`.
  absl::Status Check(const PointField& field) const;
  // Overwrites `values` with one for each point, row by row. Fails as Check does.
  absl::Status Read(const PointField& field, std::vector<double>* values) const;

  std::vector<PointField> fields;
  uint32_t width = 0;
  uint32_t height = 1;
  size_t row_padding_bytes = 0;
  bool big_endian = false;
  std::string_view data;
  // The source says that some points have no echo, and are not numbers.
  bool has_gaps = false;
  // Where the source says that the sensor stood, unless that is the origin.
  std::optional<Pose> viewpoint;
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_POINT_TABLE_H_
