#include "loadtest/bench/stopwatch.h"

#include <benchmark/benchmark.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace sightline::bench {
namespace {

double Quantile(std::vector<double> values, double share) {
  const auto nth = values.begin() + static_cast<int>(std::ceil(share * values.size())) - 1;
  std::nth_element(values.begin(), nth, values.end());
  return *nth;
}

}  // namespace

void Register(const std::string& name, const std::function<void(Samples&)>& pass) {
  const auto run = [pass](benchmark::State& state) {
    Samples samples;
    while (state.KeepRunning()) pass(samples);
    for (const auto& [quantity, values] : samples) {
      state.counters[quantity] = Quantile(values, 0.5);
      state.counters[quantity + "_p99"] = Quantile(values, 0.99);
      state.counters[quantity + "_sum"] = std::accumulate(values.begin(), values.end(), 0.0);
    }
  };
  benchmark::RegisterBenchmark(name.c_str(), run)->Iterations(1)->Unit(benchmark::kMillisecond);
}

}  // namespace sightline::bench
