#ifndef SIGHTLINE_SERVICE_SESSION_H_
#define SIGHTLINE_SERVICE_SESSION_H_

#include <memory>
#include <vector>

#include "engine/engine.h"
#include "service/backend.h"
#include "service/feed.h"
#include "service/inbox.h"
#include "service/intake.h"
#include "service/session_report.h"

namespace sightline::service_internal {

// One vehicle's session: requests go through its intake and its engine, and results out to its
// receivers. It knows nothing of threads or gRPC; IngestDriver calls it, one thread at a time.
class Session {
 public:
  // Responses for the vehicle go to `outbox`. A session that opened must be ended.
  static absl::StatusOr<std::unique_ptr<Session>> Open(const v1::IngestRequest& first_request,
                                                       const std::shared_ptr<Outbox>& outbox,
                                                       Backend* backend);
  void End(const absl::Status& status) { report_.End(status); }

  // Accept and EndInput need WantsInput.
  bool WantsInput() const { return intake_.WantsInput(); }
  void Accept(const Request& request);
  void EndInput() { intake_.EndInput(); }

  // Processes and publishes one scan, if one is due, and brings the report up to date.
  void Advance();
  bool HasDueScan() const { return intake_.HasDueScan(); }

 private:
  Session(const SessionSetup& setup, std::unique_ptr<PacketAssembler> assembler,
          std::unique_ptr<Engine> engine, const std::shared_ptr<Outbox>& outbox, Backend* backend);

  void SetPaths(const v1::PathSet& message);
  void Process(const Intake::DueScan& due);
  void WarnAboutResult(const v1::Header& header);
  v1::Header MakeHeader(const Intake::DueScan& due) const;
  void Publish(const v1::Header& header, const Scan& scan);

  Directory* directory_;
  SessionReport report_;
  Intake intake_;
  std::unique_ptr<Engine> engine_;
  std::shared_ptr<Feed> vehicle_feed_;
  v1::EpochCause epoch_cause_ = v1::EPOCH_CAUSE_SESSION_OPENED;
  Result result_;
  std::vector<ClassifiedPoint> points_;
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_SESSION_H_
