#ifndef SIGHTLINE_ENGINE_FRONTEND_GROUND_RING_SAMPLE_H_
#define SIGHTLINE_ENGINE_FRONTEND_GROUND_RING_SAMPLE_H_

namespace sightline {

// One of the ground returns that are taken along a ring, at an even spacing.
struct RingSample {
  float x;
  float y;
  float z;
  float range_m;
  float along_m;  // The distance along the ring.
  int column;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_FRONTEND_GROUND_RING_SAMPLE_H_
