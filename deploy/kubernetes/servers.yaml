apiVersion: apps/v1
kind: Deployment
metadata:
  name: servers
spec:
  replicas: 2
  # A server goes only once its successor is ready, and the proxy has had time to find it.
  minReadySeconds: 40
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  selector:
    matchLabels: {app: sightline-server}
  template:
    metadata:
      labels: {app: sightline-server}
    spec:
      # On SIGTERM the server fails /readyz, finishes accepted work, and exits within 5 s.
      terminationGracePeriodSeconds: 10
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app: sightline-server}
      containers:
        - name: sightline
          image: sightline
          # As many threads as requested cores. There is no CPU limit, since throttling stalls scans.
          args: [serve, --config, /etc/sightline/config/sightline.yaml, --threads, "4"]
          resources:
            requests: {cpu: "4", memory: 4Gi}
            limits: {memory: 4Gi}
          ports:
            - {name: grpc, containerPort: 50051}
            - {name: metrics, containerPort: 9464}
          readinessProbe:
            httpGet: {path: /readyz, port: metrics}
            periodSeconds: 2
            timeoutSeconds: 2
          livenessProbe:
            httpGet: {path: /healthz, port: metrics}
            periodSeconds: 10
            timeoutSeconds: 5
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: config, mountPath: /etc/sightline/config, readOnly: true}
            - {name: credentials, mountPath: /etc/sightline/credentials, readOnly: true}
      volumes:
        - {name: config, configMap: {name: server-config}}
        - {name: credentials, secret: {secretName: server-credentials}}
---
# Its name resolves to the ready servers, for the proxy and for Prometheus.
apiVersion: v1
kind: Service
metadata:
  name: servers
spec:
  clusterIP: None
  selector: {app: sightline-server}
  ports:
    - {name: grpc, port: 50051, targetPort: grpc}
    - {name: metrics, port: 9464, targetPort: metrics}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: servers
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app: sightline-server}
---
# Calls come through the proxy only. Metrics, which have no access control, also go to `monitoring`.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: servers
spec:
  podSelector:
    matchLabels: {app: sightline-server}
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels: {app: sightline-proxy}
      ports: [{port: grpc}, {port: metrics}]
    - from:
        - namespaceSelector:
            matchLabels: {kubernetes.io/metadata.name: monitoring}
      ports: [{port: metrics}]
