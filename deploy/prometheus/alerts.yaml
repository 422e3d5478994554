# docs/operating.md says what to do about each alert.
groups:
  - name: sightline-servers
    rules:
      - alert: SightlineServerDown
        expr: up{job="sightline"} == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} does not answer."
      # With service discovery, a server that is gone has no `up` series.
      - alert: SightlineNoServer
        expr: absent(up{job="sightline"})
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: Prometheus knows of no server.
      - alert: SightlineServerRestarting
        expr: changes(sightline_process_start_time_seconds[15m]) > 2
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has started {{ $value }} times in 15 minutes."
      - alert: SightlineLatencyHigh
        expr: histogram_quantile(0.99, rate(sightline_scan_latency_seconds_bucket[2m])) > 0.1
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "The p99 latency of {{ $labels.instance }} is over 100 ms."
      - alert: SightlineResultsStale
        expr: |
          rate(sightline_stale_results_total[2m])
            > 0.01 * rate(sightline_result_age_seconds_count[2m])
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "Over 1 % of the live results of {{ $labels.instance }} are stale."
      - alert: SightlineSheddingScans
        expr: |
          sum without (reason) (rate(sightline_scans_dropped_total{reason="skipped"}[2m]))
            > 0.01 * rate(sightline_scans_processed_total[2m])
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} skips more than one scan for each 100 that it answers."
      - alert: SightlineSessionsNearLimit
        expr: sightline_sessions / sightline_sessions_limit > 0.9
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has over 90 % of the sessions that it allows."
      - alert: SightlineEngineFailed
        expr: increase(sightline_errors_total{reason="engine"}[10m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "A session's engine failed on {{ $labels.instance }}."
      - alert: SightlineCallsRefused
        expr: rate(sightline_errors_total{reason=~"unauthenticated|denied|limit"}[5m]) > 0.1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} keeps refusing calls: {{ $labels.reason }}."

  - name: sightline-vehicles
    rules:
      # Shorter than the server's idle timeout, which ends the session and its series.
      - alert: SightlineVehicleSilent
        expr: sightline_session_scan_age_seconds > 10
        for: 30s
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.session }} has a session, but no scan is answered."
      - alert: SightlineSensorFault
        expr: sightline_session_sensor_fault == 1
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "Sensor {{ $labels.sensor }} of {{ $labels.session }} is {{ $labels.fault }}."
      - alert: SightlineBadInput
        expr: rate(sightline_scans_dropped_total{reason=~"no_pose|bad_scan"}[2m]) > 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} drops vehicles' scans: {{ $labels.reason }}."
      - alert: SightlineSubscribersSlow
        expr: rate(sightline_missed_results_total[2m]) > 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Receivers on {{ $labels.instance }} read too slowly, and miss results."
