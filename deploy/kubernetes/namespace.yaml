apiVersion: v1
kind: Namespace
metadata:
  name: sightline
  labels:
    pod-security.kubernetes.io/enforce: restricted
