#ifndef SIGHTLINE_ENGINE_MOVABLE_TRACKS_OBJECT_CLASSIFIER_H_
#define SIGHTLINE_ENGINE_MOVABLE_TRACKS_OBJECT_CLASSIFIER_H_

#include <array>

#include "engine/movable/object.h"

namespace sightline {

struct Size {
  double length_m = 0;
  double width_m = 0;
  double height_m = 0;
};

// A small member of the class. It stands in for a dimension that has not been seen whole.
Size UsualSize(ObjectClass object_class);

constexpr bool HasWheels(ObjectClass object_class) { return object_class >= ObjectClass::kCyclist; }

// Guesses a track's class from its size and speed in each scan, and keeps the most frequent of the
// recent guesses.
class ObjectClassifier {
 public:
  // `seen` is along and across the direction of travel; `speed_mps` is 0 until that is known.
  void Update(const Size& seen, double speed_mps);
  ObjectClass object_class() const { return class_; }
  // Whether nearly all of the last ten guesses were "pedestrian".
  bool surely_pedestrian() const {
    return votes_[static_cast<int>(ObjectClass::kPedestrian)] > 4.5F;
  }

  template <typename Archive>
  void Serialize(Archive& archive) {
    archive(top_speed_mps_, votes_, class_);
  }

 private:
  double top_speed_mps_ = 0;
  std::array<float, 5> votes_ = {};  // By ObjectClass.
  ObjectClass class_ = ObjectClass::kUnknown;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_MOVABLE_TRACKS_OBJECT_CLASSIFIER_H_
