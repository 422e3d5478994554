// Statistics of the errors in position, heading, velocity and size of matched objects.

#ifndef SIGHTLINE_CLIENTS_EVALUATION_STATE_ERRORS_H_
#define SIGHTLINE_CLIENTS_EVALUATION_STATE_ERRORS_H_

#include <array>
#include <vector>

#include "clients/evaluation/reported.h"
#include "clients/evaluation/truth.h"

namespace sightline::eval {

// The errors of one state, each as reported minus true.
struct Distribution {
  // These need at least one sample.
  double Mean() const;
  double MeanAbsolute() const;
  // The absolute error that this share of the samples does not exceed.
  double AbsoluteQuantile(double share) const;

  const char* name;  // With its unit.
  std::vector<double> samples;
};

struct StateErrors {
  void Add(const TrueObject& truth, const ReportedObject& reported);
  std::array<const Distribution*, 7> All() const {
    return {&x_m, &y_m, &corner_m, &heading_deg, &velocity_mps, &length_m, &width_m};
  }

  // Of the centre, along the sensor's axes.
  Distribution x_m = {"x_m"};
  Distribution y_m = {"y_m"};
  // From the true corner that is nearest to the sensor to the closest reported one.
  Distribution corner_m = {"corner_m"};
  Distribution heading_deg = {"heading_deg"};
  // The length of the difference.
  Distribution velocity_mps = {"velocity_mps"};
  // Only where the result says that both ends were seen.
  Distribution length_m = {"length_m"};
  Distribution width_m = {"width_m"};
};

}  // namespace sightline::eval

#endif  // SIGHTLINE_CLIENTS_EVALUATION_STATE_ERRORS_H_
