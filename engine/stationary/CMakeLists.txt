sightline_library(sightline_stationary
  SOURCES
    camera/ground_projector.cc
    corridors/corridor_extractor.cc
    corridors/cost_map.cc
    corridors/cross_section.cc
    corridors/interval_map.cc
    corridors/path_walker.cc
    corridors/road_course.cc
    corridors/unpaved_course.cc
    grid/block_grid.cc
    grid/cell_witnesses.cc
    grid/fusion.cc
    grid/grid_mapper.cc
    grid/layers.cc
    grid/obstacle_painter.cc
  PUBLIC sightline_core)
