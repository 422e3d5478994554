#ifndef SIGHTLINE_TESTS_SERVICE_FAKE_STREAM_H_
#define SIGHTLINE_TESTS_SERVICE_FAKE_STREAM_H_

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "service/publish/outbox.h"

namespace sightline::service_internal {

// A receiver that reads only when it is told to.
class FakeStream : public Stream {
 public:
  void Send(std::string message) override { in_flight_ = std::move(message); }
  void End(const absl::Status& status) override { final_status_ = status; }

  // Completes writes until `outbox` has no more, and returns their messages.
  std::vector<std::string> ReadAll(Outbox* outbox) {
    std::vector<std::string> messages;
    while (in_flight_) {
      messages.push_back(*std::exchange(in_flight_, std::nullopt));
      outbox->OnWritten();
    }
    return messages;
  }

  const std::optional<absl::Status>& final_status() const { return final_status_; }

 private:
  std::optional<std::string> in_flight_;
  std::optional<absl::Status> final_status_;
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_TESTS_SERVICE_FAKE_STREAM_H_
