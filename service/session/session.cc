#include "service/session/session.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <iterator>
#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "engine/corridor_reader.h"
#include "service/publish/echo.h"
#include "service/publish/to_proto.h"
#include "service/session/result_header.h"

namespace sightline::service_internal {
namespace {

absl::StatusOr<std::vector<std::unique_ptr<PacketAssembler>>> MakeAssemblers(
    const SessionSetup& setup) {
  std::vector<std::unique_ptr<PacketAssembler>> assemblers;
  for (const SensorSetup& sensor : setup.sensors) {
    assemblers.emplace_back();
    if (sensor.model.empty()) continue;
    absl::StatusOr<std::unique_ptr<PacketAssembler>> made =
        PacketAssembler::Create(sensor.model, sensor.calibration,
                                PacketAssemblerOptions::ForMount(sensor.vehicle_from_sensor));
    if (!made.ok() && setup.sensors.size() == 1) return made.status();
    if (!made.ok())
      return absl::Status(made.status().code(),
                          absl::StrCat("sensor ", sensor.name, ": ", made.status().message()));
    assemblers.back() = *std::move(made);
  }
  return assemblers;
}

// The one whose data the request holds. Absent messages read as 0.
uint32_t SensorOf(const v1::IngestRequest& request) {
  return std::max({request.packets().sensor(), request.compressed_packets().sensor(),
                   request.cloud().sensor(), request.compressed_cloud().cloud().sensor()});
}

}  // namespace

absl::StatusOr<std::unique_ptr<Session>> Session::Create(const v1::OpenSession& open,
                                                         Backend* backend) {
  const absl::StatusOr<SessionSetup> setup = ReadSetup(open, backend->options);
  if (!setup.ok()) return setup.status();
  if (absl::Status status = setup->engine.Validate(); !status.ok()) return status;
  auto memory =
      std::make_unique<SessionMemory>(setup->engine, &backend->options.limits, &backend->memory);
  if (absl::Status status = memory->Open(); !status.ok()) return status;
  absl::StatusOr<std::vector<std::unique_ptr<PacketAssembler>>> assemblers = MakeAssemblers(*setup);
  if (!assemblers.ok()) return assemblers.status();
  absl::StatusOr<std::unique_ptr<Engine>> engine = Engine::Create(setup->engine);
  if (!engine.ok()) return engine.status();

  return std::unique_ptr<Session>(
      new Session(*setup, *std::move(assemblers), *std::move(engine), std::move(memory), backend));
}

Session::Session(const SessionSetup& setup,
                 std::vector<std::unique_ptr<PacketAssembler>> assemblers,
                 std::unique_ptr<Engine> engine, std::unique_ptr<SessionMemory> memory,
                 Backend* backend)
    : backend_(backend),
      memory_(std::move(memory)),
      live_(setup.mode == v1::MODE_LIVE),
      resume_key_(setup.resume_key),
      link_(setup.results, !live_, resumable() ? backend->options.limits.max_resume_bytes : 0,
            &backend->metrics),
      report_(setup, &link_, backend),
      intake_(setup, std::move(assemblers), backend->options.max_sensor_wait_s, &report_),
      engine_(std::move(engine)),
      engine_options_(setup.engine),
      subscribers_strand_(std::make_shared<RoundRobin>(&backend->workers)) {}

void Session::Connect(const IngestCall& call, const v1::IngestRequest& opening, bool resumed) {
  v1::SessionOpened opened;
  const v1::Compression compression = opening.open().compression();
  const bool compresses =
      compression == v1::COMPRESSION_LOSSLESS || compression == v1::COMPRESSION_COMPACT;
  if (compresses) opened.set_compression(compression);
  for (int sensor = 0; sensor < intake_.sensors(); ++sensor) {
    const v1::PacketFormat* format = intake_.packet_format(sensor);
    if (format != nullptr && (compresses || opening.has_probe())) {
      *(sensor == 0 ? opened.mutable_packet_format() : opened.add_other_packet_formats()) = *format;
    }
    awaited_formats_[sensor] = opening.has_probe() && format == nullptr;
  }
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
  if (live_ && message.scans_left_out() > 0)
    intake_.SkipScans(SensorOf(message), message.scans_left_out());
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
      return intake_.AddImage(message.image());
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
  absl::StatusOr<std::vector<Path>> paths = ReadPaths(message.paths(), backend_->options.limits);
  const absl::Status status = paths.ok() ? engine_->SetPaths(*paths) : paths.status();
  if (status.ok()) {
    paths_ = *std::move(paths);
    return;
  }
  report_.Warn(v1::WARNING_CAUSE_BAD_PATHS,
               absl::StrCat("the former paths still hold: ", status.message()));
}

bool Session::Advance() {
  const std::optional<DueScan> due = intake_.TakeScan();
  if (due) {
    if (due->clock_step != 0) RestartEngine(due->clock_step);
    Process(*due);
    engine_->ReleaseScan();
    intake_.ReleaseScan(due->sensor);
  }
  BookMemory();
  SendNewPacketFormats();
  report_.Flush();
  return due.has_value();
}

void Session::SendNewPacketFormats() {
  for (int sensor = 0; sensor < intake_.sensors(); ++sensor) {
    if (!awaited_formats_[sensor] || intake_.packet_format(sensor) == nullptr) continue;
    awaited_formats_[sensor] = false;
    v1::IngestResponse response;
    *response.mutable_packet_format() = *intake_.packet_format(sensor);
    link_.SendNewest(response, sensor);
  }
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

size_t Session::HeldBytes() const {
  size_t bytes = intake_.waiting_bytes() + link_.kept_bytes();
  for (const std::string& piece : pending_.other_points) bytes += piece.size();
  return bytes;
}

// Scans that wait for poses need a lease too.
void Session::BookMemory() {
  while (true) {
    const absl::Status status = memory_->Book(intake_.waiting_bytes(), HeldBytes());
    if (status.ok()) return;
    intake_.ShedScan(status.message());
  }
}

void Session::Process(const DueScan& due) {
  if (const absl::Status status = memory_->MakeRoomFor(due.sensor, *due.scan, HeldBytes());
      !status.ok()) {
    return report_.DropScan(due.sensor, due.number, v1::WARNING_CAUSE_NO_MEMORY, status.message());
  }
  const Clock::duration wait = Clock::now() - due.arrival;
  if (const absl::Status status = RunEngine(due); !status.ok()) {
    const bool no_pose = absl::IsFailedPrecondition(status);
    return report_.DropScan(due.sensor, due.number,
                            no_pose ? v1::WARNING_CAUSE_NO_POSE : v1::WARNING_CAUSE_BAD_SCAN,
                            status.message());
  }
  report_.CountScanOf(due.sensor);
  NoteScanQuality(due, result_, intake_.poses().buffer(), &report_, &pending_.quality);
  if (due.scan->rings_set_aside && !warned_of_rings_[due.sensor]) {
    warned_of_rings_[due.sensor] = true;
    report_.WarnAboutSensor(
        due.sensor, v1::WARNING_CAUSE_RINGS_SET_ASIDE,
        "the cloud's ring numbers do not fit the elevations of its points, so rings are "
        "found from the points");
  }
  if (due.sensor != 0) KeepOtherPoints(due);
  if (!due.result_number) return;

  if (result_.reset != ResetCause::kNone) {
    report_.BeginEpoch();
    epoch_cause_ = ToProtoEnum<v1::EpochCause>(result_.reset);
  }
  if (result_.fell_back_on_odometry) intake_.WaitForPoses(false);
  const v1::Header header = MakeHeader(*due.result_number);
  Publish(header, due);
  pending_ = {};
  report_.CountProcessedScan(result_, wait, Clock::now() - due.arrival);
  report_.NoteHealth(header);
  WarnAboutResult(result_, header.scan(), &report_);
  memory_->set_grid_cells(std::ssize(result_.grid.blocks) * kBlockCells);
  // Grid blocks are copy-on-write, so holding them would make the engine copy each in the next
  // scan.
  result_.grid.blocks.clear();
  AddImage();
}

// A result's times are those of all the scans that went into it.
absl::Status Session::RunEngine(const DueScan& due) {
  const PoseBuffer& poses = intake_.poses().buffer();
  absl::Status status = due.result_number
                            ? engine_->ProcessInPlaceOfFirst(due.sensor, *due.scan, poses, &result_)
                            : engine_->AddScan(due.sensor, *due.scan, poses, &result_);
  if (!status.ok()) return status;
  result_.total_ns = pending_.total_ns += result_.total_ns;
  for (int stage = 0; stage < kStageCount; ++stage)
    result_.stage_ns[stage] = pending_.stage_ns[stage] += result_.stage_ns[stage];
  return absl::OkStatus();
}

void Session::KeepOtherPoints(const DueScan& due) {
  // Scans pile up only while there is no result. Then the oldest are forgotten.
  constexpr size_t kMaxPieces = 64;
  const auto wants_points = [](const auto& feed) { return feed->topics().points; };
  if (!wants_points(&link_.feed()) &&
      std::ranges::none_of(backend_->directory.Subscribers(report_.name()), wants_points))
    return;
  if (pending_.other_points.size() >= kMaxPieces) pending_.other_points.clear();
  engine_->ClassifyPoints(*due.scan, &points_);
  Publication::AddOtherPoints(due.sensor, due.number, result_, points_, &pending_.other_points);
}

void Session::AddImage() {
  const std::optional<GreyImage> image = intake_.TakeImage(result_.time);
  if (!image) return;
  if (const absl::Status status = engine_->AddImage(*image, intake_.poses().buffer());
      !status.ok()) {
    report_.Warn(v1::WARNING_CAUSE_BAD_IMAGE,
                 absl::StrCat("an image was dropped: ", status.message()));
  }
}

v1::Header Session::MakeHeader(uint64_t scan) {
  v1::Header header;
  header.set_epoch_cause(epoch_cause_);
  header.set_scan(scan);
  *header.mutable_quality() = pending_.quality;
  FillHeader(result_, report_, &header);
  if (const std::optional<GeodeticPose>& origin = intake_.poses().world_origin()) {
    header.mutable_world_origin()->set_latitude_deg(origin->latitude_deg);
    header.mutable_world_origin()->set_longitude_deg(origin->longitude_deg);
    header.mutable_world_origin()->set_height_m(origin->height_m);
  }
  return header;
}

void Session::Publish(const v1::Header& header, const DueScan& due) {
  std::vector<std::shared_ptr<Feed>> feeds = backend_->directory.Subscribers(report_.name());
  std::erase_if(feeds,
                [&](const auto& feed) { return !feed->Admit(header.epoch(), result_.time); });

  const bool for_vehicle = link_.feed().Admit(header.epoch(), result_.time);

  Topics topics = for_vehicle ? link_.feed().topics() : Topics();
  for (const auto& feed : feeds) topics |= feed->topics();
  points_.clear();
  if (topics.points && due.sensor == 0) engine_->ClassifyPoints(*due.scan, &points_);
  std::optional<Measurement> measurement;
  if (live_) {
    measurement = due.measurement;
    measurement->stale_after = ToDuration(backend_->options.stale_after_s);
    report_.NoteResultAge(*measurement);
  }
  CorridorSource corridor_source;
  if (std::ranges::any_of(feeds, &Feed::has_own_paths)) {
    corridor_source = {std::make_shared<const CorridorReader>(engine_options_, result_),
                       subscribers_strand_};
  }
  const auto publication = std::make_shared<const Publication>(
      header, result_, points_, topics, measurement, std::move(pending_.other_points),
      std::move(corridor_source));
  for (const auto& feed : feeds) feed->Deliver(publication);
  if (for_vehicle) link_.Deliver(publication);
}

}  // namespace sightline::service_internal
