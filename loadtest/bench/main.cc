// sightline-bench DRIVE [BENCHMARK FLAGS]: the engine, its inputs and its tiles, on a recording of
// clouds with poses and on simulated packets. table.py turns the figures into ratios.

#include <benchmark/benchmark.h>
#include <malloc.h>
#include <tbb/task_arena.h>

#include <iostream>
#include <memory>

#include "clients/recordings/open_recording.h"
#include "clients/simulator/props.h"
#include "clients/simulator/simulated_drive.h"
#include "engine/core/simd.h"
#include "engine/engine.h"
#include "engine/sensors/cloud_organiser.h"
#include "engine/sensors/packet_assembler.h"
#include "loadtest/bench/drive.h"
#include "loadtest/bench/stopwatch.h"
#include "service/publish/feed.h"
#include "sightline/v1/results.pb.h"

namespace sightline::bench {
namespace {

using DriveSource = std::function<Drive()>;

double AllocatedMegabytes() { return (mallinfo2().uordblks + mallinfo2().hblkhd) / 1e6; }

void RunEngine(const Drive& drive, Samples& samples) {
  const double megabytes_before = AllocatedMegabytes();
  const std::unique_ptr<Engine> engine = Engine::Create(drive.options).value();
  service_internal::Metrics metrics;
  const service_internal::Topics topics = {.objects = true, .corridors = true, .tiles = true};
  service_internal::Feed feed({.topics = topics}, nullptr, &metrics);
  Result result;
  for (const Scan& scan : drive.scans) {
    absl::Status status;
    const double ms = MillisecondsOf([&] { status = engine->Process(scan, drive.poses, &result); });
    if (!status.ok()) continue;  // The poses may end before the last scan does.
    samples["ms"].push_back(ms);
    for (int stage = 0; stage < kStageCount; ++stage)
      samples[kStageNames[stage]].push_back(1e-6 * result.stage_ns[stage]);
    samples["returns"].push_back(result.counts.returns);
    samples["objects"].push_back(result.objects.size());
    samples["encoding"].push_back(MillisecondsOf([&] {
      samples["bytes"].push_back(feed.Compose({v1::Header(), result, {}, topics}).front().size());
    }));
  }
  samples["megabytes"].push_back(AllocatedMegabytes() - megabytes_before);
}

void RegisterEngine(const std::string& name, const DriveSource& source, int threads = 1,
                    SimdLevel level = SimdLevel::kAvx512) {
  Register(name, [=](Samples& samples) {
    const Drive drive = source();
    LimitSimdLevel(level);
    tbb::task_arena(threads).execute([&] { RunEngine(drive, samples); });
    LimitSimdLevel(SimdLevel::kAvx512);
  });
}

void Organise(const Drive& drive, Samples& samples) {
  CloudOrganiser organiser;
  Scan scan;
  for (const PointCloud& cloud : drive.clouds) {
    samples["ms"].push_back(
        MillisecondsOf([&] { organiser.Organise(cloud, &scan).IgnoreError(); }));
  }
}

void Decode(const Drive& drive, Samples& samples) {
  const auto assembler =
      PacketAssembler::Create(drive.info.sensor_model, drive.info.calibration).value();
  Scan scan;
  for (auto packet = drive.packets.begin(); packet != drive.packets.end();) {
    samples["ms"].push_back(MillisecondsOf([&] {
      for (; packet != drive.packets.end() && !assembler->TakeScan(&scan); ++packet) {
        const auto* bytes = reinterpret_cast<const uint8_t*>(packet->payload.data());
        assembler->Add({bytes, packet->payload.size()}, packet->arrival_time).IgnoreError();
      }
    }));
  }
}

// Open ground, over which cars drive beside the vehicle in ten lanes.
DriveSource Convoy(sim::SensorModel model, int cars, double duration_s) {
  return [=] {
    constexpr int kLanes = 10;
    constexpr double kSpeedMps = 10;
    const sim::Course road = sim::Course({-200, 0}, 0).Straight(1000);
    sim::Scene scene = {.duration_s = duration_s};
    scene.sensor.model = model;
    scene.ego.motion = {road, {{0, kSpeedMps}}, 200};
    for (int car = 0; car < cars; ++car) {
      const int lane = car % kLanes;
      const int row = car / kLanes;
      const double station_m = 200 + (row % 2 == 0 ? 1 : -1) * (5 + 5.0 * row) + 2.3 * lane - 10;
      scene.actors.push_back(
          sim::Car({road.Shifted(7 * (lane - 4.5)), {{0, kSpeedMps}}, station_m}));
    }
    sim::SimulatedDrive recording(scene);
    return Drive(&recording);
  };
}

void RegisterAll(const std::string& path) {
  const auto real = [path](int stride) {
    return [=] { return Drive(OpenRecording(path).value().get(), stride); };
  };
  RegisterEngine("engine", real(1));
  RegisterEngine("two_threads", real(1), 2);
  RegisterEngine("avx2", real(1), 1, SimdLevel::kAvx2);
  RegisterEngine("baseline_width", real(1), 1, SimdLevel::kBaseline);
  RegisterEngine("tenth_of_points", real(10));
  Register("organise", [=](Samples& samples) { Organise(real(1)(), samples); });

  using enum sim::SensorModel;
  for (const auto& [name, model] :
       {std::pair("HDL-64E", kHdl64e), {"VLP-16", kVlp16}, {"OS1-64", kOusterOs1}}) {
    Register(std::string("decode_") + name,
             [source = Convoy(model, 10, 2)](Samples& samples) { Decode(source(), samples); });
  }
  RegisterEngine("few_objects", Convoy(kHdl64e, 5, 4));
  RegisterEngine("many_objects", Convoy(kHdl64e, 50, 4));
  RegisterEngine("short_drive", Convoy(kVlp16, 5, 4));
  RegisterEngine("long_drive", Convoy(kVlp16, 5, 40));
}

}  // namespace
}  // namespace sightline::bench

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  const std::string path = argc == 2 ? argv[1] : "";
  if (const absl::Status status = sightline::OpenRecording(path).status(); !status.ok()) {
    std::cerr << "error: " << status.message() << '\n';
    return 1;
  }
  sightline::bench::RegisterAll(path);
  benchmark::RunSpecifiedBenchmarks();
}
