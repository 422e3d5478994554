#include "loadtest/bench/drive.h"

#include <cstdint>
#include <stdexcept>
#include <variant>

#include "engine/sensors/cloud_organiser.h"
#include "engine/sensors/geodetic_frame.h"
#include "engine/sensors/packet_assembler.h"

namespace sightline::bench {
namespace {

void Check(const absl::Status& status) {
  if (!status.ok()) throw std::runtime_error(status.ToString());
}

PointCloud Thinned(PointCloud cloud, int stride) {
  for (size_t i = 0; i * stride < cloud.points.size(); ++i)
    cloud.points[i] = cloud.points[i * stride];
  cloud.points.resize((cloud.points.size() + stride - 1) / stride);
  if (stride > 1) cloud.rings.clear();
  return cloud;
}

}  // namespace

Drive::Drive(Recording* recording, int stride)
    : info(recording->info()),
      options{.vehicle = info.vehicle, .vehicle_from_sensor = info.vehicle_from_sensor} {
  GeodeticFrame frame;
  for (Record record; recording->Next(&record).value();) {
    if (const auto* geodetic = std::get_if<GeodeticPose>(&record))
      record = frame.ToLocal(*geodetic).value();
    if (const auto* pose = std::get_if<TimedPose>(&record)) {
      Check(poses.Add(
          {pose->time, pose->world_from_vehicle * Inverse(info.vehicle_from_pose_source)}));
    } else if (const auto* cloud = std::get_if<PointCloud>(&record)) {
      clouds.push_back(Thinned(*cloud, stride));
    } else if (const auto* batch = std::get_if<PacketBatch>(&record)) {
      packets.insert(packets.end(), batch->begin(), batch->end());
    }
  }

  CloudOrganiser organiser;
  for (const PointCloud& cloud : clouds) Check(organiser.Organise(cloud, &scans.emplace_back()));
  if (packets.empty()) return;
  const auto assembler = PacketAssembler::Create(info.sensor_model, info.calibration).value();
  for (const Packet& packet : packets) {
    Check(assembler->Add(
        {reinterpret_cast<const uint8_t*>(packet.payload.data()), packet.payload.size()},
        packet.arrival_time));
    for (Scan scan; assembler->TakeScan(&scan);) scans.push_back(scan);
  }
}

}  // namespace sightline::bench
