# A server with a simulated fleet, Prometheus and Grafana. From the project's root:
#   deploy/make_credentials.sh deploy/credentials
#   docker compose -f deploy/compose.yaml up --build

x-confined: &confined
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-sightline: &sightline
  <<: *confined
  build: {context: .., dockerfile: deploy/Dockerfile}

services:
  sightline:
    <<: *sightline
    ports: ["${SIGHTLINE_PUBLISH:-127.0.0.1}:50051:50051"]
    volumes: ["./container/sightline.yaml:/etc/sightline/sightline.yaml:ro"]
    secrets:
      - {source: tls_crt, target: /etc/sightline/credentials/tls.crt}
      - {source: tls_key, target: /etc/sightline/credentials/tls.key}
      - {source: operator_token, target: /etc/sightline/credentials/operator.token}
      - {source: simulator_token, target: /etc/sightline/credentials/simulator.token}
    stop_grace_period: 10s

  fleet:
    <<: *sightline
    entrypoint: [sightline-load]
    command:
      - --server=sightline:50051
      - --tls-ca=/run/secrets/ca_crt
      - --token-file=/run/secrets/simulator_token
      - --vehicles=${SIGHTLINE_VEHICLES:-3}
      - --subscribers=2
      - --seconds=86400
      - --wait
    secrets: [ca_crt, simulator_token]
    healthcheck: {disable: true}
    depends_on:
      sightline: {condition: service_healthy}

  prometheus:
    <<: *confined
    image: prom/prometheus:v2.53.4
    # It has no access control, so only Grafana reaches it.
    volumes:
      - ./prometheus:/etc/prometheus:ro
      - prometheus_data:/prometheus

  grafana:
    <<: *confined
    image: grafana/grafana:11.6.0
    ports: ["127.0.0.1:3000:3000"]
    environment:
      GF_SECURITY_ADMIN_PASSWORD__FILE: /run/secrets/grafana_password
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/fleet.json
      GF_ANALYTICS_REPORTING_ENABLED: "false"
    secrets: [grafana_password]
    tmpfs: [/tmp]
    volumes:
      - ./grafana/provisioning/dashboards:/etc/grafana/provisioning/dashboards:ro
      - ./grafana/provisioning/datasources:/etc/grafana/provisioning/datasources:ro
      - ./grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana_data:/var/lib/grafana
    depends_on: [prometheus]

secrets:
  ca_crt: {file: credentials/ca.crt}
  tls_crt: {file: credentials/tls.crt}
  tls_key: {file: credentials/tls.key}
  operator_token: {file: credentials/operator.token}
  simulator_token: {file: credentials/simulator.token}
  grafana_password: {file: credentials/grafana.password}

volumes:
  prometheus_data:
  grafana_data:
