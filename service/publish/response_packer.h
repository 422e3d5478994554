#ifndef SIGHTLINE_SERVICE_PUBLISH_RESPONSE_PACKER_H_
#define SIGHTLINE_SERVICE_PUBLISH_RESPONSE_PACKER_H_

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "sightline/v1/results.pb.h"

namespace sightline::service_internal {

// Concatenates the pieces of a Publication into as few responses as the size limit allows, copying
// each byte once.
//
// A response is an IngestResponse or a SubscribeResponse that holds a ScanResult; the two have the
// same encoding. Each field of ScanResult occurs once in it, so readers need not merge fields.
class ResponsePacker {
 public:
  // `header` is an encoded v1::Header. It and all pieces must last until Finish. `envelope` holds
  // the other small fields that every part has.
  ResponsePacker(std::string_view header, v1::ScanResult envelope)
      : header_(header), envelope_(std::move(envelope)) {}

  // Starts a field of ScanResult, which is then present even if no piece is added to it.
  void BeginField(int field_number);
  // `piece` is an encoded message of the field's type, well under the size limit.
  void Add(std::string_view piece);

  std::vector<std::string> Finish() &&;

 private:
  struct Field {
    int number = 0;
    size_t bytes = 0;
    std::vector<std::string_view> pieces;
  };

  void EmitResponse(bool incomplete);

  std::string_view header_;
  v1::ScanResult envelope_;
  std::vector<Field> fields_;  // Of the response being built.
  size_t bytes_ = 0;           // The total size of the pieces in fields_.
  std::vector<std::string> responses_;
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_PUBLISH_RESPONSE_PACKER_H_
