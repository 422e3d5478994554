#include "clients/evaluation/files/result_folder.h"

#include <algorithm>

#include "absl/strings/str_format.h"
#include "clients/evaluation/files/csv_columns.h"
#include "clients/evaluation/names.h"
#include "clients/recordings/text/table.h"

namespace sightline::eval {
namespace {

using internal::CsvRow;

void AddObject(CsvRow& row, std::vector<ReportedScan>* scans) {
  const auto flag = [&](const char* column) {
    return row.Has(column) && row.Integer(column, 0, 1) == 1;
  };
  const size_t scan = row.Integer("scan", 0, internal::kMaxScan);
  const ReportedObject object = {
      .id = static_cast<uint64_t>(row.Integer("id", 0, std::numeric_limits<int64_t>::max())),
      .motion = static_cast<ObjectMotion>(row.Choice("motion", internal::kMotionNames)),
      .box = internal::ReadBox(row),
      .z_m = row.Number("z"),
      .velocity_mps = internal::ReadVelocity(row),
      .length_bounded = flag("length_bounded"),
      .width_bounded = flag("width_bounded")};
  scans->resize(std::max(scans->size(), scan + 1));
  if (std::ranges::count((*scans)[scan], object.id, &ReportedObject::id) > 0) {
    row.Fail(absl::StrFormat("object %d is in scan %d twice", object.id, scan));
  }
  (*scans)[scan].push_back(object);
}

}  // namespace

absl::StatusOr<Reported> ReadResultFolder(const std::filesystem::path& folder) {
  Reported reported;
  const absl::Status status = sightline::internal::ReadCsv(
      folder / "objects.csv", "scan,id,motion,x,y,z,yaw,length,width,vx,vy",
      [&](CsvRow& row) { AddObject(row, &reported.scans); });
  if (!status.ok()) return status;

  sightline::internal::Warnings bad_lines;
  const auto poses = sightline::internal::ReadPoseTable(folder / "poses.txt", &bad_lines);
  if (absl::IsNotFound(poses.status())) return reported;
  if (!poses.ok()) return poses.status();
  if (!bad_lines.empty()) return absl::InvalidArgumentError(bad_lines.front());
  for (const std::optional<Pose>& pose : *poses) reported.poses.push_back(pose.value_or(Pose{}));
  return reported;
}

}  // namespace sightline::eval
