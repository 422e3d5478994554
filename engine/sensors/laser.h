#ifndef SIGHTLINE_ENGINE_SENSORS_LASER_H_
#define SIGHTLINE_ENGINE_SENSORS_LASER_H_

namespace sightline {

// Where one laser of a spinning head points. Only an HDL-64E has corrections and offsets.
struct Laser {
  double elevation_rad = 0;
  double rotation_rad = 0;  // Counter-clockwise from the head's bearing.
  // Added to the measured range: far away, and close by along the sensor's lateral and forward
  // axes. The last two are 0 where the unit has no two-point calibration.
  double range_correction_m = 0;
  double near_lateral_correction_m = 0;
  double near_forward_correction_m = 0;
  // Of the beam from the sensor's origin: up, and to the beam's left.
  double vertical_offset_m = 0;
  double horizontal_offset_m = 0;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_SENSORS_LASER_H_
