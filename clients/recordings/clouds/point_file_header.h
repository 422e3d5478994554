// Parses the headers of PCD and PLY files, which describe the same kind of table.

#ifndef SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_POINT_FILE_HEADER_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_POINT_FILE_HEADER_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "clients/recordings/clouds/point_table.h"
#include "engine/core/pose.h"

namespace sightline::internal {

struct PointFileHeader {
  struct Field {
    std::string name;
    Scalar type = Scalar::kFloat32;
    uint32_t count = 1;  // The number of values for each point. At least 1.
  };

  std::vector<Field> fields;  // Never empty.
  uint32_t width = 0;
  uint32_t height = 1;
  std::string encoding;  // As PCD names it, in lower case.
  bool big_endian = false;
  bool more_follows = false;      // After the points, such as the faces of a mesh.
  std::optional<Pose> viewpoint;  // Unless it is the origin.
  size_t bytes = 0;               // The header's size.
  int lines = 0;
};

// Reads up to the line that starts with DATA. Lines with other first words are skipped.
absl::StatusOr<PointFileHeader> ParsePcdHeader(absl::string_view file);

bool StartsLikePly(absl::string_view file);
// Reads up to end_header. The vertices must be the first element that has any rows.
absl::StatusOr<PointFileHeader> ParsePlyHeader(absl::string_view file);

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_POINT_FILE_HEADER_H_
