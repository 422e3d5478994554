#include "net/compression/cloud_codec.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <numbers>
#include <numeric>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "engine/core/fast_math.h"
#include "net/compression/series.h"

namespace sightline::net_internal {
namespace {

constexpr int kFields = 4;
using Point = std::array<float, kFields>;  // x, y, z and intensity.
using Numbers = std::array<uint32_t, kFields>;

constexpr double kRangeStepM = 0.004;
constexpr float kMaxCompactRangeM = 300;
constexpr uint32_t kAngleSteps = 1 << 16;  // In a turn.
constexpr double kAngleStepRad = 2 * std::numbers::pi / kAngleSteps;

float FromNumber(uint32_t number, uint32_t divisor) {
  return divisor == 0
             ? std::bit_cast<float>(number)
             : static_cast<float>(static_cast<int32_t>(number) / static_cast<double>(divisor));
}

// False unless FromNumber gives the same bits back.
bool ToNumber(float value, uint32_t divisor, uint32_t* number) {
  *number = std::bit_cast<uint32_t>(value);
  if (divisor == 0) return true;
  const double scaled = static_cast<double>(value) * divisor;
  if (!(std::abs(scaled) < 1e9)) return false;
  *number = static_cast<int32_t>(scaled + std::copysign(0.5, scaled));
  return std::bit_cast<uint32_t>(FromNumber(*number, divisor)) == std::bit_cast<uint32_t>(value);
}

// The first of `divisors` that suits nearly all of a sample of the values, or else 0.
uint32_t ChooseDivisor(std::span<const Point> points, int field,
                       std::initializer_list<uint32_t> divisors) {
  constexpr size_t kSamples = 128;
  for (const uint32_t divisor : divisors) {
    size_t misfits = 0;
    for (size_t sample = 0; sample < kSamples; ++sample) {
      const float value = points[sample * points.size() / kSamples][field];
      uint32_t number = 0;
      misfits += std::isfinite(value) && !ToNumber(value, divisor, &number) ? 1 : 0;
    }
    if (misfits <= kSamples / 32) return divisor;
  }
  return 0;
}

// An angle is rounded down, and restored to the middle of its step. So no point crosses an axis,
// where a cloud's rows may begin and end.
uint32_t ToAngle(float angle_rad) {
  return FloorToInt(angle_rad * static_cast<float>(1 / kAngleStepRad));
}

double SineOf(uint32_t angle) {
  static const std::vector<float> sines = [] {
    std::vector<float> table(kAngleSteps);
    for (uint32_t step = 0; step < kAngleSteps; ++step)
      table[step] = std::sin((step + 0.5) * kAngleStepRad);
    return table;
  }();
  return sines[angle % kAngleSteps];
}

double CosineOf(uint32_t angle) { return SineOf(angle + kAngleSteps / 4); }

// Converts between the points of one cloud and their numbers, in the order of the series.
class Numbering {
 public:
  explicit Numbering(const v1::CompressedCloud& form)
      : compact_(form.compact()),
        divisors_{form.position_divisor(), form.position_divisor(), form.position_divisor(),
                  form.intensity_divisor()} {}

  bool ToNumbers(const Point& point, Numbers* numbers) {
    if (compact_) return ToSpherical(point, numbers);
    bool fits = true;
    for (int field = 0; field < kFields; ++field)
      fits &= ToNumber(point[field], divisors_[field], &(*numbers)[field]);
    return fits;
  }

  Point ToPoint(const Numbers& numbers) {
    if (compact_) return FromSpherical(numbers);
    Point point;
    for (int field = 0; field < kFields; ++field)
      point[field] = FromNumber(numbers[field], divisors_[field]);
    return point;
  }

 private:
  // The azimuth advances evenly, so its number is the step from the point before.
  bool ToSpherical(const Point& point, Numbers* numbers) {
    const auto [x, y, z, intensity] = point;
    const float level_m = Hypot(x, y);
    const float range_m = Hypot(level_m, z);
    if (!(range_m >= kRangeStepM && range_m <= kMaxCompactRangeM)) return false;
    const uint32_t azimuth = ToAngle(FastAtan2(y, x));
    const float share = intensity > 0 ? std::min(intensity, 1.0F) : 0;  // Also for NaN.
    *numbers = {
        static_cast<uint32_t>(FloorToInt(range_m * static_cast<float>(1 / kRangeStepM) + 0.5F)),
        azimuth - std::exchange(azimuth_, azimuth), ToAngle(FastAtan2(z, level_m)),
        static_cast<uint32_t>(share * 255)};
    return true;
  }

  Point FromSpherical(const Numbers& numbers) {
    const auto [range, azimuth_step, elevation, level] = numbers;
    azimuth_ += azimuth_step;
    const double range_m = range * kRangeStepM;
    const double level_m = range_m * CosineOf(elevation);
    // The engine rounds intensities down.
    const float intensity = std::min((level + 0.5F) / 255, 1.0F);
    return {static_cast<float>(level_m * CosineOf(azimuth_)),
            static_cast<float>(level_m * SineOf(azimuth_)),
            static_cast<float>(range_m * SineOf(elevation)), intensity};
  }

  bool compact_;
  Numbers divisors_;
  uint32_t azimuth_ = 0;
};

// The indices of the points, sorted by ring and stably. `rings` may be empty.
std::vector<uint32_t> OrderByRing(size_t count, std::string_view rings) {
  std::vector<uint32_t> order(count);
  std::iota(order.begin(), order.end(), 0);
  std::array<uint32_t, 257> starts = {};
  for (const uint8_t ring : rings) ++starts[ring + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  for (size_t i = 0; i < rings.size(); ++i) order[starts[static_cast<uint8_t>(rings[i])]++] = i;
  return order;
}

}  // namespace

bool EncodeCloud(const v1::PointCloud& cloud, bool compact, v1::CompressedCloud* compressed) {
  const size_t count = cloud.points().size() / sizeof(Point);
  if (count == 0 || cloud.points().size() % sizeof(Point) != 0 ||
      (!cloud.rings().empty() && cloud.rings().size() != count) ||
      (!cloud.times().empty() && cloud.times().size() != count * sizeof(float)))
    return false;
  // A string that holds a point is too long to be stored inline, and heap memory is aligned for
  // floats.
  const std::span points(reinterpret_cast<const Point*>(cloud.points().data()), count);

  compressed->Clear();
  v1::PointCloud& rest = *compressed->mutable_cloud();
  rest.set_sensor(cloud.sensor());
  rest.set_start_time_ns(cloud.start_time_ns());
  rest.set_end_time_ns(cloud.end_time_ns());
  if (cloud.has_start_azimuth_rad()) rest.set_start_azimuth_rad(cloud.start_azimuth_rad());
  rest.set_counter_clockwise(cloud.counter_clockwise());
  compressed->set_compact(compact);
  compressed->set_points(count);
  compressed->set_has_rings(!cloud.rings().empty());
  compressed->set_has_times(!cloud.times().empty());
  if (!compact) {
    compressed->set_position_divisor(ChooseDivisor(points, 0, {1000}));
    compressed->set_intensity_divisor(ChooseDivisor(points, 3, {100, 255}));
  }

  Numbering numbering(*compressed);
  std::vector<uint8_t> is_kept;
  std::vector<Point> kept;
  std::array<std::vector<uint32_t>, kFields> series;
  is_kept.reserve(count);
  for (std::vector<uint32_t>& values : series) values.reserve(count);
  for (const uint32_t index : OrderByRing(count, cloud.rings())) {
    Numbers numbers = {};
    is_kept.push_back(numbering.ToNumbers(points[index], &numbers) ? 0 : 1);
    if (is_kept.back() != 0) {
      kept.push_back(points[index]);
      continue;
    }
    for (int field = 0; field < kFields; ++field) series[field].push_back(numbers[field]);
  }

  SeriesWriter writer;
  writer.AddTable({reinterpret_cast<const uint8_t*>(cloud.rings().data()), cloud.rings().size()},
                  1);
  writer.AddTable(is_kept, 1);
  writer.AddTable({reinterpret_cast<const uint8_t*>(kept.data()), kept.size() * sizeof(Point)},
                  sizeof(Point));
  for (const std::vector<uint32_t>& values : series) writer.AddValues(values);
  if (compressed->has_times()) {
    std::vector<uint32_t> time_bits(count);
    std::memcpy(time_bits.data(), cloud.times().data(), cloud.times().size());
    writer.AddValues(time_bits);
  }
  compressed->set_data(writer.Finish());
  return true;
}

absl::Status DecodeCloud(const v1::CompressedCloud& compressed, v1::PointCloud* cloud) {
  const size_t count = compressed.points();
  SeriesReader reader;
  if (absl::Status status =
          reader.Open(compressed.data(), 2 * count + (kFields + 1) * SeriesReader::MaxBytes(count));
      !status.ok())
    return status;
  *cloud = compressed.cloud();
  std::string& rings = *cloud->mutable_rings();
  rings.resize(compressed.has_rings() ? count : 0);
  reader.ReadTable({reinterpret_cast<uint8_t*>(rings.data()), rings.size()}, 1);
  std::vector<uint8_t> is_kept(count);
  reader.ReadTable(is_kept, 1);
  std::vector<Point> kept(count - std::count(is_kept.begin(), is_kept.end(), 0));
  reader.ReadTable({reinterpret_cast<uint8_t*>(kept.data()), kept.size() * sizeof(Point)},
                   sizeof(Point));
  std::array<std::vector<uint32_t>, kFields> series;
  for (std::vector<uint32_t>& values : series) {
    values.resize(count - kept.size());
    reader.ReadValues(values);
  }
  std::vector<uint32_t> time_bits(compressed.has_times() ? count : 0);
  if (compressed.has_times()) reader.ReadValues(time_bits);
  if (absl::Status status = reader.Finish(); !status.ok()) return status;
  cloud->mutable_times()->assign(reinterpret_cast<const char*>(time_bits.data()),
                                 time_bits.size() * sizeof(uint32_t));

  cloud->mutable_points()->resize(count * sizeof(Point));
  char* points = cloud->mutable_points()->data();
  Numbering numbering(compressed);
  size_t next_kept = 0;
  size_t next = 0;
  for (const uint32_t index : OrderByRing(count, rings)) {
    Point point;
    if (is_kept[next + next_kept] != 0) {
      point = kept[next_kept++];
    } else {
      point =
          numbering.ToPoint({series[0][next], series[1][next], series[2][next], series[3][next]});
      ++next;
    }
    std::memcpy(points + index * sizeof(Point), point.data(), sizeof(Point));
  }
  return absl::OkStatus();
}

}  // namespace sightline::net_internal
