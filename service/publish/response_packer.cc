#include "service/publish/response_packer.h"

#include <google/protobuf/io/coded_stream.h>

#include <array>
#include <utility>

#include "engine/core/check.h"
#include "service/ops/limits.h"
#include "sightline/v1/perception.pb.h"

namespace sightline::service_internal {
namespace {

constexpr int kResultField = v1::SubscribeResponse::kResultFieldNumber;
static_assert(kResultField == v1::IngestResponse::kResultFieldNumber);

// An upper bound for the header, the scalar fields and all tags and lengths.
constexpr size_t kEnvelopeBytes = 2048;

// The tag and length that come before a nested message.
std::string Prefix(int field_number, size_t bytes) {
  using google::protobuf::io::CodedOutputStream;
  constexpr uint32_t kLengthDelimited = 2;
  std::array<uint8_t, 10> prefix;
  uint8_t* end =
      CodedOutputStream::WriteTagToArray(field_number << 3 | kLengthDelimited, prefix.data());
  end = CodedOutputStream::WriteVarint32ToArray(bytes, end);
  return {prefix.data(), end};
}

}  // namespace

void ResponsePacker::BeginField(int field_number) { fields_.push_back({.number = field_number}); }

void ResponsePacker::Add(std::string_view piece) {
  SIGHTLINE_CHECK(!fields_.empty());
  if (bytes_ + piece.size() > kMaxResponseBytes - kEnvelopeBytes) {
    const int field_number = fields_.back().number;
    EmitResponse(/*incomplete=*/true);
    BeginField(field_number);
  }
  fields_.back().pieces.push_back(piece);
  fields_.back().bytes += piece.size();
  bytes_ += piece.size();
}

std::vector<std::string> ResponsePacker::Finish() && {
  EmitResponse(/*incomplete=*/false);
  return std::move(responses_);
}

void ResponsePacker::EmitResponse(bool incomplete) {
  envelope_.set_incomplete(incomplete);
  const std::string tail = envelope_.SerializeAsString();
  fields_.insert(fields_.begin(), {v1::ScanResult::kHeaderFieldNumber, header_.size(), {header_}});

  size_t bytes = tail.size();
  for (const Field& field : fields_)
    bytes += Prefix(field.number, field.bytes).size() + field.bytes;
  std::string& response = responses_.emplace_back(Prefix(kResultField, bytes));
  response.reserve(response.size() + bytes);
  for (const Field& field : fields_) {
    response += Prefix(field.number, field.bytes);
    for (const std::string_view piece : field.pieces) response += piece;
  }
  response += tail;

  fields_.clear();
  bytes_ = 0;
}

}  // namespace sightline::service_internal
