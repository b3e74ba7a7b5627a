const KINDS = [
  ["source.toolkit.fluxcd.io/v1", "GitRepository", "gitrepositories"],
  ["helm.toolkit.fluxcd.io/v2", "HelmRelease", "helmreleases"],
  ["kustomize.toolkit.fluxcd.io/v1", "Kustomization", "kustomizations"],
  ["argoproj.io/v1alpha1", "Application", "applications"],
  ["gateway.networking.k8s.io/v1", "HTTPRoute", "httproutes"],
  ["monitoring.coreos.com/v1", "ServiceMonitor", "servicemonitors"],
  ["monitoring.coreos.com/v1", "PrometheusRule", "prometheusrules"],
];

const openAPIV3Schema = {
  type: "object",
  required: ["spec"],
  properties: { spec: { type: "object", "x-kubernetes-preserve-unknown-fields": true } },
};

/** Stand-ins for other projects' CRDs. They check a document's version, kind and metadata, and not its spec. */
export const FOREIGN_CRDS = KINDS.map(([apiVersion, kind, plural]) => {
  const [group, name] = apiVersion.split("/");
  return {
    apiVersion: "apiextensions.k8s.io/v1",
    kind: "CustomResourceDefinition",
    metadata: { name: `${plural}.${group}`, annotations: { "api-approved.kubernetes.io": "unapproved, a stand-in" } },
    spec: {
      group,
      scope: "Namespaced",
      names: { kind, plural },
      versions: [{ name, served: true, storage: true, schema: { openAPIV3Schema } }],
    },
  };
});
