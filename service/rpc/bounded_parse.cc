#include "service/rpc/bounded_parse.h"

#include <google/protobuf/io/coded_stream.h>
#include <google/protobuf/io/zero_copy_stream_impl_lite.h>
#include <google/protobuf/wire_format_lite.h>
#include <grpcpp/support/proto_buffer_reader.h>

#include <cstdint>
#include <optional>
#include <string>

#include "absl/strings/str_cat.h"
#include "service/ops/limits.h"

namespace sightline::service_internal {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::FieldDescriptor;
using google::protobuf::internal::WireFormatLite;
using google::protobuf::io::CodedInputStream;
using google::protobuf::io::CodedOutputStream;

// No message of the contract contains itself, so the recursion is as shallow as the contract.
// NOLINTNEXTLINE(misc-no-recursion)
bool CountIn(CodedInputStream* input, const Descriptor& type, int64_t limit, int64_t* count) {
  while (*count <= limit) {
    const uint32_t tag = input->ReadTag();
    if (tag == 0) return input->ConsumedEntireMessage();
    const FieldDescriptor* field = type.FindFieldByNumber(WireFormatLite::GetTagFieldNumber(tag));
    const WireFormatLite::WireType wire_type = WireFormatLite::GetTagWireType(tag);
    // The contract has no groups, and they could hide any number of fields.
    if (wire_type == WireFormatLite::WIRETYPE_START_GROUP) return false;
    if (wire_type != WireFormatLite::WIRETYPE_LENGTH_DELIMITED) {
      const bool overwrites =
          field != nullptr && !field->is_repeated() &&
          wire_type == WireFormatLite::WireTypeForFieldType(
                           static_cast<WireFormatLite::FieldType>(field->type()));
      *count += overwrites ? 0 : 1;
      if (!WireFormatLite::SkipField(input, tag)) return false;
      continue;
    }
    int bytes = 0;
    if (!input->ReadVarintSizeAsInt(&bytes)) return false;
    *count += field != nullptr && field->is_packable() ? bytes : 1;
    if (field == nullptr || field->message_type() == nullptr) {
      if (!input->Skip(bytes)) return false;
      continue;
    }
    const CodedInputStream::Limit outer = input->PushLimit(bytes);
    if (!CountIn(input, *field->message_type(), limit, count)) return false;
    input->PopLimit(outer);
  }
  return true;
}

// Copies an encoded message without its `bulk` messages, at any depth. Fails if it is malformed, or
// once the copy is larger than kMaxQueryBytes.
// NOLINTNEXTLINE(misc-no-recursion)
bool CopyWithout(CodedInputStream* input, const Descriptor& type, const Descriptor& bulk,
                 std::string* copy) {
  google::protobuf::io::StringOutputStream stream(copy);
  CodedOutputStream output(&stream);
  while (output.ByteCount() <= kMaxQueryBytes) {
    const uint32_t tag = input->ReadTag();
    if (tag == 0) return input->ConsumedEntireMessage();
    const FieldDescriptor* field = type.FindFieldByNumber(WireFormatLite::GetTagFieldNumber(tag));
    const Descriptor* nested = field != nullptr ? field->message_type() : nullptr;
    if (nested == nullptr ||
        WireFormatLite::GetTagWireType(tag) != WireFormatLite::WIRETYPE_LENGTH_DELIMITED) {
      if (!WireFormatLite::SkipField(input, tag, &output)) return false;
      continue;
    }
    int bytes = 0;
    if (!input->ReadVarintSizeAsInt(&bytes)) return false;
    if (nested == &bulk) {
      if (!input->Skip(bytes)) return false;
      continue;
    }
    const CodedInputStream::Limit outer = input->PushLimit(bytes);
    std::string inner;
    if (!CopyWithout(input, *nested, bulk, &inner)) return false;
    input->PopLimit(outer);
    WireFormatLite::WriteBytes(field->number(), inner, &output);
  }
  return false;
}

absl::Status QueryTooLarge(const grpc::ByteBuffer& bytes) {
  return absl::InvalidArgumentError(
      absl::StrCat("the request has ", bytes.Length(), " bytes, but may have ", kMaxQueryBytes));
}

absl::Status MalformedQuery() { return absl::InvalidArgumentError("the request is malformed"); }

}  // namespace

std::optional<int64_t> CountElements(grpc::ByteBuffer* bytes, const Descriptor& type,
                                     int64_t limit) {
  grpc::ProtoBufferReader reader(bytes);
  CodedInputStream input(&reader);
  int64_t count = 0;
  if (!reader.status().ok() || !CountIn(&input, type, limit, &count)) return std::nullopt;
  return count;
}

bool Parse(grpc::ByteBuffer* bytes, google::protobuf::Message* message) {
  bool parsed = false;
  if (grpc::ProtoBufferReader reader(bytes); reader.status().ok())
    parsed = message->ParseFromZeroCopyStream(&reader);
  bytes->Clear();
  return parsed;
}

absl::Status ParseQuery(grpc::ByteBuffer* bytes, google::protobuf::Message* message) {
  if (bytes->Length() > kMaxQueryBytes) return QueryTooLarge(*bytes);
  return Parse(bytes, message) ? absl::OkStatus() : MalformedQuery();
}

absl::StatusOr<bool> ParseQueryWithBulk(grpc::ByteBuffer* bytes, const Descriptor& bulk,
                                        int64_t max_elements, google::protobuf::Message* message) {
  std::string rest;
  bool whole = true;
  if (bytes->Length() > kMaxQueryBytes) {
    const Descriptor& type = *message->GetDescriptor();
    {
      grpc::ProtoBufferReader reader(bytes);
      CodedInputStream input(&reader);
      if (!reader.status().ok() || !CopyWithout(&input, type, bulk, &rest))
        return QueryTooLarge(*bytes);
    }
    const std::optional<int64_t> elements = CountElements(bytes, type, max_elements);
    if (!elements) return MalformedQuery();
    whole = *elements <= max_elements;
  }
  const bool parsed = whole ? Parse(bytes, message) : message->ParseFromString(rest);
  bytes->Clear();
  if (!parsed) return MalformedQuery();
  return whole;
}

}  // namespace sightline::service_internal
