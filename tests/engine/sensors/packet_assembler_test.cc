#include "engine/sensors/packet_assembler.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>
#include <utility>

#include "tests/engine/sensors/made_packets.h"
#include "tests/support/bytes.h"

namespace sightline::test {
namespace {

// A head that turns at 10 Hz, faces forward at time 0, and has lasers 9 degrees to either side.
class PacketAssemblerTest : public ::testing::Test {
 protected:
  static constexpr int kPacketsPerTurn = 347;

  void Send(int first, int end, int blocks_per_firing = 2) {
    for (int index = first; index < end; ++index) {
      const int64_t time_us = index * 576 / blocks_per_firing;
      MadePacket packet(time_us * 0.0036, 0.1728, blocks_per_firing, time_us, 10);
      if (blocks_per_firing == 4) packet.SetEcho(2, 0, 20, 9);
      ASSERT_TRUE(assembler->Add(AsBytes(packet.bytes), 1000 * time_us).ok());
      TakeScans();
    }
  }

  void TakeScans() {
    for (Scan scan; assembler->TakeScan(&scan);) scans.push_back(std::move(scan));
  }

  int LostPackets() const {
    return std::accumulate(scans.begin(), scans.end(), 0,
                           [](int sum, const Scan& scan) { return sum + scan.lost_packets; });
  }

  std::unique_ptr<PacketAssembler> assembler =
      *PacketAssembler::Create("HDL-64E", MakeCalibration(9));
  std::vector<Scan> scans;
};

TEST_F(PacketAssemblerTest, CutsBehindAndSortsBeamsIntoColumnsByTheirOwnAzimuth) {
  Send(100, 600);
  ASSERT_EQ(scans.size(), 1);
  const Scan& scan = scans[0];
  EXPECT_NEAR(ToSeconds(scan.start_time()), 0.05, 1e-4);
  EXPECT_NEAR(ToSeconds(scan.end_time()), 0.15, 1e-4);
  EXPECT_TRUE(std::ranges::is_sorted(scan.column_time));
  EXPECT_EQ(scan.lost_packets, 0);

  int filled = 0;
  double worst_columns = 0;
  for (int cell = 0; cell < scan.cells(); ++cell) {
    if (!scan.HasReturn(cell)) continue;
    ++filled;
    const int column = cell / scan.rings;
    const double centre_rad = scan.cut_azimuth_rad + (column + 0.5) * scan.azimuth_step_rad();
    const double error_rad = WrapAngle(std::atan2(scan.y[cell], scan.x[cell]) - centre_rad);
    worst_columns = std::max(worst_columns, std::abs(error_rad / scan.azimuth_step_rad()));
  }
  EXPECT_LE(worst_columns, 1.51);
  EXPECT_GT(filled, 0.97 * scan.cells());
  EXPECT_NEAR(scan.cell_of_input.size(), 64 * 0.1 / 48e-6, 64);
  EXPECT_NEAR(filled, scan.cell_of_input.size(), 64);
}

TEST_F(PacketAssemblerTest, CutsWhereItIsTold) {
  assembler = *PacketAssembler::Create("HDL-64E", MakeCalibration(9), {.cut_azimuth_rad = kPi / 2});
  Send(200, 700);
  ASSERT_EQ(scans.size(), 1);
  EXPECT_NEAR(ToSeconds(scans[0].start_time()), 0.075, 1e-4);
  EXPECT_GT(scans[0].y[scans[0].CellAt(3, 63)] + scans[0].y[scans[0].CellAt(4, 63)], 9.9);
  EXPECT_FALSE(PacketAssembler::Create("HDL-64E", MakeCalibration(), {NAN}).ok());
}

TEST_F(PacketAssemblerTest, CountsLostPacketsOnBothSidesOfTheCut) {
  Send(100, 500);
  Send(540, 900);
  ASSERT_EQ(scans.size(), 2);
  EXPECT_EQ(LostPackets(), 40);
  EXPECT_NEAR(scans[0].lost_packets, 21, 1);
  EXPECT_NEAR(ToSeconds(scans[0].end_time()), 0.15, 1e-4);
}

TEST_F(PacketAssemblerTest, TellsByTheClockThatWholeTurnsWereLost) {
  Send(100, 300);
  Send(300 + 2 * kPacketsPerTurn, 1300);
  ASSERT_EQ(scans.size(), 2);
  EXPECT_NEAR(LostPackets(), 2 * kPacketsPerTurn, 2);
  EXPECT_NEAR(ToSeconds(scans[1].end_time()), 0.35, 1e-4);
}

TEST_F(PacketAssemblerTest, LosesNothingToADuplicateOrALatePacket) {
  Send(100, 300);
  Send(299, 300);
  Send(301, 305);
  Send(300, 301);
  Send(305, 600);
  ASSERT_EQ(scans.size(), 1);
  EXPECT_EQ(LostPackets(), 0);
  EXPECT_NEAR(scans[0].cell_of_input.size(), 64 * 0.1 / 48e-6, 64);
}

TEST_F(PacketAssemblerTest, StartsAgainWhenTimeGoesBack) {
  Send(100 + 20 * kPacketsPerTurn, 600 + 20 * kPacketsPerTurn);
  Send(100, 600);
  ASSERT_EQ(scans.size(), 2);
  EXPECT_NEAR(ToSeconds(scans[1].end_time()), 0.15, 1e-4);
  EXPECT_EQ(LostPackets(), 0);
}

TEST_F(PacketAssemblerTest, FlushesATurnOnlyIfHalfOfItCame) {
  for (const auto& [end, expected_scans] : {std::pair{300, 0}, {400, 1}}) {
    Send(170, end);
    assembler->Flush();
    TakeScans();
    EXPECT_EQ(scans.size(), expected_scans);
  }
}

TEST_F(PacketAssemblerTest, ReusedMemoryShowsNothingOfAFormerScan) {
  // A third of a turn is lost, and the stream ends within another.
  const auto send_all = [this](bool recycle) {
    for (int index = 100; index < 1100; ++index) {
      Scan former;
      if (recycle && index % 50 == 0) {
        former.Reset(2500, 64, 1);
        std::ranges::fill(former.x, 7);
        std::ranges::fill(former.intensity, 7);
        assembler->Recycle(former);
      }
      if (index < 600 || index > 720) Send(index, index + 1);
    }
    assembler->Flush();
    TakeScans();
    assembler = *PacketAssembler::Create("HDL-64E", MakeCalibration(9));
    return std::exchange(scans, {});
  };
  const std::vector<Scan> fresh = send_all(false);
  const std::vector<Scan> reused = send_all(true);
  ASSERT_EQ(fresh.size(), 3);
  ASSERT_EQ(reused.size(), 3);
  for (int i = 0; i < fresh.size(); ++i) {
    EXPECT_TRUE(reused[i].x == fresh[i].x);
    EXPECT_TRUE(reused[i].intensity == fresh[i].intensity);
    EXPECT_TRUE(reused[i].cell_of_input == fresh[i].cell_of_input);
  }
}

TEST_F(PacketAssemblerTest, KeepsASecondEchoBehindTheFirst) {
  Send(300, 1100, /*blocks_per_firing=*/4);
  ASSERT_EQ(scans.size(), 1);
  const Scan& scan = scans[0];
  ASSERT_EQ(scan.slices, 2);
  int second_echoes = 0;
  for (int column = 0; column < scan.columns; ++column) {
    const int second = scan.CellAt(column, 63, 1);
    if (!scan.HasReturn(second)) continue;
    ++second_echoes;
    EXPECT_NEAR(scan.x[second], 2 * scan.x[scan.CellAt(column, 63, 0)], 1e-3);
  }
  EXPECT_NEAR(second_echoes, 2 * kPacketsPerTurn, 2);
}

}  // namespace
}  // namespace sightline::test
