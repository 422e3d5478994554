#include "clients/calibration/alignment.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

#include "absl/strings/str_format.h"

namespace sightline::calibration {
namespace {

constexpr int kSearchSamples = 450;
constexpr int kComparedSamples = 3000;
constexpr int kRefinedSamples = 20'000;

struct Candidate {
  Pose mount;
  std::vector<double> evidence;
  bool is_likely = false;
  double score = 0;
};

bool AreDistinct(const Pose& a, const Pose& b) {
  constexpr double kSameShiftM = 0.3;
  constexpr double kSameTurnRad = Radians(3);
  return Norm(a.position - b.position) > kSameShiftM || Norm(TurnBetween(a, b)) > kSameTurnRad;
}

// A direction may be too weak to measure and still rule out the given value, which shows as
// contradictions at that value. Moves such directions from the free to the rough ones.
void SetRoughDirectionsApart(std::span<const Overlap> overlaps, const Pose& given,
                             Alignment* alignment) {
  constexpr int kMinRise = 10;
  constexpr double kMinRiseShare = 0.05;
  std::optional<Agreement> before;
  for (const auto kind : {&FreeDirections::shifts, &FreeDirections::turns}) {
    std::erase_if(alignment->agreement.free.*kind, [&](const Vec3& direction) {
      FreeDirections one;
      one.*kind = {direction};
      const Pose reset = Reset(alignment->mount, given, one);
      if (!AreDistinct(alignment->mount, reset)) return false;
      if (!before) before = Assess(overlaps, alignment->mount, kComparedSamples);
      const int rise =
          Assess(overlaps, reset, kComparedSamples).contradictions - before->contradictions;
      if (rise < kMinRise + kMinRiseShare * before->matches) return false;
      (alignment->rough.*kind).push_back(direction);
      return true;
    });
  }
}

Candidate CandidateFrom(std::span<const Overlap> overlaps, const Pose& start, const Prior& prior) {
  const Pose mount = Register(overlaps, start, {.samples = kSearchSamples, .first_scale_m = 0.6});
  Alignment found = {mount, Assess(overlaps, mount, kComparedSamples)};
  SetRoughDirectionsApart(overlaps, prior.mount, &found);
  Agreement& agreement = found.agreement;
  // Where a direction is free, all values are as good, and only the prior's is of interest.
  const Pose reset = Reset(mount, prior.mount, agreement.free);
  if (AreDistinct(mount, reset)) agreement = Assess(overlaps, reset, kComparedSamples);
  const bool is_likely = Norm(reset.position - prior.mount.position) < prior.likely_shift_m &&
                         Norm(TurnBetween(prior.mount, reset)) < prior.likely_turn_rad;
  const double sum = std::accumulate(agreement.evidence.begin(), agreement.evidence.end(), 0.0);
  return {reset, agreement.evidence, is_likely, is_likely && sum > 0 ? 2 * sum : sum};
}

bool IsClearlyBetter(const Candidate& best, const Candidate& rival) {
  constexpr double kMinRatio = 2;
  constexpr double kMinLead = 10;
  if (best.is_likely && !rival.is_likely) return true;
  double gain = 0;
  double loss = 0;
  for (size_t i = 0; i < best.evidence.size(); ++i) {
    gain += std::max(0.0, best.evidence[i] - rival.evidence[i]);
    loss += std::max(0.0, rival.evidence[i] - best.evidence[i]);
  }
  return gain > kMinRatio * loss + kMinLead;
}

Alignment Refine(std::span<const Overlap> overlaps, Pose mount, const Pose& given) {
  IcpOptions options = {.samples = kRefinedSamples, .first_scale_m = 0.2};
  mount = Register(overlaps, mount, options);
  Alignment found = {mount, Assess(overlaps, mount, kRefinedSamples)};
  SetRoughDirectionsApart(overlaps, given, &found);
  if (found.agreement.free.count() == 0) return found;
  options.held = found.agreement.free;
  mount = Register(overlaps, Reset(mount, given, options.held), options);
  found.mount = Reset(mount, given, options.held);
  found.agreement = Assess(overlaps, found.mount, kRefinedSamples);
  found.agreement.free = options.held;
  return found;
}

}  // namespace

absl::StatusOr<Alignment> Align(std::span<const Overlap> overlaps, std::span<const Pose> starts,
                                const Prior& prior) {
  constexpr double kMaxContradictedShare = 0.15;  // Of the matches. Traffic causes some.
  const std::vector<Overlap> few = FewOf(overlaps);
  std::vector<Candidate> candidates;
  for (const Pose& start : starts) candidates.push_back(CandidateFrom(few, start, prior));
  const Candidate& best = *std::ranges::max_element(candidates, {}, &Candidate::score);
  Alignment alignment = Refine(overlaps, best.mount, prior.mount);
  const Agreement& agreement = alignment.agreement;
  if (agreement.free.shifts.size() == 3)
    return absl::NotFoundError("too few of its surfaces were seen by another sensor");
  if (agreement.contradictions > kMaxContradictedShare * agreement.matches) {
    return absl::NotFoundError(absl::StrFormat(
        "at the best mount, %d of its points lie on common surfaces, but %d where the other sensor "
        "sees nothing",
        agreement.matches, agreement.contradictions));
  }
  for (const Candidate& rival : candidates) {
    const Pose rival_mount = Reset(rival.mount, alignment.mount, agreement.free);
    if (&rival == &best || !AreDistinct(alignment.mount, rival_mount) ||
        IsClearlyBetter(best, rival))
      continue;
    return absl::NotFoundError(
        absl::StrFormat("two mounts that are %.1f m and %.0f degrees apart fit about equally well",
                        Norm(rival_mount.position - alignment.mount.position),
                        Degrees(Norm(TurnBetween(alignment.mount, rival_mount)))));
  }
  return alignment;
}

std::vector<Overlap> FewOf(std::span<const Overlap> overlaps) {
  const size_t count = std::min<size_t>(overlaps.size(), 3);
  std::vector<Overlap> few;
  for (size_t i = 0; i < count; ++i)
    few.push_back(overlaps[(2 * i + 1) * overlaps.size() / (2 * count)]);
  return few;
}

}  // namespace sightline::calibration
