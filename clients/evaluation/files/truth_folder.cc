#include "clients/evaluation/files/truth_folder.h"

#include <string>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "clients/evaluation/files/csv_columns.h"
#include "clients/evaluation/files/kitti_truth.h"
#include "clients/evaluation/names.h"
#include "clients/recordings/kitti/kitti_drive.h"
#include "clients/recordings/packets/manifest.h"

namespace sightline::eval {
namespace {

namespace fs = std::filesystem;
using internal::CsvRow;
using internal::kMaxInt;
using internal::NameOf;
using sightline::internal::Manifest;
using sightline::internal::ReadCsv;

constexpr const char* kFormat = "sightline_truth";
constexpr const char* kActorColumns = "scan,id,class,x,y,yaw,length,width,vx,vy,points";
constexpr const char* kLaneColumns = "lane,role,width,x,y";

std::string ScanColumns() {
  return absl::StrCat("scan,time,speed,", sightline::internal::kPoseColumns);
}

void AddScan(CsvRow& row, Truth* truth) {
  if (row.Integer("scan", 0, internal::kMaxScan) != truth->scans.size()) {
    row.Fail(absl::StrCat("scan must be ", truth->scans.size(), ", as they count up from 0"));
  }
  const Pose pose = row.ReadPose();
  truth->scans.push_back({.time_s = row.Number("time"),
                          .world_from_sensor = pose,
                          .world_from_sensor_at_end = pose,
                          .ego_speed_mps = row.Number("speed")});
}

void AddActor(CsvRow& row, Truth* truth) {
  truth->scans[row.Integer("scan", 0, std::ssize(truth->scans) - 1)].objects.push_back(
      {.id = static_cast<int>(row.Integer("id", 0, kMaxInt)),
       .object_class = static_cast<ObjectClass>(row.Choice("class", internal::kClassNames)),
       .box = internal::ReadBox(row),
       .velocity_mps = internal::ReadVelocity(row),
       .points = static_cast<int>(row.Integer("points", 0, kMaxInt / 2))});
}

void AddLanePoint(CsvRow& row, Truth* truth) {
  const size_t lane = row.Integer("lane", 0, std::ssize(truth->lanes));
  if (lane == truth->lanes.size()) {
    truth->lanes.push_back(
        {static_cast<LaneRole>(row.Choice("role", internal::kRoleNames)), row.Number("width")});
  }
  truth->lanes[lane].centre.push_back({row.Number("x"), row.Number("y")});
}

absl::StatusOr<Truth> ReadTruthFolder(const fs::path& folder) {
  const absl::StatusOr<Manifest> manifest = Manifest::Read(folder, kFormat);
  if (!manifest.ok()) return manifest.status();
  Truth truth = {.vehicle = manifest->vehicle};
  const auto read = [&](const char* name, absl::string_view columns, auto add) {
    return ReadCsv(folder / name, columns, [&](CsvRow& row) { add(row, &truth); });
  };
  absl::Status status = read("scans.csv", ScanColumns(), AddScan);
  if (status.ok() && truth.scans.empty()) return FileError(folder / "scans.csv", "holds no scans");
  if (status.ok()) status = read("actors.csv", kActorColumns, AddActor);
  if (status.ok()) status = read("lanes.csv", kLaneColumns, AddLanePoint);
  if (!status.ok()) return status;
  return truth;
}

}  // namespace

absl::Status WriteTruthFolder(const Truth& truth, const fs::path& folder) {
  std::string scans = ScanColumns() + "\n";
  std::string actors = absl::StrCat(kActorColumns, "\n");
  for (size_t i = 0; i < truth.scans.size(); ++i) {
    const TrueScan& scan = truth.scans[i];
    absl::StrAppendFormat(&scans, "%d,%.6f,%.4f,%s\n", i, scan.time_s, scan.ego_speed_mps,
                          sightline::internal::PoseCells(scan.world_from_sensor));
    for (const auto& [id, object_class, box, velocity, points] : scan.objects) {
      absl::StrAppendFormat(&actors, "%d,%d,%s,%.4f,%.4f,%.5f,%.4f,%.4f,%.4f,%.4f,%d\n", i, id,
                            NameOf(internal::kClassNames, object_class), box.centre.x, box.centre.y,
                            box.heading_rad, box.length_m, box.width_m, velocity.x, velocity.y,
                            points);
    }
  }
  std::string lanes = absl::StrCat(kLaneColumns, "\n");
  for (size_t i = 0; i < truth.lanes.size(); ++i) {
    const Lane& lane = truth.lanes[i];
    for (const Vec2 point : lane.centre) {
      absl::StrAppendFormat(&lanes, "%d,%s,%.2f,%.4f,%.4f\n", i,
                            NameOf(internal::kRoleNames, lane.role), lane.width_m, point.x,
                            point.y);
    }
  }
  absl::Status status =
      WriteFile(folder / Manifest::kFileName, Manifest::Text(kFormat, truth.vehicle));
  status.Update(WriteFile(folder / "scans.csv", scans));
  status.Update(WriteFile(folder / "actors.csv", actors));
  status.Update(WriteFile(folder / "lanes.csv", lanes));
  return status;
}

absl::Status CheckTruthMayReplace(const fs::path& folder) {
  if (Manifest::ExistsIn(folder, kFormat)) return absl::OkStatus();
  for (const char* name : {Manifest::kFileName, "scans.csv", "actors.csv", "lanes.csv"}) {
    if (std::error_code error; fs::exists(folder / name, error)) {
      return FileError(folder / name, "would be overwritten, and is not of a simulated truth");
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<Truth> ReadTruth(const fs::path& folder) {
  for (const fs::path& candidate : {folder, folder / kTruthFolder}) {
    if (Manifest::ExistsIn(candidate, kFormat)) return ReadTruthFolder(candidate);
  }
  if (sightline::internal::IsKittiDrive(folder)) return internal::ReadKittiTruth(folder);
  std::error_code error;
  if (!fs::exists(folder, error)) return absl::NotFoundError(folder.string() + ": is missing");
  return FileError(folder,
                   "holds no truth: it is neither a simulated recording (with truth/manifest.txt) "
                   "nor a KITTI raw drive (with velodyne_points/ and tracking_labels.txt)");
}

}  // namespace sightline::eval
