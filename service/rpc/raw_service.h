#ifndef SIGHTLINE_SERVICE_RPC_RAW_SERVICE_H_
#define SIGHTLINE_SERVICE_RPC_RAW_SERVICE_H_

#include <grpcpp/impl/codegen/server_callback_handlers.h>
#include <grpcpp/impl/service_type.h>
#include <grpcpp/support/byte_buffer.h>
#include <grpcpp/support/server_callback.h>

#include <functional>
#include <string>
#include <utility>

#include "absl/status/status.h"

namespace sightline::service_internal {

using RawReactor = grpc::ServerBidiReactor<grpc::ByteBuffer, grpc::ByteBuffer>;

// A service whose methods all take and give streams of bytes. On the wire, a single message is a
// stream of one. For any other kind of method, gRPC would read and parse the request before the
// handler could check the caller's rights.
class RawService : public grpc::Service {
 public:
  // `path` is "/PACKAGE.SERVICE/METHOD", and must be a literal.
  void Add(const char* path, std::function<RawReactor*(grpc::CallbackServerContext*)> start) {
    using Method = grpc::internal::RpcServiceMethod;
    AddMethod(new Method(path, grpc::internal::RpcMethod::BIDI_STREAMING, nullptr));
    MarkMethodRawCallback(
        methods_++, new grpc::internal::CallbackBidiHandler<grpc::ByteBuffer, grpc::ByteBuffer>(
                        std::move(start)));
  }

 private:
  int methods_ = 0;
};

inline grpc::Status ToGrpc(const absl::Status& status) {
  // A status travels in a header, and clients refuse long ones.
  constexpr size_t kMaxMessageBytes = 1024;
  return {static_cast<grpc::StatusCode>(status.code()),
          std::string{status.message().substr(0, kMaxMessageBytes)}};
}

// Takes over the bytes without copying them.
inline grpc::ByteBuffer ToByteBuffer(std::string message) {
  auto* owner = new std::string(std::move(message));
  const grpc::Slice slice(
      owner->data(), owner->size(), [](void* text) { delete static_cast<std::string*>(text); },
      owner);
  return {&slice, 1};
}

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_RPC_RAW_SERVICE_H_
