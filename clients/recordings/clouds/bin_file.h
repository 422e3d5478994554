// Reads .bin scans: rows of numbers without a header, which start with x, y and z.
//
// KITTI has four floats in a row, nuScenes five, and other tools three, six or doubles. The points
// show which: each column has a distribution of its own, so sign and magnitude of the numbers
// repeat with the width of a row. That holds for any order of the points.

#ifndef SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_BIN_FILE_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_BIN_FILE_H_

#include <filesystem>
#include <string_view>

#include "absl/status/statusor.h"
#include "clients/recordings/clouds/point_table.h"
#include "clients/recordings/text/table.h"

namespace sightline::internal {

// Reads the files of one folder. The first that shows its layout decides for all.
class BinReader {
 public:
  // Looks at a file's content, and warns if it contradicts the layout that its name suggests.
  void Inspect(const std::filesystem::path& path, std::string_view bytes, Warnings* warnings);
  bool has_kitti_layout() const { return width_ == 4 && type_ == Scalar::kFloat32; }

  // Inspects `bytes`, and gives a view of their whole points. Fails if they are no coordinates.
  absl::StatusOr<PointTable> View(const std::filesystem::path& path, std::string_view bytes,
                                  Warnings* warnings);

 private:
  size_t width_ = 4;
  Scalar type_ = Scalar::kFloat32;
  bool decided_ = false;
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_BIN_FILE_H_
