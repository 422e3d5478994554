sightline_library(sightline_movable
  SOURCES box_measurement.cc carriageway_candidates.cc hypothesis_builder.cc life_cycle.cc
          motion_filter.cc motion_models.cc object_classifier.cc occlusion.cc region_tracking.cc
          roadside_contact.cc roadside_map.cc shape_fit.cc shape_templates.cc track.cc
          track_output.cc tracker.cc travelable_area.cc
  PUBLIC sightline_core Eigen3::Eigen)
