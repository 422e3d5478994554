#include "engine/core/frame/ground_map.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>

#include "engine/core/vehicle.h"

namespace sightline {
namespace {

constexpr int kSide = 128;
constexpr size_t kEntries = size_t{2} * kSide * kSide;
constexpr TimeNs kMaxAgeNs = kNsPerSecond;

int32_t CellOf(double world_m) {
  return static_cast<int32_t>(std::floor(std::clamp(world_m, -2e9, 2e9)));
}
int FirstEntryOf(int32_t x, int32_t y) {
  return 2 * ((y & (kSide - 1)) * kSide + (x & (kSide - 1)));
}

}  // namespace

bool GroundMap::IsValid(const State& state) {
  return (state.empty() || state.size() == kEntries) &&
         std::all_of(state.begin(), state.end(), [](const Entry& entry) {
           return entry.sensor >= kNoIndex && entry.sensor < kMaxSensors && IsValidTime(entry.time);
         });
}

void GroundMap::Add(const SensorFrame& frame) {
  entries_.resize(kEntries);
  for (const SurfaceSample& sample : frame.ground_samples) {
    const Vec2 world = frame.ToWorld(sample.x, sample.y);
    const Entry entry = {CellOf(world.x), CellOf(world.y), frame.time,
                         static_cast<float>(frame.origin().z + sample.z),
                         static_cast<int8_t>(frame.sensor)};
    Entry* pair = &entries_[FirstEntryOf(entry.x, entry.y)];
    if (pair[0].sensor != entry.sensor) pair[1] = pair[0];
    pair[0] = entry;
  }
}

void GroundMap::Forget(int sensor) {
  for (Entry& entry : entries_) {
    if (entry.sensor == sensor) entry = {};
  }
}

template <typename Test>
const GroundMap::Entry* GroundMap::FindIf(Vec2 world, TimeNs now, Test test) const {
  if (entries_.empty()) return nullptr;
  const int32_t x = CellOf(world.x);
  const int32_t y = CellOf(world.y);
  for (const Entry& entry : std::span(entries_).subspan(FirstEntryOf(x, y), 2)) {
    if (entry.sensor != kNoIndex && entry.x == x && entry.y == y && now - entry.time <= kMaxAgeNs &&
        test(entry.sensor))
      return &entry;
  }
  return nullptr;
}

const GroundMap::Entry* GroundMap::FindOfOthers(Vec2 world, TimeNs now, int sensor) const {
  return FindIf(world, now, [sensor](int other) { return other != sensor; });
}

const GroundMap::Entry* GroundMap::FindOwn(Vec2 world, TimeNs now, int sensor) const {
  return FindIf(world, now, [sensor](int other) { return other == sensor; });
}

}  // namespace sightline
