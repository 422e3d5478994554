#ifndef SIGHTLINE_ENGINE_FRONTEND_VISIBILITY_SCAN_HISTORY_H_
#define SIGHTLINE_ENGINE_FRONTEND_VISIBILITY_SCAN_HISTORY_H_

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "engine/core/frame/visibility.h"
#include "engine/frontend/deskewed_scan.h"

namespace sightline {

// Keeps the last scans as compact range images, and tells what their beams saw at a given place.
//
// A place is projected into an image, and the beams in a small window around it are counted by
// whether they ended before it, at it or beyond it. This works in three dimensions, so a car that
// is seen over a guard rail is judged like one in the open. The paper's flat grid would see nothing
// there.
class ScanHistory {
 public:
  static constexpr int kMaxScans = 11;

  // One scan's first returns, in its own local frame.
  struct Image {
    TimeNs time = 0;
    Vec3 origin;
    Sweep sweep;
    int rings = 0;
    float ring_step_rad = 0;
    // By column, then by ring.
    std::vector<int16_t> range_cm;  // 0 without a return.
    std::vector<int16_t> slope;     // Rise over range, scaled; INT16_MIN without a return.
  };
  using State = std::vector<Image>;  // Newest first.

  static bool IsValid(const State& state);
  const State& state() const { return images_; }
  void Restore(State state) { images_ = std::move(state); }

  // Makes `scan` the present one, and drops the oldest.
  void Add(const DeskewedScan& scan);

  // These are as in Visibility.
  int size() const { return static_cast<int>(images_.size()); }
  TimeNs AgeOf(int scans_ago) const { return images_.front().time - images_[scans_ago].time; }
  void Inspect(int scans_ago, float pose_error_m, std::span<const Probe> probes,
               std::span<Sight> sights) const;

 private:
  static void Store(const DeskewedScan& scan, Image* image);
  // The probe and the sight are in the image's frame.
  static Sight Look(const Image& image, const Probe& probe, float pose_error_m);

  State images_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_FRONTEND_VISIBILITY_SCAN_HISTORY_H_
