#ifndef SIGHTLINE_CLIENTS_CPP_CONNECTION_H_
#define SIGHTLINE_CLIENTS_CPP_CONNECTION_H_

#include <grpcpp/channel.h>
#include <grpcpp/client_context.h>
#include <grpcpp/security/credentials.h>

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "clients/cpp/client_options.h"
#include "engine/core/mutex.h"
#include "sightline/v1/perception.grpc.pb.h"

namespace sightline::client::internal {

// The gRPC channel to one server, which all calls of a Client share. Thread-safe.
class Connection {
 public:
  using Stub = v1::Perception::Stub;

  static absl::StatusOr<std::shared_ptr<grpc::ChannelCredentials>> MakeCredentials(
      const std::string& address, const ClientOptions& options);

  Connection(std::string address, ClientOptions options,
             std::shared_ptr<grpc::ChannelCredentials> credentials);
  // Uses an existing channel that cannot break, such as an in-process one.
  explicit Connection(const std::shared_ptr<grpc::Channel>& channel);

  // Whether the server is in this process, where compression would only cost time.
  bool is_in_process() const { return credentials_ == nullptr; }
  const ClientOptions& options() const { return options_; }

  std::shared_ptr<Stub> stub();
  // Returns a call context with the token and, unless `session` is empty, the proxy's routing
  // header.
  std::unique_ptr<grpc::ClientContext> NewContext(const std::string& session) const;
  // Converts the final status of a call on `stub`, which this client may have `cancelled`. If no
  // server answered, the next call gets a new channel. That resolves the name again and connects at
  // once, without gRPC's own backoff.
  absl::Status OnCallEnded(const grpc::Status& status, const std::shared_ptr<Stub>& stub,
                           bool cancelled);

 private:
  class Poller;

  const std::string address_;
  const ClientOptions options_ = {};
  const std::shared_ptr<grpc::ChannelCredentials> credentials_;  // Null if the channel was given.
  std::shared_ptr<Poller> poller_;
  Mutex mutex_;
  std::shared_ptr<Stub> stub_ ABSL_GUARDED_BY(mutex_);
};

// Merges a result that comes in parts. Returns true if `response` is now complete, and false if it
// was added to `partial`.
template <typename Response>
bool JoinParts(Response* response, v1::ScanResult* partial) {
  if (!response->has_result()) return true;
  v1::ScanResult& result = *response->mutable_result();
  if (!result.incomplete() && !partial->incomplete()) return true;
  partial->clear_incomplete();
  partial->MergeFrom(result);
  if (partial->incomplete()) return false;
  result.Swap(partial);
  partial->Clear();
  return true;
}

}  // namespace sightline::client::internal

#endif  // SIGHTLINE_CLIENTS_CPP_CONNECTION_H_
