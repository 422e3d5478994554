#include "service/session/session.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <iterator>
#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "service/publish/echo.h"
#include "service/publish/to_proto.h"

namespace sightline::service_internal {
namespace {

absl::StatusOr<std::unique_ptr<PacketAssembler>> MakeAssembler(const SessionSetup& setup) {
  if (setup.sensor_model.empty()) return nullptr;
  return PacketAssembler::Create(
      setup.sensor_model, setup.calibration,
      PacketAssemblerOptions::ForMount(setup.engine.vehicle_from_sensor));
}

v1::WarningCause CauseOf(InputFault fault) {
  if (fault == InputFault::kPoses) return v1::WARNING_CAUSE_POSES_DISAGREE;
  return fault == InputFault::kMount ? v1::WARNING_CAUSE_MOUNT : v1::WARNING_CAUSE_OUTLINE;
}

// A live scan usually ends a little after the newest pose. Within this time, even braking at 1 g
// adds only a centimetre to the extrapolated position.
bool IsFarFromPoses(const Scan& scan, const PoseBuffer& poses) {
  constexpr TimeNs kHarmlessNs = 50'000'000;
  return poses.DistanceTo(scan.start_time()) >= kHarmlessNs ||
         poses.DistanceTo(scan.end_time()) >= kHarmlessNs;
}

// An estimate from measurements. The cells of a scan stay in the history of the last scans.
int64_t EngineBytes(int64_t grid_cells, int scan_cells) {
  constexpr int64_t kFixedBytes = 5 << 20;
  constexpr int64_t kBytesPerGridCell = 16;
  constexpr int64_t kBytesPerScanCell = 100;
  return kFixedBytes + kBytesPerGridCell * grid_cells + kBytesPerScanCell * scan_cells;
}

absl::Status CheckSessionMemory(const GridOptions& grid, int scan_cells, const Limits& limits) {
  const int64_t side_cells = std::lround(grid.size_m / grid.cell_size_m);
  const int64_t bytes = EngineBytes(side_cells * side_cells, scan_cells);
  if (bytes >> 20 <= limits.max_session_memory_mib) return absl::OkStatus();
  return absl::ResourceExhaustedError(absl::StrCat("the session would need ", bytes >> 20,
                                                   " MiB, but limits.max_session_memory_mib is ",
                                                   limits.max_session_memory_mib));
}

const char* Describe(ResetCause cause) {
  switch (cause) {
    case ResetCause::kTimeWentBack:
      return "time went back";
    case ResetCause::kTimeJumped:
      return "time jumped ahead";
    case ResetCause::kPoseJumped:
      return "the pose jumped";
    case ResetCause::kNone:
      break;
  }
  return "";
}

}  // namespace

absl::StatusOr<std::unique_ptr<Session>> Session::Create(const v1::OpenSession& open,
                                                         Backend* backend) {
  const absl::StatusOr<SessionSetup> setup = ReadSetup(open, backend->options);
  if (!setup.ok()) return setup.status();
  auto memory = std::make_unique<MemoryBudget::Lease>(&backend->memory);
  absl::Status room = CheckSessionMemory(setup->engine.grid, 0, backend->options.limits);
  if (room.ok()) room = memory->GrowTo(EngineBytes(0, 0));
  if (!room.ok()) return room;
  absl::StatusOr<std::unique_ptr<PacketAssembler>> assembler = MakeAssembler(*setup);
  if (!assembler.ok()) return assembler.status();
  absl::StatusOr<std::unique_ptr<Engine>> engine = Engine::Create(setup->engine);
  if (!engine.ok()) return engine.status();

  return std::unique_ptr<Session>(
      new Session(*setup, *std::move(assembler), *std::move(engine), std::move(memory), backend));
}

Session::Session(const SessionSetup& setup, std::unique_ptr<PacketAssembler> assembler,
                 std::unique_ptr<Engine> engine, std::unique_ptr<MemoryBudget::Lease> memory,
                 Backend* backend)
    : backend_(backend),
      memory_(std::move(memory)),
      live_(setup.mode == v1::MODE_LIVE),
      resume_key_(setup.resume_key),
      link_(setup.results, !live_, resumable() ? backend->options.limits.max_resume_bytes : 0,
            &backend->metrics),
      report_(setup, &link_, backend),
      intake_(setup, std::move(assembler), &report_),
      engine_(std::move(engine)),
      engine_options_(setup.engine) {}

void Session::Connect(const IngestCall& call, const v1::IngestRequest& opening, bool resumed) {
  v1::SessionOpened opened;
  const v1::Compression compression = opening.open().compression();
  const bool compresses =
      compression == v1::COMPRESSION_LOSSLESS || compression == v1::COMPRESSION_COMPACT;
  if (compresses) opened.set_compression(compression);
  const v1::PacketFormat* format = intake_.packet_format();
  if (format != nullptr && (compresses || opening.has_probe()))
    *opened.mutable_packet_format() = *format;
  vehicle_awaits_format_ = opening.has_probe() && format == nullptr;
  if (opening.has_probe())
    *opened.mutable_echo() = MakeEcho(opening.probe().sent_ns(), call.first_arrival());
  intake_.OnResumed();
  report_.Connect(call, resumed, std::move(opened));
}

absl::Status Session::Accept(const Request& request) {
  const v1::IngestRequest& message = *request.message;
  const bool receipt =
      message.kind_case() == v1::IngestRequest::KIND_NOT_SET && message.responses_received() > 0;
  if (receipt) return absl::OkStatus();
  if (absl::Status status = CheckLimits(message, backend_->options.limits); !status.ok())
    return status;
  report_.CountRequest();
  Route(request);
  return absl::OkStatus();
}

void Session::EndInput(bool flush_partial_turn) {
  intake_.EndInput(flush_partial_turn);
  report_.Acknowledge();
}

void Session::Route(const Request& request) {
  const v1::IngestRequest& message = *request.message;
  const Delivery delivery = {request.arrival, message.has_measured_ns()
                                                  ? std::optional(message.measured_ns())
                                                  : std::nullopt};
  if (live_ && message.scans_left_out() > 0) intake_.SkipScans(message.scans_left_out());
  switch (message.kind_case()) {
    case v1::IngestRequest::kPackets:
      return intake_.AddPackets({request.message, &message.packets()}, delivery);
    case v1::IngestRequest::kCompressedPackets:
      return intake_.AddPackets(message.compressed_packets(), delivery);
    case v1::IngestRequest::kCloud:
      return intake_.AddCloud({request.message, &message.cloud()}, delivery);
    case v1::IngestRequest::kCompressedCloud:
      return intake_.AddCloud(message.compressed_cloud(), delivery);
    case v1::IngestRequest::kPoses:
      return intake_.AddPoses(message.poses());
    case v1::IngestRequest::kPaths:
      return SetPaths(message.paths());
    case v1::IngestRequest::kImage:
      return report_.Warn(v1::WARNING_CAUSE_BAD_IMAGE,
                          "an image was dropped: no camera was declared");
    case v1::IngestRequest::kClose:
      return;
    case v1::IngestRequest::kOpen:
      return report_.Warn(v1::WARNING_CAUSE_BAD_REQUEST,
                          "a second opening message was dropped: the session is open already");
    case v1::IngestRequest::KIND_NOT_SET:
      return report_.Warn(v1::WARNING_CAUSE_BAD_REQUEST,
                          "a request was dropped: it is empty, malformed or of an unknown kind");
  }
}

void Session::SetPaths(const v1::PathSet& message) {
  absl::StatusOr<std::vector<Path>> paths = ReadPaths(message, backend_->options.limits);
  const absl::Status status = paths.ok() ? engine_->SetPaths(*paths) : paths.status();
  if (status.ok()) {
    paths_ = *std::move(paths);
    return;
  }
  report_.Warn(v1::WARNING_CAUSE_BAD_PATHS,
               absl::StrCat("the former paths still hold: ", status.message()));
}

bool Session::Advance() {
  const std::optional<Intake::DueScan> due = intake_.TakeScan();
  if (due) {
    if (due->clock_step != 0) RestartEngine(due->clock_step);
    Process(*due);
    engine_->ReleaseScan();
    intake_.ReleaseScan();
  }
  BookMemory();
  if (vehicle_awaits_format_ && intake_.packet_format() != nullptr) {
    vehicle_awaits_format_ = false;
    v1::IngestResponse response;
    *response.mutable_packet_format() = *intake_.packet_format();
    link_.SendNewest(response);
  }
  report_.Flush();
  return due.has_value();
}

// Tracks would be predicted over time that has not passed, and the grid holds misplaced scans.
void Session::RestartEngine(TimeNs clock_step) {
  // Both have succeeded before, with the same arguments.
  engine_ = Engine::Create(engine_options_).value();
  engine_->SetPaths(paths_).IgnoreError();
  intake_.WaitForPoses(true);
  report_.BeginEpoch();
  epoch_cause_ = clock_step < 0 ? v1::EPOCH_CAUSE_TIME_WENT_BACK : v1::EPOCH_CAUSE_TIME_JUMPED;
}

int64_t Session::MemoryBytes(int scan_cells) const {
  return EngineBytes(grid_cells_, scan_cells) +
         static_cast<int64_t>(intake_.waiting_bytes() + link_.kept_bytes());
}

absl::Status Session::MakeRoomFor(const Scan& scan) {
  // The size of a sensor's scans varies a little, and that must not make a full server drop them.
  const bool grows = scan.cells() > most_scan_cells_ + most_scan_cells_ / 8;
  absl::Status status =
      CheckSessionMemory(engine_options_.grid, scan.cells(), backend_->options.limits);
  if (status.ok() && grows) status = memory_->GrowTo(MemoryBytes(scan.cells()));
  if (status.ok()) most_scan_cells_ = std::max(most_scan_cells_, scan.cells());
  return status;
}

// Scans that wait for poses need a lease too. A full server still lets two of the usual size wait.
void Session::BookMemory() {
  constexpr size_t kFreeBytesPerScanCell = 40;
  while (intake_.waiting_bytes() > kFreeBytesPerScanCell * most_scan_cells_) {
    const absl::Status status = memory_->GrowTo(MemoryBytes(most_scan_cells_));
    if (status.ok()) break;
    intake_.ShedScan(status.message());
  }
  memory_->Set(MemoryBytes(most_scan_cells_));
}

void Session::Process(const Intake::DueScan& due) {
  if (const absl::Status status = MakeRoomFor(*due.scan); !status.ok()) {
    return report_.DropScan(due.number, v1::WARNING_CAUSE_NO_MEMORY, status.message());
  }
  const Clock::duration wait = Clock::now() - due.arrival;
  if (const absl::Status status = engine_->Process(*due.scan, intake_.poses().buffer(), &result_);
      !status.ok()) {
    const bool no_pose = absl::IsFailedPrecondition(status);
    report_.DropScan(due.number, no_pose ? v1::WARNING_CAUSE_NO_POSE : v1::WARNING_CAUSE_BAD_SCAN,
                     status.message());
    return;
  }
  if (result_.reset != ResetCause::kNone) {
    report_.BeginEpoch();
    epoch_cause_ = ToProtoEnum<v1::EpochCause>(result_.reset);
  }
  if (result_.fell_back_on_odometry) intake_.WaitForPoses(false);
  const v1::Header header = MakeHeader(due);
  Publish(header, due);
  report_.CountProcessedScan(result_, wait, Clock::now() - due.arrival);
  WarnAboutResult(header);
  if (due.scan->rings_set_aside && !std::exchange(warned_of_rings_, true)) {
    report_.Warn(v1::WARNING_CAUSE_RINGS_SET_ASIDE,
                 "the cloud's ring numbers do not fit the elevations of its points, so rings are "
                 "found from the points");
  }
  grid_cells_ = std::ssize(result_.grid.blocks) * kBlockCells;
  // Grid blocks are copy-on-write, so holding them would make the engine copy each in the next
  // scan.
  result_.grid.blocks.clear();
}

v1::Header Session::MakeHeader(const Intake::DueScan& due) const {
  v1::Header header;
  header.set_session(report_.name());
  header.set_epoch(report_.epoch());
  header.set_epoch_cause(epoch_cause_);
  header.set_scan(due.number);
  header.set_time_ns(result_.time);
  Write(result_.world_from_vehicle, header.mutable_world_from_vehicle());
  Write(result_.world_from_sensor, header.mutable_world_from_sensor());

  header.set_mount_assumed(result_.mount_assumed);
  header.set_heading_from_travel(result_.heading_from_travel);
  header.set_fell_back_on_odometry(result_.fell_back_on_odometry);

  v1::InputQuality& quality = *header.mutable_quality();
  quality.set_pose_extrapolated(result_.pose_extrapolated);
  quality.set_pose_unsure(result_.pose_unsure);
  quality.set_empty(result_.counts.returns == 0);
  quality.set_lost_packets(due.scan->lost_packets);
  quality.set_invalid_points(due.scan->invalid_points);
  quality.set_pose_distrusted(result_.pose_distrusted);
  quality.set_mount_assumed(result_.mount_assumed);
  quality.set_time_unsure(due.faults.time_unsure);
  quality.set_sensors_mixed(due.faults.sensors_mixed);
  quality.set_cut_back(result_.cut_back);
  const bool far_extrapolated =
      quality.pose_extrapolated() && IsFarFromPoses(*due.scan, intake_.poses().buffer());
  quality.set_degraded(quality.time_unsure() || quality.sensors_mixed() ||
                       quality.pose_distrusted() || quality.mount_assumed() || far_extrapolated ||
                       quality.pose_unsure() || quality.empty() || quality.lost_packets() > 0 ||
                       quality.invalid_points() > 0 || quality.cut_back());

  if (const std::optional<GeodeticPose>& origin = intake_.poses().world_origin()) {
    header.mutable_world_origin()->set_latitude_deg(origin->latitude_deg);
    header.mutable_world_origin()->set_longitude_deg(origin->longitude_deg);
    header.mutable_world_origin()->set_height_m(origin->height_m);
  }
  return header;
}

void Session::Publish(const v1::Header& header, const Intake::DueScan& due) {
  std::vector<std::shared_ptr<Feed>> feeds = backend_->directory.Subscribers(report_.name());
  std::erase_if(feeds,
                [&](const auto& feed) { return !feed->Admit(header.epoch(), result_.time); });

  const bool for_vehicle = link_.feed().Admit(header.epoch(), result_.time);

  Topics topics = for_vehicle ? link_.feed().topics() : Topics();
  for (const auto& feed : feeds) topics |= feed->topics();
  if (topics.points) engine_->ClassifyPoints(*due.scan, &points_);
  std::optional<Measurement> measurement;
  if (live_) {
    measurement = due.measurement;
    measurement->stale_after = ToDuration(backend_->options.stale_after_s);
    report_.NoteResultAge(*measurement);
  }
  const auto publication =
      std::make_shared<const Publication>(header, result_, points_, topics, measurement);
  for (const auto& feed : feeds) feed->Deliver(publication);
  if (for_vehicle) link_.Deliver(publication);
}

void Session::WarnAboutResult(const v1::Header& header) {
  const auto warn = [&](v1::WarningCause cause, const auto&... what) {
    report_.Warn(cause, absl::StrCat("scan ", header.scan(), " ", what...));
  };
  const v1::InputQuality& quality = header.quality();
  if (quality.empty()) warn(v1::WARNING_CAUSE_EMPTY_SCAN, "is empty: it has no return");
  if (quality.pose_unsure()) {
    warn(v1::WARNING_CAUSE_POSE_UNSURE, "shows too few surfaces to tell how far the vehicle moved");
  }
  // Gaps between the packets of different sensors are no loss.
  if (quality.lost_packets() > 0 && !quality.sensors_mixed()) {
    warn(v1::WARNING_CAUSE_LOST_PACKETS, "lacks ", quality.lost_packets(), " packets");
  }
  if (quality.invalid_points() > 0) {
    warn(v1::WARNING_CAUSE_INVALID_POINTS, "has ", quality.invalid_points(),
         " points that are not finite or absurdly distant");
  }
  if (quality.cut_back()) {
    warn(v1::WARNING_CAUSE_CUT_BACK,
         "needs more work than limits.max_tracked_clusters or limits.max_corridor_samples allow, "
         "so the farthest was left out");
  }
  for (const InputWarning& warning : result_.warnings)
    warn(CauseOf(warning.fault), "shows that ", warning.message);
  if (result_.reset != ResetCause::kNone) {
    warn(v1::WARNING_CAUSE_RESET, "begins a new epoch: ", Describe(result_.reset));
  }
}

}  // namespace sightline::service_internal
