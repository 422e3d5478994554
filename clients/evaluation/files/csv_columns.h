// Reads the CSV columns that result files and truth files have in common.

#ifndef SIGHTLINE_CLIENTS_EVALUATION_FILES_CSV_COLUMNS_H_
#define SIGHTLINE_CLIENTS_EVALUATION_FILES_CSV_COLUMNS_H_

#include <limits>

#include "clients/recordings/text/csv_file.h"

namespace sightline::eval::internal {

using sightline::internal::CsvRow;

inline constexpr int kMaxScan = 1'000'000;  // More than a day at 10 Hz.
inline constexpr int kMaxInt = std::numeric_limits<int>::max();

inline Vec2 ReadVelocity(CsvRow& row) { return {row.Number("vx"), row.Number("vy")}; }

inline Box ReadBox(CsvRow& row) {
  const Box box = {{row.Number("x"), row.Number("y")},
                   row.Number("yaw"),
                   row.Number("length"),
                   row.Number("width")};
  if (box.length_m < 0 || box.width_m < 0) row.Fail("length and width must not be negative");
  return box;
}

}  // namespace sightline::eval::internal

#endif  // SIGHTLINE_CLIENTS_EVALUATION_FILES_CSV_COLUMNS_H_
