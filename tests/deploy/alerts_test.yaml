# For `promtool test rules`. In each case, server a has the fault and server b stays just short of it.
rule_files: [../../deploy/prometheus/alerts.yaml]
evaluation_interval: 30s

tests:
  - interval: 30s
    input_series:
      - {series: 'up{instance="a", job="sightline"}', values: 1 0 0 0 0 1}
      - {series: 'up{instance="b", job="sightline"}', values: 1 1 1 0 1 1}
    alert_rule_test:
      - {alertname: SightlineServerDown, eval_time: 1m}
      - alertname: SightlineServerDown
        eval_time: 90s
        exp_alerts:
          - exp_labels: {severity: critical, instance: a, job: sightline}
            exp_annotations: {summary: "a does not answer."}
      - {alertname: SightlineServerDown, eval_time: 150s}

  - interval: 30s
    input_series:
      - {series: 'up{instance="a", job="sightline"}', values: 1 1 stale}
    alert_rule_test:
      - {alertname: SightlineNoServer, eval_time: 90s}
      - alertname: SightlineNoServer
        eval_time: 2m
        exp_alerts:
          - exp_labels: {severity: critical, job: sightline}
            exp_annotations: {summary: "Prometheus knows of no server."}

  - interval: 30s
    input_series:
      - {series: 'sightline_process_start_time_seconds{instance="a"}', values: 1 2 3 4x40}
      - {series: 'sightline_process_start_time_seconds{instance="b"}', values: 1 2 3x40}
    alert_rule_test:
      - {alertname: SightlineServerRestarting, eval_time: 1m}
      - alertname: SightlineServerRestarting
        eval_time: 2m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: "a has started 3 times in 15 minutes."}
      - {alertname: SightlineServerRestarting, eval_time: 18m}

  - interval: 30s
    input_series:
      - {series: 'sightline_scan_latency_seconds_bucket{instance="a", le="0.1"}', values: 0+980x20}
      - {series: 'sightline_scan_latency_seconds_bucket{instance="a", le="0.15"}', values: 0+1000x20}
      - {series: 'sightline_scan_latency_seconds_bucket{instance="a", le="+Inf"}', values: 0+1000x20}
      - {series: 'sightline_scan_latency_seconds_bucket{instance="b", le="0.1"}', values: 0+995x20}
      - {series: 'sightline_scan_latency_seconds_bucket{instance="b", le="0.15"}', values: 0+1000x20}
      - {series: 'sightline_scan_latency_seconds_bucket{instance="b", le="+Inf"}', values: 0+1000x20}
    alert_rule_test:
      - {alertname: SightlineLatencyHigh, eval_time: 4m}
      - alertname: SightlineLatencyHigh
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: critical, instance: a}
            exp_annotations: {summary: "The p99 latency of a is over 100 ms."}

  - interval: 30s
    input_series:
      - {series: 'sightline_stale_results_total{instance="a"}', values: 0+20x20}
      - {series: 'sightline_result_age_seconds_count{instance="a"}', values: 0+1000x20}
      - {series: 'sightline_stale_results_total{instance="b"}', values: 0+5x20}
      - {series: 'sightline_result_age_seconds_count{instance="b"}', values: 0+1000x20}
    alert_rule_test:
      - {alertname: SightlineResultsStale, eval_time: 1m}
      - alertname: SightlineResultsStale
        eval_time: 4m
        exp_alerts:
          - exp_labels: {severity: critical, instance: a}
            exp_annotations: {summary: "Over 1 % of the live results of a are stale."}

  - interval: 30s
    input_series:
      - {series: 'sightline_scans_dropped_total{instance="a", reason="skipped"}', values: 0+20x20}
      - {series: 'sightline_scans_processed_total{instance="a"}', values: 0+1000x20}
      - {series: 'sightline_scans_dropped_total{instance="b", reason="skipped"}', values: 0+5x20}
      - {series: 'sightline_scans_dropped_total{instance="b", reason="no_pose"}', values: 0+500x20}
      - {series: 'sightline_scans_processed_total{instance="b"}', values: 0+1000x20}
    alert_rule_test:
      - {alertname: SightlineSheddingScans, eval_time: 4m}
      - alertname: SightlineSheddingScans
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: critical, instance: a}
            exp_annotations: {summary: "a skips more than one scan for each 100 that it answers."}

  - interval: 30s
    input_series:
      - {series: 'sightline_sessions{instance="a"}', values: 91x20}
      - {series: 'sightline_sessions_limit{instance="a"}', values: 100x20}
      - {series: 'sightline_sessions{instance="b"}', values: 90x20}
      - {series: 'sightline_sessions_limit{instance="b"}', values: 100x20}
    alert_rule_test:
      - {alertname: SightlineSessionsNearLimit, eval_time: 4m}
      - alertname: SightlineSessionsNearLimit
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: "a has over 90 % of the sessions that it allows."}

  - interval: 30s
    input_series:
      - {series: 'sightline_errors_total{instance="a", reason="engine"}', values: 0 0 1x30}
      - {series: 'sightline_errors_total{instance="b", reason="idle"}', values: 0+1x30}
    alert_rule_test:
      - {alertname: SightlineEngineFailed, eval_time: 30s}
      - alertname: SightlineEngineFailed
        eval_time: 2m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a, reason: engine}
            exp_annotations: {summary: "A session's engine failed on a."}
      - {alertname: SightlineEngineFailed, eval_time: 12m}

  - interval: 30s
    input_series:
      - {series: 'sightline_errors_total{instance="a", reason="denied"}', values: 0+30x30}
      - {series: 'sightline_errors_total{instance="b", reason="denied"}', values: 0+2x30}
    alert_rule_test:
      - {alertname: SightlineCallsRefused, eval_time: 9m}
      - alertname: SightlineCallsRefused
        eval_time: 13m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a, reason: denied}
            exp_annotations: {summary: "a keeps refusing calls: denied."}

  - interval: 30s
    input_series:
      - {series: 'sightline_session_scan_age_seconds{instance="a", session="van-1"}', values: 0 30 60 90 stale}
      - {series: 'sightline_session_scan_age_seconds{instance="b", session="van-2"}', values: 0 0 20 0 0}
    alert_rule_test:
      - {alertname: SightlineVehicleSilent, eval_time: 30s}
      - alertname: SightlineVehicleSilent
        eval_time: 1m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a, session: van-1}
            exp_annotations: {summary: "van-1 has a session, but no scan is answered."}
      - {alertname: SightlineVehicleSilent, eval_time: 2m}

  - interval: 30s
    input_series:
      - {series: 'sightline_scans_dropped_total{instance="a", reason="no_pose"}', values: 0+300x20}
      - {series: 'sightline_scans_dropped_total{instance="b", reason="bad_scan"}', values: 0+20x20}
    alert_rule_test:
      - {alertname: SightlineBadInput, eval_time: 4m}
      - alertname: SightlineBadInput
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a, reason: no_pose}
            exp_annotations: {summary: "a drops vehicles' scans: no_pose."}

  - interval: 30s
    input_series:
      - {series: 'sightline_missed_results_total{instance="a"}', values: 0+300x30}
      - {series: 'sightline_missed_results_total{instance="b"}', values: 0+20x30}
    alert_rule_test:
      - {alertname: SightlineSubscribersSlow, eval_time: 9m}
      - alertname: SightlineSubscribersSlow
        eval_time: 12m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: "Receivers on a read too slowly, and miss results."}

  - interval: 30s
    input_series:
      - {series: 'sightline_session_sensor_fault{session="van", sensor="left", fault="covered"}', values: 0 1 1 1 1}
      - {series: 'sightline_session_sensor_fault{session="van", sensor="roof", fault="silent"}', values: 0 1 0 1 0}
    alert_rule_test:
      - {alertname: SightlineSensorFault, eval_time: 1m}
      - alertname: SightlineSensorFault
        eval_time: 2m
        exp_alerts:
          - exp_labels: {severity: warning, session: van, sensor: left, fault: covered}
            exp_annotations: {summary: "Sensor left of van is covered."}
