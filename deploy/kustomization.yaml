# Two servers behind a proxy. From the project's root:
#   deploy/make_credentials.sh deploy/credentials PUBLIC_HOST
#   kubectl apply -k deploy
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: sightline

resources:
  - kubernetes/namespace.yaml
  - kubernetes/servers.yaml
  - kubernetes/proxy.yaml

# Where your cluster finds the image that deploy/Dockerfile builds.
images:
  - {name: sightline, newName: sightline, newTag: 0.1.0}

# Generated names follow the content, so a change restarts the pods that use it.
configMapGenerator:
  - {name: server-config, files: [container/sightline.yaml]}
  - {name: proxy-config, files: [haproxy/haproxy.cfg]}
secretGenerator:
  - name: server-credentials
    files:
      - credentials/tls.crt
      - credentials/tls.key
      - credentials/operator.token
      - credentials/simulator.token
  - name: proxy-credentials
    files: [credentials/ca.crt, credentials/tls.crt, credentials/tls.key]
