// Finds the LiDARs of a bag that tf joins rigidly.
//
// A driver often publishes one sensor several times: as packets, as clouds, and as filtered clouds.
// Scans whose frames lie at the same place are one sensor's, and the rawest are played. Clouds in
// the vehicle's or the world's frame have been merged or moved, and are no sensor's own.

#ifndef SIGHTLINE_CLIENTS_RECORDINGS_ROS_BAG_SENSORS_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_ROS_BAG_SENSORS_H_

#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "clients/recordings/ros/bag_survey.h"

namespace sightline::internal {

// The scans of one topic in one frame.
struct BagSensor {
  const TopicSurvey* scans = nullptr;
  std::string name;  // From the frame. It suits Sensor.name, and is unique.
  Pose first_from_sensor;
};

struct BagSensors {
  std::vector<BagSensor> sensors;  // Up to kMaxSensors.
  std::vector<std::string> warnings;
};

// The sensors that share the topic of `first`, which stays the first.
BagSensors FindSensorsOnTopic(const BagSurvey& survey, const TopicSurvey& first);

// The sensors on all topics. A sensor's packets are preferred to its clouds if `is_decodable`. The
// highest sensor is the first, and among equals the first by topic.
BagSensors FindSensorsOnAllTopics(const BagSurvey& survey,
                                  absl::FunctionRef<bool(const TopicSurvey&)> is_decodable);

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_ROS_BAG_SENSORS_H_
