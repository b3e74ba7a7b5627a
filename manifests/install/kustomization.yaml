# Hookwright without Helm: one replica with SQLite, for all namespaces. Set the image and the public URL below, then:
#   kubectl apply -k manifests/install
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../../crds
  - namespace.yaml
  - hookwright.yaml
images:
  - name: hookwright
    newName: registry.example.com/hookwright
patches:
  - target: { kind: StatefulSet }
    patch: |
      - op: add
        path: /spec/template/spec/containers/0/args/-
        value: --public-url=https://hooks.example.com
