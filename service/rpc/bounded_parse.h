#ifndef SIGHTLINE_SERVICE_RPC_BOUNDED_PARSE_H_
#define SIGHTLINE_SERVICE_RPC_BOUNDED_PARSE_H_

#include <google/protobuf/message.h>
#include <grpcpp/support/byte_buffer.h>

#include <cstdint>
#include <optional>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

namespace sightline::service_internal {

// Counts the elements of an encoded message without parsing it: nested messages, strings, list
// entries and unknown fields. An empty element takes 2 bytes on the wire and up to 100 in memory,
// so a limit on bytes alone bounds nothing.
//
// Stops counting above `limit`. Returns nullopt for a malformed message, and for one that nests
// more deeply than any of ours.
std::optional<int64_t> CountElements(grpc::ByteBuffer* bytes,
                                     const google::protobuf::Descriptor& type, int64_t limit);

// Empties `bytes`.
bool Parse(grpc::ByteBuffer* bytes, google::protobuf::Message* message);

// Parses a request other than a vehicle's. Fails if it is malformed, or larger than kMaxQueryBytes.
absl::Status ParseQuery(grpc::ByteBuffer* bytes, google::protobuf::Message* message);

// As ParseQuery, for a request that may hold long lists of `bulk` messages. Those do not count
// towards its size. If it has over `max_elements`, they are left out, and the result is false.
absl::StatusOr<bool> ParseQueryWithBulk(grpc::ByteBuffer* bytes,
                                        const google::protobuf::Descriptor& bulk,
                                        int64_t max_elements, google::protobuf::Message* message);

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_RPC_BOUNDED_PARSE_H_
