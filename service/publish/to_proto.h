// Converts the engine's results to Protobuf messages.

#ifndef SIGHTLINE_SERVICE_PUBLISH_TO_PROTO_H_
#define SIGHTLINE_SERVICE_PUBLISH_TO_PROTO_H_

#include <span>

#include "engine/result.h"
#include "sightline/v1/results.pb.h"

namespace sightline::service_internal {

// Converts an engine enum to the Protobuf enum that has the same values after an UNSPECIFIED zero.
template <typename ProtoEnum, typename EngineEnum>
constexpr ProtoEnum ToProtoEnum(EngineEnum value) {
  return static_cast<ProtoEnum>(static_cast<int>(value) + 1);
}

void Write(const Pose& pose, v1::Pose* message);
// `time` is that of the object's scan.
void Write(const Object& object, TimeNs time, v1::Object* message);
void Write(const Corridor& corridor, v1::Corridor* message);
void Write(std::span<const ClassifiedPoint> points, v1::PointChunk* message);
void Write(const Result& result, v1::ScanFigures* message);
void Write(const Result& result, v1::TravelableArea* message);
// Compresses `layers` of the block, in the order given.
void Write(const GridBlock& block, std::span<const Layer> layers, v1::Tile* message);

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_PUBLISH_TO_PROTO_H_
