#include "loadtest/latency_histogram.h"

#include <algorithm>
#include <cmath>

namespace sightline::load {
namespace {

// Bucket n ends at kLowestMs * kGrowth^n.
constexpr double kLowestMs = 0.01;
constexpr double kGrowth = 1.01;

}  // namespace

void LatencyHistogram::Add(double latency_ms) {
  const double bucket = std::log(std::max(latency_ms / kLowestMs, 1.0)) / std::log(kGrowth);
  ++buckets_[std::min<size_t>(std::ceil(bucket), buckets_.size() - 1)];
  ++count_;
  max_ms_ = std::max(max_ms_, latency_ms);
}

void LatencyHistogram::Merge(const LatencyHistogram& other) {
  for (size_t i = 0; i < buckets_.size(); ++i) buckets_[i] += other.buckets_[i];
  count_ += other.count_;
  max_ms_ = std::max(max_ms_, other.max_ms_);
}

double LatencyHistogram::QuantileMs(double share) const {
  int64_t seen = 0;
  for (size_t i = 0; i < buckets_.size(); ++i) {
    seen += buckets_[i];
    if (seen >= share * count_) return std::min(max_ms_, kLowestMs * std::pow(kGrowth, i));
  }
  return max_ms_;
}

}  // namespace sightline::load
