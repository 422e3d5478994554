add_test(NAME RealData.MeetsItsScores
  COMMAND /usr/bin/python3 ${CMAKE_CURRENT_SOURCE_DIR}/score_test.py $<TARGET_FILE:sightline>
          ${PROJECT_SOURCE_DIR}/../shared/tools/score.py)
set_tests_properties(RealData.MeetsItsScores PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 900)

add_test(NAME RealData.EvaluateAgreesWithTheScorer
  COMMAND /usr/bin/python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/evaluate_test.py $<TARGET_FILE:sightline>
          ${PROJECT_SOURCE_DIR}/../shared/tools/score.py)
set_tests_properties(RealData.EvaluateAgreesWithTheScorer PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 900)

sightline_test(driven_path_test
  SOURCES camera_test.cc driven_path_test.cc
  LIBRARIES sightline_engine sightline_recordings sightline_sensors)

sightline_test(real_lane_hazards_test
  SOURCES lane_hazards_test.cc
  LIBRARIES sightline_recordings sightline_test_support)

add_test(NAME RealData.ConvertAgreesWithTheReferenceDecoders
  COMMAND /usr/bin/python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/packets_test.py $<TARGET_FILE:sightline>
          ${PROJECT_SOURCE_DIR}/../shared/tools/score.py)
set_tests_properties(RealData.ConvertAgreesWithTheReferenceDecoders
  PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 900)

add_test(NAME RealData.ConvertAgreesWithNebulaOnItsBags
  COMMAND /usr/bin/python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/nebula_bags_test.py $<TARGET_FILE:sightline>
          ${PROJECT_SOURCE_DIR}/../shared/tools/score.py)
set_tests_properties(RealData.ConvertAgreesWithNebulaOnItsBags
  PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 900)

add_test(NAME RealData.EveryRecordingReplays
  COMMAND /usr/bin/python3 ${CMAKE_CURRENT_SOURCE_DIR}/recordings_test.py $<TARGET_FILE:sightline>)
set_tests_properties(RealData.EveryRecordingReplays PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 900)

add_test(NAME RealData.TheOrderOfPointsKeepsTheGround
  COMMAND /usr/bin/python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/point_order_test.py $<TARGET_FILE:sightline>
          ${PROJECT_SOURCE_DIR}/../shared/tools/score.py)
set_tests_properties(RealData.TheOrderOfPointsKeepsTheGround
  PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 900)

add_test(NAME RealData.OffroadFindsTheGround
  COMMAND /usr/bin/python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/offroad_test.py $<TARGET_FILE:sightline>
          ${PROJECT_SOURCE_DIR}/../shared/tools/score.py)
set_tests_properties(RealData.OffroadFindsTheGround PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 900)

add_test(NAME RealData.CompressionKeepsTheResults
  COMMAND /usr/bin/python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/compression_test.py $<TARGET_FILE:sightline>
          ${PROJECT_SOURCE_DIR}/../shared/tools/score.py)
# It is the longest test, so its cost makes it start first.
set_tests_properties(RealData.CompressionKeepsTheResults
  PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 900 COST 1000)

add_test(NAME RealData.RigsTrackLikeTheRoofSensor
  COMMAND /usr/bin/python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/rig_test.py $<TARGET_FILE:sightline>
          ${PROJECT_SOURCE_DIR}/../shared/tools/score.py)
set_tests_properties(RealData.RigsTrackLikeTheRoofSensor
  PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 900 COST 500)

add_test(NAME RealData.CalibrateFindsTheTiltOfSideSensors
  COMMAND /usr/bin/python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/calibrate_test.py $<TARGET_FILE:sightline>
          ${PROJECT_SOURCE_DIR}/../shared/tools/score.py)
set_tests_properties(RealData.CalibrateFindsTheTiltOfSideSensors
  PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 900)
