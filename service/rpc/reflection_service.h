#ifndef SIGHTLINE_SERVICE_RPC_REFLECTION_SERVICE_H_
#define SIGHTLINE_SERVICE_RPC_REFLECTION_SERVICE_H_

#include <memory>

namespace grpc {
class Service;
}  // namespace grpc

namespace sightline::service_internal {

// gRPC's reflection service, version v1alpha, which tools such as grpcurl use. It needs no token.
// The library's own would parse whatever anyone sends, at many times its size in memory.
std::unique_ptr<grpc::Service> MakeReflectionService();

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_RPC_REFLECTION_SERVICE_H_
