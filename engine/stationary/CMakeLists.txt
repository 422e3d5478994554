sightline_library(sightline_stationary
  SOURCES beam_painter.cc block_grid.cc corridor_extractor.cc cross_section.cc fusion.cc
          going_map.cc grid_mapper.cc ground_texture.cc interval_map.cc layers.cc path_walker.cc
          return_painter.cc road_course.cc track_course.cc
  PUBLIC sightline_core)
