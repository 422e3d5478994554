sightline_test(preprocessing_test
  SOURCES offroad_stages_test.cc preprocessing_test.cc raster_clusterer_test.cc
  LIBRARIES sightline_preprocessing)
