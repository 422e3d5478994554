#include "clients/evaluation/driving_tasks.h"

#include <algorithm>
#include <map>
#include <set>

#include "clients/evaluation/matching.h"
#include "clients/evaluation/relevance.h"
#include "clients/evaluation/rules.h"
#include "engine/core/check.h"

namespace sightline::eval::internal {
namespace {

// A scan's confirmed tracks, paired with its truth.
struct PairedScan {
  int index;
  const TrueScan& truth;
  const ReportedScan& reported;  // Unconfirmed objects too.
  const ReportedScan& tracks;
  std::vector<const ReportedObject*> matches;  // For each true object.
};

// The objects that a task picks among.
template <typename Kind>
struct CandidateSet {
  void Add(const Kind& object) {
    objects.push_back(&object);
    candidates.push_back({object.box, object.velocity_mps});
  }

  std::set<const Kind*> At(const std::set<size_t>& indices) const {
    std::set<const Kind*> picked;
    for (const size_t i : indices) picked.insert(objects[i]);
    return picked;
  }

  std::vector<const Kind*> objects;
  std::vector<Candidate> candidates;
};

void Compare(const PairedScan& scan, const std::set<const TrueObject*>& wanted,
             std::set<const ReportedObject*> picked, ClearMot* mot) {
  for (const TrueObject* object : wanted) {
    const ReportedObject* match = scan.matches[object - scan.truth.objects.data()];
    if (picked.erase(match) > 0) {
      mot->AddFound(scan.index, *object, *match);
    } else {
      mot->AddMissed(scan.index, *object,
                     match != nullptr ? "is tracked, but the task picks another object"
                                      : WhyMissed(*object, scan.reported));
    }
  }
  for (const ReportedObject* track : picked) {
    mot->AddFalse(scan.index, *track,
                  std::ranges::count(scan.matches, track) > 0
                      ? "is real, but the task would not pick it from the truth"
                      : WhyFalse(*track, scan.truth));
  }
}

// Scores following and lane change. A road user that is hidden, too far away or has never moved is
// not required. A track on it is not false either, so both are left out.
void ScoreLanes(const PairedScan& scan, const LaneContext& lane_context,
                const std::set<int>& seen_moving, DrivingScores* scores) {
  CandidateSet<TrueObject> references;
  CandidateSet<ReportedObject> tracks;
  for (size_t i = 0; i < scan.truth.objects.size(); ++i) {
    const TrueObject& object = scan.truth.objects[i];
    if (object.points < kMinPoints || Norm(object.box.centre) > kHorizonM ||
        !seen_moving.contains(object.id)) {
      continue;
    }
    references.Add(object);
    if (scan.matches[i] != nullptr) tracks.Add(*scan.matches[i]);
  }
  for (const ReportedObject& track : scan.tracks) {
    if (std::ranges::count(scan.matches, &track) == 0 && Norm(track.box.centre) <= kHorizonM) {
      tracks.Add(track);
    }
  }
  Compare(scan, references.At(lane_context.FollowingTarget(references.candidates)),
          tracks.At(lane_context.FollowingTarget(tracks.candidates)), &scores->following);
  Compare(scan, references.At(lane_context.LaneChangeNeighbours(references.candidates)),
          tracks.At(lane_context.LaneChangeNeighbours(tracks.candidates)), &scores->lane_change);
}

// Times each oncoming vehicle from its tenth point until it is reported as moving.
class OncomingTimer {
 public:
  explicit OncomingTimer(const Truth& truth) : truth_(truth) {}

  void Add(const PairedScan& scan, const LaneContext& lane_context) {
    for (size_t i = 0; i < scan.truth.objects.size(); ++i) {
      const TrueObject& object = scan.truth.objects[i];
      const double range_m = Norm(object.box.centre);
      int& points = points_[object.id];
      const bool appears = points < kMinPoints && points + object.points >= kMinPoints;
      points += object.points;
      if (!lane_context.IsOncoming({object.box, object.velocity_mps})) continue;
      if (appears && scan.index >= kWarmUpScans) {
        detections_[object.id] = {object.id, scan.index, range_m};
      }
      const auto entry = detections_.find(object.id);
      if (entry == detections_.end() || entry->second.published) continue;
      OncomingDetection& detection = entry->second;
      detection.published =
          scan.matches[i] != nullptr && scan.matches[i]->motion == ObjectMotion::kMoving;
      detection.delay_s = scan.truth.time_s - truth_.scans[detection.first_scan].time_s;
      detection.range_m = range_m;
    }
  }

  const std::map<int, OncomingDetection>& detections() const { return detections_; }

 private:
  const Truth& truth_;
  // By true id.
  std::map<int, int> points_;
  std::map<int, OncomingDetection> detections_;
};

}  // namespace

DrivingScores ScoreDrivingTasks(const Truth& truth, std::span<const ReportedScan> reported) {
  SIGHTLINE_CHECK(reported.size() == truth.scans.size());
  DrivingScores scores;
  OncomingTimer oncoming(truth);
  std::set<int> seen_moving;
  for (int index = 0; index < truth.scans.size(); ++index) {
    const TrueScan& true_scan = truth.scans[index];
    for (const TrueObject& object : true_scan.objects) {
      if (object.points >= kMinPoints && Norm(object.velocity_mps) >= kMovingMps) {
        seen_moving.insert(object.id);
      }
    }
    ReportedScan tracks = reported[index];
    std::erase_if(tracks, [](const auto& o) { return o.motion == ObjectMotion::kUnknown; });
    const PairedScan scan = {index, true_scan, reported[index], tracks,
                             Match(true_scan.objects, tracks)};
    const LaneContext lane_context(truth, true_scan);
    oncoming.Add(scan, lane_context);
    if (index >= kWarmUpScans) ScoreLanes(scan, lane_context, seen_moving, &scores);
  }
  for (const auto& [id, detection] : oncoming.detections()) scores.left_turn.push_back(detection);
  return scores;
}

}  // namespace sightline::eval::internal
