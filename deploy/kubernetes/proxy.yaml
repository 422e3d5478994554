apiVersion: apps/v1
kind: Deployment
metadata:
  name: proxy
spec:
  # Two proxies would not share their tables, and could part a vehicle from its subscribers.
  replicas: 1
  strategy: {type: Recreate}
  selector:
    matchLabels: {app: sightline-proxy}
  template:
    metadata:
      labels: {app: sightline-proxy}
    spec:
      # Streams have no end to wait for.
      terminationGracePeriodSeconds: 1
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 99
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: haproxy
          image: haproxy:2.6
          env:
            - name: NAMESPACE
              valueFrom:
                fieldRef: {fieldPath: metadata.namespace}
            - {name: SIGHTLINE_SERVERS_NAME, value: servers.$(NAMESPACE).svc.cluster.local}
          resources:
            requests: {cpu: "1", memory: 1Gi}
            limits: {memory: 1Gi}
          ports:
            - {name: grpc, containerPort: 50051}
          readinessProbe:
            tcpSocket: {port: grpc}
            periodSeconds: 2
          livenessProbe:
            tcpSocket: {port: grpc}
          securityContext:
            capabilities: {drop: [ALL]}
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
          volumeMounts:
            - {name: config, mountPath: /usr/local/etc/haproxy, readOnly: true}
            - {name: credentials, mountPath: /etc/sightline/credentials, readOnly: true}
      volumes:
        - {name: config, configMap: {name: proxy-config}}
        - {name: credentials, secret: {secretName: proxy-credentials}}
---
# What clients connect to. For vehicles outside the cluster, make its type LoadBalancer.
apiVersion: v1
kind: Service
metadata:
  name: sightline
spec:
  selector: {app: sightline-proxy}
  ports:
    - {name: grpc, port: 50051, targetPort: grpc}
