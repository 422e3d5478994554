// The server's configuration. The comments on the fields, here and in the engine's options, become
// the reference in docs/configuration.md.

#ifndef SIGHTLINE_SERVICE_OPS_SERVER_OPTIONS_H_
#define SIGHTLINE_SERVICE_OPS_SERVER_OPTIONS_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/core/option.h"
#include "engine/engine_options.h"

namespace sightline {

struct MetricsOptions {
  // HOST:PORT for /metrics, /healthz and /readyz; empty for none. Port 0 takes a free one.
  std::string listen;
  // Allows an address other than loopback. The pages are plain HTTP, and show session names.
  bool allow_remote = false;
  // Only this many sessions, the oldest, get per-session series.
  int max_sessions_shown = 100;

  OptionList List();
};

struct LogOptions {
  std::string level = "info";   // info, warning or off.
  std::string format = "json";  // json or text. Either way an entry is one line on standard error.

  OptionList List();
};

struct TlsOptions {
  std::string cert_file;  // The server's certificate chain in PEM. Turns TLS on.
  std::string key_file;   // Its private key in PEM, without a passphrase.
  // Turns mutual TLS on: every client needs a certificate from an authority in this file.
  std::string client_ca_file;

  OptionList List();
};

struct Limits {
  int max_sessions = 256;                 // The most sessions, open or interrupted.
  int max_subscribers = 16'384;           // The most subscribers of all sessions together.
  int max_subscribers_per_session = 256;  // The most subscribers of one session name.
  int max_message_bytes = 16 << 20;       // The size of the largest request.
  // The most points in one cloud. A 128-ring sensor with 2,048 columns and two returns has 524,288.
  int max_points_per_scan = 800'000;
  int max_paths = 64;             // The most paths of one vehicle or subscriber.
  int max_path_points = 100'000;  // The most points in all of those paths.
  int max_name_bytes = 128;       // The longest session name, path id or sensor model.
  // The most cells in one session's grid: its side in cells, squared.
  int max_grid_cells = 1'000'000;
  // The most bytes of unconfirmed results that are kept so that a replay can resume. Beyond this,
  // the oldest are dropped.
  int max_resume_bytes = 64 << 20;
  // The most nested messages, strings and list entries in one request. Each takes up to 100 bytes
  // once it is parsed. Paths within max_path_points always pass.
  int max_message_elements = 250'000;
  // The memory that all sessions and subscribers may need together. Beyond it, new ones are
  // refused. 0 gives 1,024 for each thread and at least 2,048, within three quarters of what the
  // machine or the cgroup has.
  int max_memory_mib = 0;
  // The most that one session's engine may need for each of its LiDARs. A scan that needs more is
  // dropped. An HDL-64E takes 30.
  int max_session_memory_mib = 256;
  // The most bytes of large results, such as points, on their way to subscribers. When it is
  // reached, those that have read nothing for 2 s are cut off.
  int max_unsent_bytes = 96 << 20;
  // While a scan takes longer than this, spare threads serve the sessions whose scans do not.
  double time_slice_s = 0.03;
  // The most clusters of a scan that may be road users. The farthest others count as obstacles. A
  // busy street has some 300.
  int max_tracked_clusters = 1024;
  // The most readings of the grid for all corridors of a scan, and again for each subscriber's own.
  // Beyond it they end early. A default corridor takes 100,000.
  int max_corridor_samples = 12'000'000;

  OptionList List();
};

// What a bearer token allows.
struct Token {
  std::string name;  // Identifies the token in logs and errors.
  std::string secret;
  bool may_ingest = false;
  bool may_subscribe = false;
  bool may_list = false;
  std::vector<std::string> sessions;  // Session names, in which * matches any text.
};

struct ServerOptions {
  // HOST:PORT for gRPC. Port 0 takes a free one.
  std::string listen = "127.0.0.1:50051";
  // The threads that the engines of all sessions share; 0 for one per core.
  int threads = 0;
  // Allows an address other than loopback without TLS and access control.
  bool allow_insecure = false;
  // How long a stopping server continues to process the scans that it has accepted.
  double drain_timeout_s = 3;
  // A quiet connection is pinged this often, and dropped if an answer takes as long again.
  double keepalive_s = 10;
  // How long a session whose connection was lost waits for its vehicle.
  double resume_grace_s = 30;
  // A session ends once its vehicle has neither sent nor read anything for this long.
  double idle_timeout_s = 120;
  // A live result is flagged as stale if its scan ended longer ago than this, unless its receiver
  // gives another time.
  double stale_after_s = 0.5;
  // A result waits at most this long for a scan of another sensor that should have ended with it. A
  // scan that comes later counts in the next result.
  double max_sensor_wait_s = 0.03;

  MetricsOptions metrics;
  LogOptions log;
  TlsOptions tls;
  Limits limits;
  EngineOptions engine;  // The defaults of every session.

  std::vector<Token> tokens;  // With none, every caller may do everything.

  // Every option with its key in the configuration file, except the tokens.
  OptionList List();
  // Checks everything that can be checked without opening a port.
  absl::Status Validate() const;
};

}  // namespace sightline

#endif  // SIGHTLINE_SERVICE_OPS_SERVER_OPTIONS_H_
