sightline_test(frontend_test
  SOURCES offroad_stages_test.cc raster_clusterer_test.cc ray_caster_test.cc sweep_test.cc
          urban_stages_test.cc visibility_test.cc
  LIBRARIES sightline_frontend sightline_stationary)
