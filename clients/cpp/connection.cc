#include "clients/cpp/connection.h"

#include <grpcpp/create_channel.h>

#include <cstdint>
#include <thread>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "net/address.h"
#include "net/credentials.h"

namespace sightline::client::internal {
namespace {

// The longest name that any server accepts. The header is cut to it, so that an overlong name is
// refused by the server with a clear error, and not by the transport.
constexpr size_t kMaxRoutedNameBytes = 256;

std::string PercentEncoded(const std::string& text) {
  std::string encoded;
  for (const char byte : text) {
    if (absl::ascii_isalnum(byte) || absl::StrContains("-._~", byte)) {
      encoded += byte;
    } else {
      absl::StrAppendFormat(&encoded, "%%%02X", static_cast<uint8_t>(byte));
    }
  }
  return encoded;
}

bool UsesTls(const ClientOptions& options) {
  return options.tls || !options.tls_ca_file.empty() || !options.tls_cert_file.empty() ||
         !options.tls_key_file.empty() || !options.tls_server_name.empty();
}

absl::Status CheckToken(const std::string& address, const ClientOptions& options) {
  if (options.token.empty()) return absl::OkStatus();
  const auto parsed = net_internal::Address::Parse("server", address);
  if (UsesTls(options) || options.allow_insecure || (parsed.ok() && parsed->IsLoopback())) {
    return net_internal::ValidateToken(options.token);
  }
  return absl::InvalidArgumentError(
      absl::StrCat("the token would travel to ", address,
                   " unencrypted: use TLS, or allow_insecure (--allow-insecure)"));
}

// Whether the call failed on the way, and not by the server's answer.
bool NoServerAnswered(const grpc::Status& status, bool cancelled) {
  switch (status.error_code()) {
    case grpc::StatusCode::CANCELLED:  // As when the keepalive fails during a write.
      return !cancelled;
    case grpc::StatusCode::UNIMPLEMENTED:  // A proxy's 404, as while it has no route to a server.
      return status.error_message().empty() ||
             absl::StrContains(status.error_message(), "status: 404");
    default:
      return status.error_code() == grpc::StatusCode::UNAVAILABLE;
  }
}

}  // namespace

// gRPC reads its sockets only while some thread waits for it. Without this one, the answer to a
// keepalive ping would go unread while a session's handler is busy.
class Connection::Poller {
 public:
  ~Poller() { queue_.Shutdown(); }

 private:
  grpc::CompletionQueue queue_;
  std::jthread thread_{[this] {
    void* tag = nullptr;
    for (bool ok = false; queue_.Next(&tag, &ok);) {
    }
  }};
};

absl::StatusOr<std::shared_ptr<grpc::ChannelCredentials>> Connection::MakeCredentials(
    const std::string& address, const ClientOptions& options) {
  if (absl::Status status = CheckToken(address, options); !status.ok()) return status;
  if (!UsesTls(options)) return grpc::InsecureChannelCredentials();
  grpc::SslCredentialsOptions tls;
  if (!options.tls_ca_file.empty()) {
    const auto authorities = net_internal::ReadCertificates(options.tls_ca_file);
    if (!authorities.ok()) return authorities.status();
    tls.pem_root_certs = *authorities;
  }
  if (!options.tls_cert_file.empty() || !options.tls_key_file.empty()) {
    const auto identity = net_internal::ReadIdentity(options.tls_cert_file, options.tls_key_file);
    if (!identity.ok()) return identity.status();
    tls.pem_cert_chain = identity->certificates;
    tls.pem_private_key = identity->key;
  }
  return grpc::SslCredentials(tls);
}

Connection::Connection(std::string address, ClientOptions options,
                       std::shared_ptr<grpc::ChannelCredentials> credentials)
    : address_(std::move(address)),
      options_(std::move(options)),
      credentials_(std::move(credentials)) {
  static Mutex& mutex = *new Mutex;
  static std::weak_ptr<Poller>& shared = *new std::weak_ptr<Poller>;
  const MutexLock lock(&mutex);
  poller_ = shared.lock();
  if (poller_ == nullptr) shared = poller_ = std::make_shared<Poller>();
}

Connection::Connection(const std::shared_ptr<grpc::Channel>& channel)
    : address_("this process"), stub_(v1::Perception::NewStub(channel)) {}

std::shared_ptr<Connection::Stub> Connection::stub() {
  const MutexLock lock(&mutex_);
  if (stub_ != nullptr) return stub_;
  grpc::ChannelArguments arguments;
  // A web proxy from the environment would otherwise get even the calls to this machine.
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  // Each client has its own socket, and so its own flow control.
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  // Retrying a stream would keep copies of what was sent.
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
  const int keepalive_ms = static_cast<int>(1000 * options_.keepalive_s);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, keepalive_ms);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, keepalive_ms);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  // Despite its name, this is how long an attempt to connect may take.
  arguments.SetInt(GRPC_ARG_MIN_RECONNECT_BACKOFF_MS, 2 * keepalive_ms);
  if (!options_.tls_server_name.empty())
    arguments.SetSslTargetNameOverride(options_.tls_server_name);
  return stub_ =
             v1::Perception::NewStub(grpc::CreateCustomChannel(address_, credentials_, arguments));
}

std::unique_ptr<grpc::ClientContext> Connection::NewContext(const std::string& session) const {
  auto context = std::make_unique<grpc::ClientContext>();
  if (!options_.token.empty()) context->AddMetadata("authorization", "Bearer " + options_.token);
  if (!session.empty()) {
    context->AddMetadata("sightline-session",
                         PercentEncoded(session.substr(0, kMaxRoutedNameBytes)));
  }
  return context;
}

absl::Status Connection::OnCallEnded(const grpc::Status& status, const std::shared_ptr<Stub>& stub,
                                     bool cancelled) {
  std::string message = status.error_message();
  if (!NoServerAnswered(status, cancelled)) {
    // gRPC refuses an oversized request before the server sees it, so we add the name of the limit.
    const bool oversized = absl::StartsWith(message, "Received message larger than max");
    return {static_cast<absl::StatusCode>(status.error_code()),
            oversized ? message + ": see limits.max_message_bytes" : message};
  }
  if (status.error_code() == grpc::StatusCode::CANCELLED) message = "the connection broke off";
  if (status.error_code() == grpc::StatusCode::UNIMPLEMENTED)
    message = "something else does, such as a proxy without a route (HTTP 404)";
  const MutexLock lock(&mutex_);
  if (stub_ == stub && credentials_ != nullptr) stub_ = nullptr;
  return absl::UnavailableError(
      absl::StrCat("no server answers at ", address_,
                   UsesTls(options_) ? " with TLS: " : " without TLS: ", message));
}

}  // namespace sightline::client::internal
