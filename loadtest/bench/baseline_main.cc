// sightline-baseline DRIVE [BENCHMARK FLAGS]: PCL's ground and clusters on each cloud of a drive.

#include <benchmark/benchmark.h>

#include <iostream>

#include "clients/recordings/open_recording.h"
#include "loadtest/bench/drive.h"
#include "loadtest/bench/pcl_baseline.h"
#include "loadtest/bench/stopwatch.h"

int main(int argc, char** argv) {
  namespace bench = sightline::bench;
  benchmark::Initialize(&argc, argv);
  const auto recording = sightline::OpenRecording(argc == 2 ? argv[1] : "");
  if (!recording.ok()) {
    std::cerr << "error: " << recording.status().message() << '\n';
    return 1;
  }
  const bench::Drive drive(recording->get());
  bench::Register("baseline", [&](bench::Samples& samples) {
    bench::PclBaseline baseline;
    for (const sightline::PointCloud& cloud : drive.clouds) {
      baseline.Load(cloud);
      samples["ms"].push_back(
          bench::MillisecondsOf([&] { samples["clusters"].push_back(baseline.Run()); }));
    }
  });
  benchmark::RunSpecifiedBenchmarks();
}
