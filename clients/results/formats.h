// Formats one scan's part of each result file. Text output ends with a line break.

#ifndef SIGHTLINE_CLIENTS_RESULTS_FORMATS_H_
#define SIGHTLINE_CLIENTS_RESULTS_FORMATS_H_

#include <string>

#include "absl/status/statusor.h"
#include "engine/core/pose.h"
#include "sightline/v1/results.pb.h"

namespace sightline::internal {

inline constexpr char kObjectsHeader[] =
    "scan,time,id,class,motion,x,y,z,yaw,length,width,height,vx,vy,existence,measured,"
    "length_bounded,width_bounded\n";

// "car" for "OBJECT_CLASS_CAR". A value from a newer server, which has no name here, is unknown.
std::string LastWord(const std::string& enum_name);

// A row for each object, in the sensor's frame at the scan's end.
std::string FormatObjects(const v1::ScanResult& result);

// The 3x4 matrix, row by row.
std::string FormatPose(const Pose& pose);

// Protobuf's JSON form, on one line.
absl::StatusOr<std::string> FormatJson(const google::protobuf::Message& message);

// Appends a little-endian uint32 for each point: SemanticKITTI's class, and the cluster above it.
absl::Status AppendLabels(const v1::PointChunk& chunk, std::string* labels);

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RESULTS_FORMATS_H_
