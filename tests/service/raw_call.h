#ifndef SIGHTLINE_TESTS_SERVICE_RAW_CALL_H_
#define SIGHTLINE_TESTS_SERVICE_RAW_CALL_H_

#include <grpcpp/create_channel.h>
#include <grpcpp/generic/generic_stub.h>

#include <future>
#include <memory>
#include <string>

#include "absl/status/statusor.h"

namespace sightline::test {

inline std::shared_ptr<grpc::Channel> ChannelTo(const std::string& address) {
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  return grpc::CreateCustomChannel(address, grpc::InsecureChannelCredentials(), arguments);
}

// Calls any method with one encoded request, and returns its one encoded response.
inline absl::StatusOr<std::string> RawCall(const std::string& address, const std::string& method,
                                           const std::string& request) {
  grpc::GenericStub stub(ChannelTo(address));
  grpc::ClientContext context;
  grpc::Slice slice(request);
  const grpc::ByteBuffer sent(&slice, 1);
  grpc::ByteBuffer received;
  const auto done = std::make_shared<std::promise<grpc::Status>>();
  stub.UnaryCall(&context, method, {}, &sent, &received,
                 [done](const grpc::Status& status) { done->set_value(status); });
  grpc::Status status = done->get_future().get();
  if (status.ok()) status = received.DumpToSingleSlice(&slice);
  if (status.ok()) return std::string(slice.begin(), slice.end());
  return absl::Status(static_cast<absl::StatusCode>(status.error_code()), status.error_message());
}

}  // namespace sightline::test

#endif  // SIGHTLINE_TESTS_SERVICE_RAW_CALL_H_
