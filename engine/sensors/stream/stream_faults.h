#ifndef SIGHTLINE_ENGINE_SENSORS_STREAM_STREAM_FAULTS_H_
#define SIGHTLINE_ENGINE_SENSORS_STREAM_STREAM_FAULTS_H_

namespace sightline {

// What was wrong with the stream of packets while a scan was assembled from it.
struct StreamFaults {
  bool time_unsure = false;    // A clock may have stepped, so the scan's time may be far off.
  bool sensors_mixed = false;  // The packets seem to come from several sensors.
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_SENSORS_STREAM_STREAM_FAULTS_H_
