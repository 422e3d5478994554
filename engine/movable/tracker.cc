#include "engine/movable/tracker.h"

#include <algorithm>
#include <limits>
#include <optional>
#include <tuple>
#include <utility>

#include "engine/movable/occlusion.h"
#include "engine/movable/track.h"

namespace sightline {
namespace {

// When the beam points at a track. Its place at that moment depends on the moment, so the estimate
// is made twice.
TimeNs BeamTime(const PlacedScan& scan, const Track& track) {
  TimeNs time = scan.time + FromSeconds(scan.fan.columns.front().time_s / 2);
  for (int pass = 0; pass < 2; ++pass) {
    const Vec2 place = track.BoxAt(time).centre - scan.origin().xy();
    time = scan.time + FromSeconds(scan.fan.columns[scan.fan.ColumnAt(place.x, place.y)].time_s);
  }
  return time;
}

Vec2 MiddleReturn(const Hypothesis& hypothesis) {
  return hypothesis.contour[hypothesis.contour.size() / 2];
}

// Whether `part` is a piece of the vehicle that `whole` follows: it moves with it, in its line,
// and closer than any driver would follow.
bool IsFragmentOf(const Track& part, const Track& whole) {
  const double speed_mps = whole.speed().mps;
  if (part.life().updates() < 3 ||
      Norm(part.velocity() - whole.velocity()) > 0.8 + 0.1 * speed_mps) {
    return false;
  }
  const Box box = whole.SeenBoxAt(whole.time());
  const Box piece = part.SeenBoxAt(whole.time());
  const Vec2 axis = Direction(box.heading_rad);
  const Vec2 offset = piece.centre - box.centre;
  const Box assumed = whole.BoxAt(whole.time());
  if (std::abs(Cross(axis, piece.centre - assumed.centre)) > assumed.width_m / 2 + 0.2)
    return false;

  const double gap_m = std::abs(Dot(axis, offset)) - (box.length_m + piece.length_m) / 2;
  if (whole.object_class() < ObjectClass::kCar) return gap_m < -0.1;
  const bool tall = std::min(whole.height_m(), part.height_m()) > 2.1;
  const double joint_length_m = box.length_m + gap_m + piece.length_m;
  return gap_m < std::min(0.5 + 0.25 * speed_mps, 3.5) &&
         (gap_m < 0 || joint_length_m < (tall ? 26 : 5.8));
}

}  // namespace

struct Tracker::Entry {
  Track track;
  Vec2 last_return;                      // One point of its last hypothesis.
  std::optional<TimeNs> last_trackable;  // When it last had such a hypothesis.
  // Of the last scan.
  int cluster = kNoIndex;
  bool kept_out_of_grid = false;
  bool absorbed = false;
};

struct Tracker::Candidate {
  int precedence;
  Track::Match match;
  int entry;
  int hypothesis;
};

Tracker::Tracker(const TrackerOptions& options, std::unique_ptr<TrackingMethod> method)
    : options_(options), method_(std::move(method)) {}
Tracker::~Tracker() = default;

void Tracker::Clear() { entries_.clear(); }
int Tracker::size() const { return static_cast<int>(entries_.size()); }

void Tracker::Update(const PlacedScan& scan, const Clusters& clusters,
                     std::span<const Hypothesis> hypotheses) {
  time_ = scan.time;
  if (!options_.adaptive_horizon) {
    retimed_.assign(hypotheses.begin(), hypotheses.end());
    for (Hypothesis& hypothesis : retimed_) hypothesis.time = scan.time;
    hypotheses = retimed_;
  }
  DropEnded();
  PredictToBeam(scan);
  Associate(scan, clusters, hypotheses);
  for (Entry& entry : entries_) {
    if (entry.cluster != kNoIndex) continue;
    Track& track = entry.track;
    track.Miss(track.life().confirmed() && IsBoxHidden(scan, clusters, track.BoxAt(track.time()),
                                                       track.ground_z() + track.height_m() / 2));
  }
  for (int index = 0; index < hypotheses.size(); ++index) {
    if (taken_[index] != 0) continue;
    const Hypothesis& hypothesis = hypotheses[index];
    entries_.push_back({Track(next_id_++, options_, *method_, hypothesis), MiddleReturn(hypothesis),
                        hypothesis.trackable ? std::optional(hypothesis.time) : std::nullopt,
                        hypothesis.cluster, hypothesis.kept_out_of_grid});
  }
  motion_of_cluster_.assign(clusters.clusters.size(), ObjectMotion::kUnknown);
  for (const Entry& entry : entries_) {
    if (entry.cluster != kNoIndex) motion_of_cluster_[entry.cluster] = entry.track.life().motion();
  }
  RejoinFragments();
}

// A confirmed track outlasts a moment outside the area that is tracked, whose bounds may flicker.
void Tracker::DropEnded() {
  std::erase_if(entries_, [this](const Entry& entry) {
    const LifeCycle& life = entry.track.life();
    return life.ended() || !entry.last_trackable ||
           ToSeconds(life.last_seen() - *entry.last_trackable) > options_.max_missed_s;
  });
}

void Tracker::PredictToBeam(const PlacedScan& scan) {
  for (Entry& entry : entries_) {
    entry.track.PredictTo(options_.adaptive_horizon ? BeamTime(scan, entry.track) : scan.time);
    entry.cluster = kNoIndex;
    entry.kept_out_of_grid = false;
  }
}

// Local nearest neighbour. A track chooses first among the returns in its own box, and confirmed
// tracks choose before tentative ones.
void Tracker::Associate(const PlacedScan& scan, const Clusters& clusters,
                        std::span<const Hypothesis> hypotheses) {
  constexpr double kOwnBoxGateFactor = 4;
  constexpr double kLeapM = 0.3;
  candidates_.clear();
  for (int entry = 0; entry < entries_.size(); ++entry) {
    const Track& track = entries_[entry].track;
    for (int index = 0; index < hypotheses.size(); ++index) {
      if (!track.IsNear(hypotheses[index])) continue;
      const bool own = hypotheses[index].claimed_by == track.id();
      if (!own && !hypotheses[index].trackable) continue;
      Track::Match match = track.Compare(hypotheses[index]);
      if (match.distance > options_.gate * (own ? kOwnBoxGateFactor : 1)) continue;
      const std::optional<double> cost = method_->PairingCost(
          track.SeenBoxAt(hypotheses[index].time), hypotheses[index], match.cost);
      if (!own && !cost) continue;
      match.cost = cost.value_or(std::numeric_limits<double>::max());
      // A new track's gate is metres wide. It has not moved to a hypothesis if it is still where it
      // was: that would be a leap from one post to the next.
      if (!track.life().confirmed() &&
          Norm(hypotheses[index].middle - entries_[entry].last_return) >
              hypotheses[index].radius_m + kLeapM &&
          IsOccupied(scan, clusters, entries_[entry].last_return, hypotheses[index].cluster)) {
        continue;
      }
      candidates_.push_back({own ? 0 : (track.life().confirmed() ? 1 : 2), match, entry, index});
    }
  }
  std::sort(candidates_.begin(), candidates_.end(), [](const Candidate& a, const Candidate& b) {
    return std::tie(a.precedence, a.match.cost, a.entry, a.hypothesis) <
           std::tie(b.precedence, b.match.cost, b.entry, b.hypothesis);
  });
  taken_.assign(hypotheses.size(), 0);
  for (const Candidate& candidate : candidates_) {
    Entry& entry = entries_[candidate.entry];
    if (entry.cluster != kNoIndex || taken_[candidate.hypothesis] != 0) continue;
    const Hypothesis& hypothesis = hypotheses[candidate.hypothesis];
    taken_[candidate.hypothesis] = 1;
    entry.last_return = MiddleReturn(hypothesis);
    entry.cluster = hypothesis.cluster;
    entry.kept_out_of_grid = hypothesis.kept_out_of_grid;
    entry.track.Update(hypothesis, candidate.match);
    if (hypothesis.trackable) entry.last_trackable = entry.track.life().last_seen();
  }
}

// The older track keeps its id.
void Tracker::RejoinFragments() {
  for (int index = 0; index < entries_.size(); ++index) {
    Entry& whole = entries_[index];
    if (whole.absorbed || whole.track.life().motion() != ObjectMotion::kMoving ||
        whole.track.life().ended()) {
      continue;
    }
    for (int other = 0; other < entries_.size(); ++other) {
      Entry& part = entries_[other];
      if (other == index || part.absorbed || (other < index && part.track.life().confirmed()) ||
          !IsFragmentOf(part.track, whole.track)) {
        continue;
      }
      part.absorbed = true;
      if (part.cluster == kNoIndex) continue;
      whole.track.Absorb(part.track);
      motion_of_cluster_[part.cluster] = ObjectMotion::kMoving;
    }
  }
  std::erase_if(entries_, [](const Entry& entry) { return entry.absorbed; });
}

void Tracker::Publish(std::vector<Object>* objects) const {
  objects->clear();
  for (const Entry& entry : entries_) {
    const LifeCycle& life = entry.track.life();
    if (entry.kept_out_of_grid || (life.confirmed() && !life.ended())) {
      objects->push_back(entry.track.ToObject(time_, entry.cluster != kNoIndex));
    }
  }
}

void Tracker::GetBoxes(std::vector<TrackedBox>* boxes) const {
  boxes->clear();
  for (const Entry& entry : entries_) {
    const LifeCycle& life = entry.track.life();
    if (life.confirmed() && !life.ended()) boxes->push_back(entry.track.ToTrackedBox());
  }
}

}  // namespace sightline
