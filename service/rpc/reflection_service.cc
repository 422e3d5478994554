#include "service/rpc/reflection_service.h"

#include <google/protobuf/descriptor.h>
#include <google/protobuf/descriptor.pb.h>
#include <google/protobuf/empty.pb.h>
#include <google/protobuf/unknown_field_set.h>

#include <algorithm>
#include <cstdint>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "service/rpc/bounded_parse.h"
#include "service/rpc/raw_service.h"

namespace sightline::service_internal {
namespace {

using google::protobuf::DescriptorPool;
using google::protobuf::FileDescriptor;
using google::protobuf::UnknownField;
using google::protobuf::UnknownFieldSet;

// The field numbers of the protocol's request and response.
enum ReflectionQuestion : uint8_t {
  kFileByName = 3,
  kFileOfSymbol = 4,
  kExtensionsOfType = 6,
  kListServices = 7
};
enum ReflectionAnswer : uint8_t {
  kOriginalRequest = 2,
  kFiles = 4,
  kExtensions = 5,
  kServices = 6,
  kError = 7
};

std::string Field(int number, const std::string& bytes) {
  UnknownFieldSet fields;
  fields.AddLengthDelimited(number, bytes);
  std::string encoded;
  fields.SerializeToString(&encoded);
  return encoded;
}

std::string NotFoundAnswer() {
  constexpr char kCodeTag = 1 << 3;
  return Field(kError, std::string{kCodeTag, grpc::StatusCode::NOT_FOUND} + Field(2, "not found"));
}

// The file, followed by all that it imports.
std::string FilesAnswer(const FileDescriptor* first) {
  if (first == nullptr) return NotFoundAnswer();
  std::string encoded;
  std::vector<const FileDescriptor*> files = {first};
  for (size_t next = 0; next < files.size(); ++next) {
    const FileDescriptor& file = *files[next];
    google::protobuf::FileDescriptorProto description;
    file.CopyTo(&description);
    encoded += Field(1, description.SerializeAsString());
    for (int i = 0; i < file.dependency_count(); ++i) {
      if (std::count(files.begin(), files.end(), file.dependency(i)) == 0)
        files.push_back(file.dependency(i));
    }
  }
  return Field(kFiles, encoded);
}

std::string AnswerTo(const UnknownFieldSet& request) {
  const DescriptorPool& pool = *DescriptorPool::generated_pool();
  for (int i = 0; i < request.field_count(); ++i) {
    const UnknownField& field = request.field(i);
    if (field.type() != UnknownField::TYPE_LENGTH_DELIMITED) continue;
    const std::string& name = field.length_delimited();
    if (field.number() == kFileByName) return FilesAnswer(pool.FindFileByName(name));
    if (field.number() == kFileOfSymbol) return FilesAnswer(pool.FindFileContainingSymbol(name));
    if (field.number() == kExtensionsOfType && pool.FindMessageTypeByName(name) != nullptr)
      return Field(kExtensions, Field(1, name));
    if (field.number() == kListServices) {
      return Field(kServices, Field(1, Field(1, "grpc.health.v1.Health")) +
                                  Field(1, Field(1, "sightline.v1.Perception")));
    }
  }
  return NotFoundAnswer();
}

class ReflectionReactor final : public RawReactor {
 public:
  ReflectionReactor() { StartRead(&request_); }

  void OnReadDone(bool ok) override {
    if (!ok) return Finish(grpc::Status::OK);
    google::protobuf::Empty request;
    if (const absl::Status status = ParseQuery(&request_, &request); !status.ok())
      return Finish(ToGrpc(status));
    response_ = ToByteBuffer(Field(kOriginalRequest, request.SerializeAsString()) +
                             AnswerTo(request.GetReflection()->GetUnknownFields(request)));
    StartWrite(&response_);
  }
  void OnWriteDone(bool ok) override {
    ok ? StartRead(&request_) : Finish(grpc::Status::CANCELLED);
  }
  void OnDone() override { delete this; }

 private:
  grpc::ByteBuffer request_;
  grpc::ByteBuffer response_;
};

}  // namespace

std::unique_ptr<grpc::Service> MakeReflectionService() {
  auto service = std::make_unique<RawService>();
  service->Add("/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo",
               [](grpc::CallbackServerContext* /*context*/) { return new ReflectionReactor; });
  return service;
}

}  // namespace sightline::service_internal
