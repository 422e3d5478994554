#ifndef SIGHTLINE_LOADTEST_LATENCY_HISTOGRAM_H_
#define SIGHTLINE_LOADTEST_LATENCY_HISTOGRAM_H_

#include <array>
#include <cstdint>

namespace sightline::load {

// Quantiles of any number of latencies, in fixed memory.
class LatencyHistogram {
 public:
  void Add(double latency_ms);
  void Merge(const LatencyHistogram& other);

  int64_t count() const { return count_; }
  double max_ms() const { return max_ms_; }
  // The latency that `share` of the samples do not exceed, or 0 without samples. From 0.01 ms to an
  // hour, it is never too low and at most 1 % too high.
  double QuantileMs(double share) const;

 private:
  std::array<uint32_t, 2000> buckets_ = {};
  int64_t count_ = 0;
  double max_ms_ = 0;
};

}  // namespace sightline::load

#endif  // SIGHTLINE_LOADTEST_LATENCY_HISTOGRAM_H_
