#include "clients/recordings/packets/capture.h"

#include <algorithm>
#include <array>
#include <utility>

#include "absl/strings/str_cat.h"
#include "clients/recordings/packets/pcap_file.h"
#include "clients/recordings/packets/sensor_setup.h"
#include "clients/recordings/queued_recording.h"
#include "clients/recordings/text/text_file.h"

namespace sightline {
namespace internal {
namespace {

namespace fs = std::filesystem;

std::string DescribeIncomplete(const PcapReader& reader) {
  return absl::StrCat(reader.incomplete_datagrams(),
                      " datagrams lack a fragment or were cut short by the capture's snap length");
}

class Capture final : public QueuedRecording {
 public:
  Capture(RecordingInfo info, PcapReader reader, FoundSensor sensor)
      : QueuedRecording(std::move(info)), reader_(std::move(reader)), sensor_(std::move(sensor)) {}

 private:
  absl::StatusOr<bool> Advance() override {
    Datagram datagram;
    absl::StatusOr<bool> more = reader_.Next(&datagram);
    if (more.value_or(false)) {
      if (sensor_.Sent(datagram)) QueuePacket(std::move(datagram.packet));
    } else if (reader_.incomplete_datagrams() > 0) {
      Warn(DescribeIncomplete(reader_));
    }
    return more;
  }

  PcapReader reader_;
  FoundSensor sensor_;
};

absl::StatusOr<FoundSensor> FindSensor(const fs::path& path, const std::string& choice) {
  absl::StatusOr<PcapReader> reader = PcapReader::Open(path);
  if (!reader.ok()) return reader.status();
  SensorSurvey survey(choice);
  Datagram datagram;
  absl::StatusOr<bool> more;
  while (!survey.done() && (more = reader->Next(&datagram)).value_or(false)) survey.Add(datagram);

  absl::StatusOr<FoundSensor> sensor = survey.Choose();
  if (sensor.ok()) return sensor;
  std::string cause(sensor.status().message());
  if (absl::IsNotFound(sensor.status())) {
    if (!more.ok()) return more.status();
    if (reader->incomplete_datagrams() > 0) cause += "; " + DescribeIncomplete(*reader);
  }
  return FileError(path, cause);
}

}  // namespace

bool IsCapture(const fs::path& path) {
  // pcap with microseconds and with nanoseconds, in both byte orders, and pcapng.
  constexpr std::array kMagics = {"\xD4\xC3\xB2\xA1", "\xA1\xB2\xC3\xD4", "\x4D\x3C\xB2\xA1",
                                  "\xA1\xB2\x3C\x4D", "\n\r\r\n"};
  return std::ranges::count(kMagics, ReadFileStart(path, 4)) > 0;
}

absl::StatusOr<std::unique_ptr<Recording>> OpenCapture(const fs::path& path,
                                                       const RecordingOptions& options) {
  absl::StatusOr<FoundSensor> sensor = FindSensor(path, options.sensor);
  if (!sensor.ok()) return sensor.status();
  RecordingInfo info = {.name = ToSessionName(path.stem()),
                        .description = "packet capture",
                        .mount_known = false,
                        .has_poses = false};
  const absl::Status status = SetUpSensor(sensor->sample, {.recording = path}, options, &info);
  if (!status.ok()) return FileError(path, status.message());
  absl::StatusOr<PcapReader> reader = PcapReader::Open(path);
  if (!reader.ok()) return reader.status();
  return std::make_unique<Capture>(std::move(info), *std::move(reader), *std::move(sensor));
}

}  // namespace internal

std::vector<std::string> SendersInCapture(const std::filesystem::path& path) {
  if (!internal::IsCapture(path)) return {};
  absl::StatusOr<internal::PcapReader> reader = internal::PcapReader::Open(path);
  if (!reader.ok()) return {};
  internal::SensorSurvey survey("");
  for (internal::Datagram datagram; !survey.done() && reader->Next(&datagram).value_or(false);)
    survey.Add(datagram);
  return survey.Senders();
}

}  // namespace sightline
