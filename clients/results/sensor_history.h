#ifndef SIGHTLINE_CLIENTS_RESULTS_SENSOR_HISTORY_H_
#define SIGHTLINE_CLIENTS_RESULTS_SENSOR_HISTORY_H_

#include <cstdint>
#include <map>
#include <span>
#include <vector>

#include "sightline/v1/results.pb.h"

namespace sightline {

inline bool IsFault(v1::SensorCondition condition) {
  return condition != v1::SENSOR_CONDITION_UNSPECIFIED && condition != v1::SENSOR_CONDITION_OK &&
         condition != v1::SENSOR_CONDITION_AWAITED;
}

// False if there is only one sensor, and it is well.
inline bool IsWorthReporting(const google::protobuf::RepeatedPtrField<v1::SensorHealth>& sensors) {
  return sensors.size() > 1 || (!sensors.empty() && IsFault(sensors[0].condition()));
}

// How each sensor has fared over the results of a run.
class SensorHistory {
 public:
  struct Sensor {
    v1::SensorHealth last;
    std::map<v1::SensorCondition, uint64_t> faulty_results;
  };

  void Add(const v1::Header& header) {
    is_worth_reporting_ = is_worth_reporting_ || IsWorthReporting(header.sensors());
    sensors_.resize(header.sensors_size());
    for (int i = 0; i < header.sensors_size(); ++i) {
      sensors_[i].last = header.sensors(i);
      if (const v1::SensorCondition condition = header.sensors(i).condition(); IsFault(condition))
        ++sensors_[i].faulty_results[condition];
    }
  }

  // Empty if there is only one sensor, and it was always well.
  std::span<const Sensor> sensors() const {
    return is_worth_reporting_ ? sensors_ : std::span<const Sensor>();
  }

 private:
  std::vector<Sensor> sensors_;
  bool is_worth_reporting_ = false;
};

}  // namespace sightline

#endif  // SIGHTLINE_CLIENTS_RESULTS_SENSOR_HISTORY_H_
