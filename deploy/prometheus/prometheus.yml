global:
  scrape_interval: 5s
  evaluation_interval: 15s

rule_files: [alerts.yaml]

scrape_configs:
  # The alerts and the dashboards find the servers by this job name.
  - job_name: sightline
    static_configs:
      - targets: ["sightline:9464"]
