#include "engine/movable/tracks/object_classifier.h"

#include <algorithm>

namespace sightline {
namespace {

ObjectClass Guess(const Size& seen, double top_speed_mps) {
  constexpr double kRunningMps = 3.2;
  constexpr double kCyclingMps = 12;
  constexpr double kHandlebarsM = 1.2;
  const double longest_m = std::max(seen.length_m, seen.width_m);
  if (top_speed_mps == 0) return ObjectClass::kUnknown;
  if (longest_m > 7.5 || (seen.height_m > 3 && longest_m > 2)) return ObjectClass::kTruck;
  if (longest_m > 2.8) return ObjectClass::kCar;
  if (top_speed_mps > kCyclingMps) return ObjectClass::kCar;
  if (seen.width_m > kHandlebarsM) {
    // At low speed, the rear of a car looks like people who walk side by side.
    return top_speed_mps > kRunningMps || seen.width_m > 1.55 ? ObjectClass::kCar
                                                              : ObjectClass::kUnknown;
  }
  if (seen.height_m < 0.9 || seen.height_m > 2.4) return ObjectClass::kUnknown;
  if (top_speed_mps > kRunningMps || (seen.length_m > 1.5 && top_speed_mps > 2)) {
    return ObjectClass::kCyclist;
  }
  return seen.length_m < 1.5 ? ObjectClass::kPedestrian : ObjectClass::kUnknown;
}

}  // namespace

Size UsualSize(ObjectClass object_class) {
  switch (object_class) {
    case ObjectClass::kPedestrian:
      return {0.6, 0.6, 1.6};
    case ObjectClass::kCyclist:
      return {1.7, 0.6, 1.6};
    case ObjectClass::kCar:
      return {4.0, 1.65, 1.4};
    case ObjectClass::kTruck:
      return {7.0, 2.3, 3.0};
    case ObjectClass::kUnknown:
      break;
  }
  return {0.3, 0.3, 0.3};
}

void ObjectClassifier::Update(const Size& seen, double speed_mps) {
  constexpr float kVoteKept = 0.85F;
  // A noisy estimate must not make a walker a cyclist for good.
  constexpr double kTopSpeedKept = 0.9;
  if (speed_mps > 0) {
    top_speed_mps_ =
        std::max(speed_mps, HasWheels(class_) && speed_mps < 2 ? top_speed_mps_
                                                               : kTopSpeedKept * top_speed_mps_);
  }
  const ObjectClass guess = Guess(seen, top_speed_mps_);
  for (float& vote : votes_) vote *= kVoteKept;
  votes_[static_cast<int>(guess)] += guess == ObjectClass::kUnknown ? 0.2F : 1.0F;
  class_ =
      static_cast<ObjectClass>(std::max_element(votes_.begin(), votes_.end()) - votes_.begin());
}

}  // namespace sightline
