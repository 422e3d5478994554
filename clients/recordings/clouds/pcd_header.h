#ifndef SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_PCD_HEADER_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_PCD_HEADER_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "clients/recordings/clouds/point_table.h"

namespace sightline::internal {

// The parsed header of a PCD file.
struct PcdHeader {
  struct Field {
    std::string name;
    Scalar type = Scalar::kFloat32;
    uint32_t count = 1;  // The number of values for each point.
  };

  // Reads up to the line that starts with DATA. Lines with other first words are skipped.
  static absl::StatusOr<PcdHeader> Parse(absl::string_view file);

  std::vector<Field> fields;  // Never empty.
  uint32_t width = 0;
  uint32_t height = 1;
  std::string encoding;  // In lower case.
  size_t bytes = 0;      // The header's size.
  int lines = 0;
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_PCD_HEADER_H_
