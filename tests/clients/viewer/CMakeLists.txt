sightline_node_test(Viewer.Page page_test.js)
sightline_test(viewer_test SOURCES viewer_test.cc LIBRARIES sightline_viewer)
