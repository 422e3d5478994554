#include "clients/recordings/clouds/bin_file.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_format.h"
#include "clients/recordings/text/text_file.h"

namespace sightline::internal {
namespace {

constexpr size_t kMinBinWidth = 3;
constexpr size_t kMaxBinWidth = 10;
constexpr size_t kBinBlockNumbers = 2520;  // A multiple of every width.

// Whole blocks from all over the file, so that each number keeps its column under any width.
std::vector<double> SampleNumbers(std::string_view bytes, Scalar type) {
  constexpr size_t kWantedBlocks = 32;
  const size_t count = bytes.size() / SizeOf(type);
  const size_t step = kBinBlockNumbers * (count / kBinBlockNumbers / kWantedBlocks + 1);
  std::vector<double> sample;
  std::vector<double> block;
  for (size_t first = 0; first < count; first += step) {
    const PointTable table = {
        .width = static_cast<uint32_t>(std::min(kBinBlockNumbers, count - first)), .data = bytes};
    if (!table.Read({"", type, first * SizeOf(type), SizeOf(type)}, &block).ok()) break;
    sample.insert(sample.end(), block.begin(), block.end());
  }
  return sample;
}

// Bytes that are read as the wrong type often give magnitudes beyond even a time in nanoseconds.
bool HasAbsurdNumbers(const std::vector<double>& numbers) {
  const auto is_absurd = [](double number) {
    return std::isfinite(number) && std::abs(number) > 1e19;
  };
  return std::ranges::count_if(numbers, is_absurd) > 0.02 * numbers.size();
}

// A column's mean sign and magnitude: x is the share of negative numbers, and y the mean logarithm,
// scaled to vary about as much.
std::vector<Vec2> ColumnTraits(const std::vector<Vec2>& traits, size_t width) {
  std::vector<Vec2> means(width);
  const size_t rows = traits.size() / width;
  for (size_t i = 0; i < rows * width; ++i)
    means[i % width] = means[i % width] + 1.0 / rows * traits[i];
  return means;
}

double TraitVariance(const std::vector<Vec2>& columns) {
  const Vec2 mean = ColumnTraits(columns, 1).front();
  double sum = 0;
  for (const Vec2 column : columns) sum += Dot(column - mean, column - mean);
  return sum / columns.size();
}

// Returns nullopt if the numbers are too few, or show nothing.
std::optional<size_t> InferWidth(const std::vector<double>& numbers) {
  constexpr size_t kMinNumbers = 600;
  constexpr double kMinVariance = 0.003;
  constexpr double kMaxTraitDifference = 0.15;
  if (numbers.size() < kMinNumbers) return std::nullopt;
  std::vector<Vec2> traits;
  traits.reserve(numbers.size());
  for (const double number : numbers) {
    const double magnitude = std::isfinite(number) ? std::min(std::abs(number), 1e3) : 0;
    traits.push_back({number < 0 ? 1.0 : 0.0, std::log(magnitude + 0.01) / 6});
  }
  std::vector<Vec2> best = {Vec2()};
  for (size_t width = kMinBinWidth; width <= kMaxBinWidth; ++width) {
    std::vector<Vec2> columns = ColumnTraits(traits, width);
    if (TraitVariance(columns) > TraitVariance(best)) best = std::move(columns);
  }
  if (TraitVariance(best) < kMinVariance) {
    // Indoors, x, y and z are much alike. An intensity would stand out, as it is never negative.
    const bool all_have_signs = ColumnTraits(traits, 1).front().x > kMaxTraitDifference;
    return all_have_signs ? std::optional(kMinBinWidth) : std::nullopt;
  }
  // A multiple of the width fits as well. It shows by a second x and y within the row.
  for (size_t width = kMinBinWidth; width < best.size(); ++width) {
    if (best.size() % width == 0 && Norm(best[width] - best[0]) < kMaxTraitDifference &&
        Norm(best[width + 1] - best[1]) < kMaxTraitDifference) {
      return width;
    }
  }
  return best.size();
}

bool HoldsLaserNumbers(const PointTable& table, const PointField& field) {
  std::vector<double> values;
  return table.Read(field, &values).ok() && !values.empty() && std::ranges::max(values) > 1 &&
         std::ranges::all_of(values, [](double value) { return value == std::floor(value); });
}

}  // namespace

void BinReader::Inspect(const std::filesystem::path& path, std::string_view bytes,
                        Warnings* warnings) {
  if (decided_) return;
  const size_t usual_width = absl::EndsWithIgnoreCase(path.string(), ".pcd.bin") ? 5 : 4;
  const bool has_doubles = HasAbsurdNumbers(SampleNumbers(bytes, Scalar::kFloat32)) &&
                           !HasAbsurdNumbers(SampleNumbers(bytes, Scalar::kFloat64));
  const Scalar type = has_doubles ? Scalar::kFloat64 : Scalar::kFloat32;
  const std::optional<size_t> width = InferWidth(SampleNumbers(bytes, type));
  decided_ = width.has_value();
  width_ = width.value_or(usual_width);
  if (!decided_) return;
  type_ = type;
  if (width_ == usual_width && !has_doubles) return;
  warnings->push_back(
      absl::StrFormat("%s: the points show %d %s each, not the %d floats that the name suggests, "
                      "so all scans are read that way; PCD files state their layout",
                      path.string(), width_, has_doubles ? "doubles" : "floats", usual_width));
}

absl::StatusOr<PointTable> BinReader::View(const std::filesystem::path& path,
                                           std::string_view bytes, Warnings* warnings) {
  Inspect(path, bytes, warnings);
  const size_t row_bytes = width_ * SizeOf(type_);
  PointTable table = {.width = static_cast<uint32_t>(bytes.size() / row_bytes), .data = bytes};
  for (const char* name : {"x", "y", "z", "intensity", "ring"}) {
    const size_t column = table.fields.size();
    const PointField field = {name, type_, column * SizeOf(type_), row_bytes};
    if (column == width_ || (column == 4 && (width_ > 5 || !HoldsLaserNumbers(table, field))))
      break;
    table.fields.push_back(field);
  }
  if (std::vector<double> x; table.Read(table.fields.front(), &x).ok() && HasAbsurdNumbers(x)) {
    return FileError(
        path, "holds no rows of floats or doubles that start with x, y and z; convert it to PCD");
  }
  if (bytes.size() % row_bytes != 0) {
    warnings->push_back(
        absl::StrFormat("%s: is cut off within point %d", path.string(), table.width + 1));
  }
  return table;
}

}  // namespace sightline::internal
