#include "engine/engine.h"

#include <string>
#include <string_view>
#include <utility>

#include "engine/core/frame/stage_timer.h"
#include "engine/pipeline/pipeline.h"

namespace sightline {

absl::StatusOr<std::unique_ptr<Engine>> Engine::Create(const EngineOptions& options) {
  if (absl::Status status = options.Validate(); !status.ok()) return status;
  return std::unique_ptr<Engine>(new Engine(options));
}

Engine::Engine(const EngineOptions& options) : pipeline_(std::make_unique<Pipeline>(options)) {}

Engine::~Engine() = default;

absl::Status Engine::SetPaths(std::vector<Path> paths) {
  return pipeline_->SetPaths(std::move(paths));
}

absl::Status Engine::Process(const Scan& scan, const PoseBuffer& poses, Result* result) {
  return ProcessInPlaceOfFirst(0, scan, poses, result);
}

absl::Status Engine::ProcessInPlaceOfFirst(int sensor, const Scan& scan, const PoseBuffer& poses,
                                           Result* result) {
  if (absl::Status status = pipeline_->CheckInput(sensor, scan, poses); !status.ok()) return status;
  result->total_ns = WallTimeOf([&] { pipeline_->Process(sensor, scan, poses, result); });
  return absl::OkStatus();
}

absl::Status Engine::AddScan(int sensor, const Scan& scan, const PoseBuffer& poses,
                             Result* result) {
  if (absl::Status status = pipeline_->CheckAddedInput(sensor, scan, poses); !status.ok())
    return status;
  result->total_ns = WallTimeOf([&] { pipeline_->AddScan(sensor, scan, poses, result); });
  return absl::OkStatus();
}

absl::Status Engine::AddImage(const GreyImage& image, const PoseBuffer& poses) {
  return pipeline_->AddImage(image, poses);
}

void Engine::ClassifyPoints(const Scan& scan, std::vector<ClassifiedPoint>* points) const {
  pipeline_->ClassifyPoints(scan, points);
}

void Engine::ReleaseScan() { pipeline_->ReleaseScan(); }

std::string Engine::SaveState() const { return EncodeState(pipeline_->Save()); }

absl::Status Engine::RestoreState(std::string_view bytes) {
  absl::StatusOr<EngineState> state = DecodeState(bytes);
  return state.ok() ? pipeline_->Restore(*std::move(state)) : state.status();
}

}  // namespace sightline
