#include "engine/sensors/beam_bank.h"

#include <cmath>
#include <cstring>

#include "engine/core/check.h"
#include "engine/core/geometry.h"
#include "engine/core/simd.h"

namespace sightline::internal {
namespace {

// Where Velodyne places the targets of its two-point calibration.
constexpr float kFarTargetM = 25.04F;
constexpr float kNearLateralTargetM = 2.40F;
constexpr float kNearForwardTargetM = 1.93F;

// The sine and cosine of every azimuth step, shared by all decoders.
const std::vector<SineCosine>& AzimuthTable() {
  static const auto* const table = [] {
    auto* entries = new std::vector<SineCosine>(kAzimuthSteps);
    for (int step = 0; step < kAzimuthSteps; ++step) {
      (*entries)[step] = SineCosineOf(2 * kPi * step / kAzimuthSteps);
    }
    return entries;
  }();
  return *table;
}

}  // namespace

std::vector<BeamBank> BeamBank::FromLasers(std::span<const Laser> lasers, double range_unit_m) {
  std::vector<BeamBank> banks((lasers.size() + kBankLanes - 1) / kBankLanes);
  for (int slot = 0; slot < banks.size() * kBankLanes; ++slot) {
    const int id = slot % lasers.size();
    BeamBank& bank = banks[slot / kBankLanes];
    bank.range_unit_m_ = range_unit_m;
    bank.Calibrate(slot % kBankLanes, lasers[id], RingOf(lasers, id));
  }
  return banks;
}

void BeamBank::Calibrate(int lane, const Laser& laser, int ring) {
  elevation_sine_[lane] = std::sin(laser.elevation_rad);
  elevation_cosine_[lane] = std::cos(laser.elevation_rad);
  rotation_sine_[lane] = std::sin(laser.rotation_rad);
  rotation_cosine_[lane] = std::cos(laser.rotation_rad);
  lead_turns_[lane] = -laser.rotation_rad / (2 * kPi);
  range_correction_m_[lane] = laser.range_correction_m;
  vertical_offset_m_[lane] = laser.vertical_offset_m;
  horizontal_offset_m_[lane] = laser.horizontal_offset_m;
  ring_[lane] = ring;
  if (laser.near_lateral_correction_m == 0 || laser.near_forward_correction_m == 0) return;
  lateral_excess_[lane] = (laser.near_lateral_correction_m - laser.range_correction_m) /
                          (kFarTargetM - kNearLateralTargetM);
  forward_excess_[lane] = (laser.near_forward_correction_m - laser.range_correction_m) /
                          (kFarTargetM - kNearForwardTargetM);
}

BeamBank::Points BeamBank::Locate(const Lanes<uint16_t>& range,
                                  const Lanes<SineCosine>& head) const {
  Points points;
  for (int i = 0; i < kBankLanes; ++i) {
    // The beam's clockwise azimuth is the head's azimuth minus the laser's rotation.
    const float sine = head[i].sine * rotation_cosine_[i] - head[i].cosine * rotation_sine_[i];
    const float cosine = head[i].cosine * rotation_cosine_[i] + head[i].sine * rotation_sine_[i];
    const float measured_m = range[i] * range_unit_m_;
    const float range_m = measured_m + range_correction_m_[i];
    // Two-point calibration: along each axis, the correction is interpolated linearly between the
    // near and the far target.
    const float near = measured_m < kFarTargetM ? 1 : 0;
    const float reach_m = range_m * elevation_cosine_[i];
    const float lateral_m =
        range_m + near * lateral_excess_[i] * (kFarTargetM - std::abs(reach_m * sine));
    const float forward_m =
        range_m + near * forward_excess_[i] * (kFarTargetM - std::abs(reach_m * cosine));
    points.x[i] = forward_m * elevation_cosine_[i] * cosine + horizontal_offset_m_[i] * sine;
    points.y[i] = horizontal_offset_m_[i] * cosine - lateral_m * elevation_cosine_[i] * sine;
    points.z[i] = 0.5F * (lateral_m + forward_m) * elevation_sine_[i] + vertical_offset_m_[i];
  }
  return points;
}

void BeamBank::Append(const BankFiring& bank_firing, DecodedPacket* packet) const {
  constexpr double kTurnsPerStep = 1.0 / kAzimuthSteps;
  SIGHTLINE_DCHECK(bank_firing.slices >= 1 && bank_firing.slices <= Scan::kMaxSlices);
  const size_t before = packet->returns.size();
  packet->returns.resize(before + bank_firing.slices * kBankLanes);
  const LaserReturn* end = Vectorised([&, table = AzimuthTable().data()] {
    Lanes<SineCosine> head;
    Lanes<float> head_lead_turns;
    Lanes<unsigned> steps;
    for (int i = 0; i < kBankLanes; ++i)
      steps[i] = static_cast<unsigned>(bank_firing.azimuth[i]) % kAzimuthSteps;
#pragma GCC unroll 8
    for (int i = 0; i < kBankLanes; ++i) std::memcpy(&head[i], &table[steps[i]], sizeof(head[i]));
    for (int i = 0; i < kBankLanes; ++i) {
      const double advance_turns = bank_firing.azimuth[i] * kTurnsPerStep - packet->head_turns;
      head_lead_turns[i] = advance_turns + (advance_turns < -kTurnsPerStep / 2 ? 1.0 : 0.0);
    }
    std::array<Points, Scan::kMaxSlices> points;
    for (int slice = 0; slice < bank_firing.slices; ++slice)
      points[slice] = Locate(bank_firing.range[slice], head);

    // To avoid a branch, every lane is written, but `next` advances only past real echoes.
    LaserReturn* next = &packet->returns[before];
    const auto write = [&](int slices) {
      for (int i = 0; i < kBankLanes; ++i) {
        for (int slice = 0; slice < slices; ++slice) {
          *next = {.x = points[slice].x[i],
                   .y = points[slice].y[i],
                   .z = points[slice].z[i],
                   .head_lead_turns = head_lead_turns[i],
                   .beam_lead_turns = head_lead_turns[i] + lead_turns_[i],
                   .delay_ns = bank_firing.delay_ns[i],
                   .ring = ring_[i],
                   .slice = static_cast<uint8_t>(slice),
                   .intensity = bank_firing.intensity[slice][i]};
          next += bank_firing.range[slice][i] != 0 ? 1 : 0;
        }
      }
    };
    // The constant lets the compiler remove the inner loop in single-return mode.
    if (bank_firing.slices == 1) {
      write(1);
    } else {
      write(bank_firing.slices);
    }
    return next;
  });
  packet->returns.resize(end - packet->returns.data());
}

}  // namespace sightline::internal
