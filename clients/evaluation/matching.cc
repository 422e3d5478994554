#include "clients/evaluation/matching.h"

#include <limits>

namespace sightline::eval::internal {
namespace {

constexpr int kNone = -1;
constexpr double kUnreached = std::numeric_limits<double>::infinity();

struct Edge {
  int truth;
  int reported;
  double distance_m;
};

// Adds one pair along the shortest augmenting path, which keeps the matching the cheapest of its
// size. Few boxes overlap, so Bellman-Ford is fast enough. `pair_of` holds the index of each true
// object's edge. Returns false if no pair can be added.
bool Augment(const std::vector<Edge>& edges, size_t reported_count, std::vector<int>* pair_of) {
  constexpr double kRoundingM = 1e-9;
  std::vector<int> owner(reported_count, kNone);
  std::vector<double> truth_cost(pair_of->size(), 0);
  for (const int pair : *pair_of) {
    if (pair == kNone) continue;
    owner[edges[pair].reported] = pair;
    truth_cost[edges[pair].truth] = kUnreached;
  }
  std::vector<double> cost(reported_count, kUnreached);
  std::vector<int> reached_by(reported_count, kNone);
  for (bool improved = true; improved;) {
    improved = false;
    for (size_t i = 0; i < edges.size(); ++i) {
      const auto [truth, reported, distance_m] = edges[i];
      if (truth_cost[truth] + distance_m + kRoundingM >= cost[reported]) continue;
      cost[reported] = truth_cost[truth] + distance_m;
      reached_by[reported] = static_cast<int>(i);
      improved = true;
      if (const int pair = owner[reported]; pair != kNone) {
        truth_cost[edges[pair].truth] = cost[reported] - edges[pair].distance_m;
      }
    }
  }

  int end = kNone;
  for (int i = 0; i < reported_count; ++i) {
    if (owner[i] == kNone && cost[i] < (end == kNone ? kUnreached : cost[end])) end = i;
  }
  for (int reported = end; reported != kNone;) {
    int& pair = (*pair_of)[edges[reached_by[reported]].truth];
    const int released = pair == kNone ? kNone : edges[pair].reported;
    pair = reached_by[reported];
    reported = released;
  }
  return end != kNone;
}

}  // namespace

std::vector<const ReportedObject*> Match(std::span<const TrueObject> truth,
                                         std::span<const ReportedObject> reported) {
  std::vector<Edge> edges;
  for (int t = 0; t < truth.size(); ++t) {
    for (int r = 0; r < reported.size(); ++r) {
      if (!Overlap(truth[t].box, reported[r].box)) continue;
      edges.push_back({t, r, Norm(truth[t].box.centre - reported[r].box.centre)});
    }
  }
  std::vector<int> pair_of(truth.size(), kNone);
  while (Augment(edges, reported.size(), &pair_of)) {
  }
  std::vector<const ReportedObject*> matches(truth.size(), nullptr);
  for (const int pair : pair_of) {
    if (pair != kNone) matches[edges[pair].truth] = &reported[edges[pair].reported];
  }
  return matches;
}

}  // namespace sightline::eval::internal
