// Times work scan by scan, and reports the statistics through Google Benchmark.

#ifndef SIGHTLINE_LOADTEST_BENCH_STOPWATCH_H_
#define SIGHTLINE_LOADTEST_BENCH_STOPWATCH_H_

#include <chrono>
#include <functional>
#include <map>
#include <string>
#include <vector>

namespace sightline::bench {

// The measurements of one pass over a drive: for each quantity, one value for each scan.
using Samples = std::map<std::string, std::vector<double>>;

// Makes `pass` a benchmark of one iteration, whose counters are each quantity's median, with its
// 99th percentile as NAME_p99 and its sum as NAME_sum.
void Register(const std::string& name, const std::function<void(Samples&)>& pass);

template <typename Work>
double MillisecondsOf(Work work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start)
      .count();
}

}  // namespace sightline::bench

#endif  // SIGHTLINE_LOADTEST_BENCH_STOPWATCH_H_
