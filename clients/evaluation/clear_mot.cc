#include "clients/evaluation/clear_mot.h"

#include <algorithm>

#include "absl/strings/str_format.h"
#include "clients/evaluation/names.h"

namespace sightline::eval {
namespace {

using internal::NameOf;

std::string Describe(const TrueObject& truth) {
  return absl::StrFormat("actor %d (%s, %.1f m/s, %d points)", truth.id,
                         NameOf(internal::kClassNames, truth.object_class),
                         Norm(truth.velocity_mps), truth.points);
}

std::string Describe(const ReportedObject& reported) {
  return absl::StrFormat("object %d (%s, %.1f m/s, %.1f x %.1f m)", reported.id,
                         NameOf(internal::kMotionNames, reported.motion),
                         Norm(reported.velocity_mps), reported.box.length_m, reported.box.width_m);
}

}  // namespace

std::string ToString(const Fault& fault) {
  return absl::StrFormat("scan %d at (%.1f, %.1f): %s %s", fault.scan, fault.position.x,
                         fault.position.y, NameOf(internal::kFaultNames, fault.kind),
                         fault.description);
}

void ClearMot::AddFound(int scan, const TrueObject& truth, const ReportedObject& reported) {
  History& history = histories_[truth.id];
  if (history.found > 0 && history.last_id != reported.id) {
    faults_.push_back({scan, Fault::kSwitch, truth.box.centre,
                       absl::StrFormat("%s: was object %d, and is %s", Describe(truth),
                                       history.last_id, Describe(reported))});
  }
  history = {history.required + 1, history.found + 1, reported.id};
  ++required_;
}

void ClearMot::AddMissed(int scan, const TrueObject& truth, const std::string& cause) {
  faults_.push_back({scan, Fault::kMissed, truth.box.centre, Describe(truth) + ": " + cause});
  ++histories_[truth.id].required;
  ++required_;
}

void ClearMot::AddFalse(int scan, const ReportedObject& reported, const std::string& cause) {
  faults_.push_back({scan, Fault::kFalse, reported.box.centre, Describe(reported) + ": " + cause});
}

int ClearMot::Count(Fault::Kind kind) const {
  return static_cast<int>(std::ranges::count(faults_, kind, &Fault::kind));
}

std::optional<double> ClearMot::Mota() const {
  if (required_ == 0) return std::nullopt;
  return 1 - static_cast<double>(faults_.size()) / required_;
}

std::optional<double> ClearMot::WorstRecall() const {
  constexpr int kMinScans = 5;
  std::optional<double> worst;
  for (const auto& [id, history] : histories_) {
    if (history.required < kMinScans) continue;
    worst = std::min(worst.value_or(1), static_cast<double>(history.found) / history.required);
  }
  return worst;
}

std::string internal::WhyMissed(const TrueObject& truth, const ReportedScan& reported) {
  for (const ReportedObject& object : reported) {
    if (Overlap(truth.box, object.box)) return "there is only " + Describe(object);
  }
  return "nothing is reported there";
}

std::string internal::WhyFalse(const ReportedObject& reported, const TrueScan& truth) {
  for (const TrueObject& object : truth.objects) {
    if (Overlap(object.box, reported.box)) return "is one too many on " + Describe(object);
  }
  return "no road user is there";
}

}  // namespace sightline::eval
