#ifndef SIGHTLINE_ENGINE_SENSORS_LASER_H_
#define SIGHTLINE_ENGINE_SENSORS_LASER_H_

namespace sightline {

// The calibration of one laser of a spinning sensor. Only an HDL-64E has range corrections and
// offsets.
struct Laser {
  double elevation_rad = 0;
  double rotation_rad = 0;  // The azimuth offset, counter-clockwise from the head's azimuth.
  // Added to the measured range. The first holds at long range, and the other two at short range,
  // along the sensor's y and x axes. Those two are 0 without a two-point calibration.
  double range_correction_m = 0;
  double near_lateral_correction_m = 0;
  double near_forward_correction_m = 0;
  // The offset of the beam from the sensor's origin: upwards, and to the beam's left.
  double vertical_offset_m = 0;
  double horizontal_offset_m = 0;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_SENSORS_LASER_H_
