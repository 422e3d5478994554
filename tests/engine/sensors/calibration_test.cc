// Hesai's CSV and Ouster's JSON, and choosing among calibrations.

#include <gmock/gmock.h>

#include <string>
#include <vector>

#include "engine/sensors/hesai/hesai_calibration.h"
#include "engine/sensors/ouster/ouster_metadata.h"
#include "engine/sensors/packet_assembler.h"
#include "engine/sensors/velodyne/velodyne_calibration.h"
#include "tests/support/made_sensors.h"

namespace sightline::test {
namespace {

using ::testing::HasSubstr;

TEST(HesaiCalibrationTest, ReadsATableHoweverItWasSaved) {
  for (const char* text :
       {"Laser id,Elevation,Azimuth\n1,14.5,-1.25\n2,-3,0\n", "\uFEFF1,14.5,-1.25\r\n\r\n2,-3,0",
        "Unit 12 of 2021;;\rCHANNEL;ELEVATION;AZIMUTH\r2;-3;0;\r1;14,5;-1,25\r;;\r",
        "\"1\",\"14,5\",\"\u22121,25\"\n# 2 is low\n2, -3, 0\n",
        "channel\tazimuth\televation\tnote\n1\t-1.25\t14.5\tok\n2\t0\t-3\tok\n"}) {
    const absl::StatusOr<std::vector<Laser>> lasers = ParseHesaiCalibration(text);
    ASSERT_TRUE(lasers.ok()) << text << lasers.status();
    ASSERT_EQ(lasers->size(), 2);
    EXPECT_DOUBLE_EQ(lasers->front().elevation_rad, Radians(14.5));
    EXPECT_DOUBLE_EQ(lasers->front().rotation_rad, Radians(1.25));
  }
}

TEST(HesaiCalibrationTest, NamesTheLineAndTheCause) {
  const auto error = [](const char* text) {
    return ParseHesaiCalibration(text).status().ToString();
  };
  EXPECT_THAT(error("Channel,fire time\n1,6"), HasSubstr("line 2: there are 2 values"));
  EXPECT_THAT(error("1,14,5,-1,25"), HasSubstr("line 1: there are 5 values"));
  EXPECT_THAT(error("1,1,0\n\n2,x,0"), HasSubstr("line 3: \"x\" is not a number"));
  EXPECT_THAT(error("1,nan,0"), HasSubstr("not an elevation"));
  EXPECT_THAT(error("1,1,0\n1,2,0"), HasSubstr("listed twice"));
  EXPECT_THAT(error("1,1,0\n3,2,0"), HasSubstr("channel 2 is missing"));
  EXPECT_THAT(error("hello"), HasSubstr("no channels"));
}

TEST(OusterMetadataTest, ReadsBothLayouts) {
  for (const char* text :
       {R"({"beam_altitude_angles": [2, -2], "beam_azimuth_angles": [3, 1], "prod_line": "OS-0-32",
            "lidar_mode": "2048x10", "prod_sn": "77"})",
        R"({"beam_intrinsics": {"beam_altitude_angles": [2, -2], "beam_azimuth_angles": [3, 1],
            "lidar_origin_to_beam_origin_mm": 27.67}, "config_params": {"lidar_mode": "2048x10"},
            "lidar_data_format": "error: Command not recognized.", "sensor_info": {"prod_sn": 77}})"}) {
    const absl::StatusOr<internal::OusterMetadata> metadata = internal::ParseOusterMetadata(text);
    ASSERT_TRUE(metadata.ok()) << metadata.status();
    EXPECT_STREQ(metadata->profile->name, "LEGACY");
    EXPECT_EQ(metadata->columns_per_turn, 2048);
    EXPECT_EQ(metadata->serial_number, 77);
    EXPECT_DOUBLE_EQ(metadata->beam_outward_m, 0.02767);
    EXPECT_DOUBLE_EQ(metadata->lasers.at(0).rotation_rad, Radians(-3));
  }
}

TEST(OusterMetadataTest, NamesTheKeyAndTheCause) {
  const auto error = [](const std::string& more) {
    return internal::ParseOusterMetadata(
               R"({"beam_altitude_angles": [2], "beam_azimuth_angles": [3],)" + more)
        .status()
        .ToString();
  };
  EXPECT_THAT(error("\n\"fps\": "), HasSubstr("line 2: the JSON is broken"));
  EXPECT_THAT(error(R"("udp_profile_lidar": "RGB"})"), HasSubstr("must be one of LEGACY"));
  EXPECT_THAT(error(R"("pixels_per_column": 64})"), HasSubstr("64 pixels a column have 1"));
  EXPECT_THAT(error(R"("columns_per_frame": 2000000000})"),
              HasSubstr("columns_per_frame has 2e+09"));
  EXPECT_THAT(error(R"("column_window": [0]})"), HasSubstr("list of 2 numbers"));
}

TEST(VelodyneXmlTest, LeavesOutPaddingAndNumbers128LasersByOrder) {
  const auto parse = [](int entries, int enabled, int id_step) {
    std::string switches;
    std::string points;
    for (int i = 0; i < entries; ++i) {
      switches += i < enabled ? "<item>1</item>" : "<item>0</item>";
      points += "<item><px><id_>" + std::to_string(i * id_step) + "</id_></px></item>";
    }
    return ParseVelodyneCalibration("<boost_serialization><DB><enabled_>" + switches +
                                    "</enabled_><points_>" + points +
                                    "</points_></DB></boost_serialization>")
        .value()
        .lasers.size();
  };
  EXPECT_EQ(parse(64, 16, 1), 16);
  EXPECT_EQ(parse(64, 63, 1), 64);
  EXPECT_EQ(parse(128, 128, 0), 128);
}

TEST(SensorIdentityTest, SaysWhichFileAModelNeeds) {
  EXPECT_THAT(MissingCalibrationMessage("HDL-64E S3"), HasSubstr("db.xml"));
  EXPECT_THAT(MissingCalibrationMessage("OS1"), HasSubstr("JSON"));
  EXPECT_THAT(MissingCalibrationMessage("PandarXT-32M2X"), HasSubstr("XT32M2X needs"));
  EXPECT_EQ(MissingCalibrationMessage("VLP-16"), "");

  const auto assembler = PacketAssembler::Create("", "").value();
  for (int index = 0; index < 2; ++index) {
    EXPECT_THAT(assembler->Add(BytesOf(MadeSensorNamed("XT32").Packet(index, 1)), 0).ToString(),
                HasSubstr("CSV"));
  }
}

TEST(SensorIdentityTest, TellsAnEarlyVlp16FromAnHdl32eByItsPace) {
  std::vector<std::string> packets;
  for (const char* expected : {"", "VLP-16"}) {
    packets.push_back(MadeSensorNamed("VLP-16").Packet(packets.size(), 1));
    packets.back().back() = 0x21;
    EXPECT_EQ(DetectModel(packets), expected);
  }
}

TEST(SensorIdentityTest, RejectsTheCalibrationOfAnotherModelOrUnit) {
  const auto fits = [](const char* name, const std::string& text) {
    const MadeSensor& sensor = MadeSensorNamed(name);
    return CalibrationFits(sensor.model, text, BytesOf(sensor.Packet(0, 1)));
  };
  const std::string xt32 = MadeSensorNamed("XT32").Calibration();
  EXPECT_TRUE(fits("XT32", xt32));
  EXPECT_FALSE(fits("XT32M2X", xt32));
  EXPECT_FALSE(fits("VLP-32C", MadeSensorNamed("HDL-32E").Calibration()));
  const std::string ouster = MadeSensorNamed("RNG15_RFL8_NIR8").Calibration();
  EXPECT_TRUE(fits("RNG15_RFL8_NIR8", ouster));
  EXPECT_FALSE(fits("LEGACY", ouster));
  EXPECT_FALSE(fits("RNG15_RFL8_NIR8", R"({"prod_sn": "5",)" + ouster.substr(1)));
}

TEST(OusterMetadataTest, TheHeaderTypeSaysWhereTheSerialNumberIs) {
  const MadeSensor& sensor = MadeSensorNamed("RNG15_RFL8_NIR8");
  std::string packet = sensor.Packet(0, 1);
  packet[11] = 5;
  const auto fits = [&](const std::string& header_type) {
    return CalibrationFits("Ouster",
                           R"({"prod_sn": "5", "header_type": ")" + header_type + "\"," +
                               sensor.Calibration().substr(1),
                           BytesOf(packet));
  };
  EXPECT_TRUE(fits("FUSA"));
  EXPECT_FALSE(fits("STANDARD"));
}

TEST(HesaiModelTest, TheSequenceNumberMayBeLeftOut) {
  for (const char* model : {"Pandar64", "XT32", "XT32M2X", "QT64"}) {
    std::string packet = MadeSensorNamed(model).Packet(0, 1);
    packet.resize(packet.size() - 4);
    EXPECT_EQ(DetectModel({&packet, 1}), model);
    EXPECT_TRUE(CalibrationFits(model, MadeSensorNamed(model).Calibration(), BytesOf(packet)));
  }
}

}  // namespace
}  // namespace sightline::test
