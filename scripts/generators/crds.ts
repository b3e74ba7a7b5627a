import { stringify } from "yaml";
import { customResourceDefinition } from "../../src/resources/crd/custom-resource-definition.js";
import { KINDS } from "../../src/resources/kinds.js";
import type { Generator } from "../generate.js";

const NOTICE = "# Generated from src/resources by `npm run generate`.\n";

const KEEP = `  {{- if .Values.crds.keep }}
  annotations:
    helm.sh/resource-policy: keep
  {{- end }}
`;

// Kubernetes reads YAML 1.1, in which more words are booleans.
function toYaml(value: object): string {
  return NOTICE + stringify(value, { version: "1.1", lineWidth: 0, aliasDuplicateObjects: false });
}

/** As a template, since Helm never upgrades what is in a chart's own crds/ folder. */
function toTemplate(yaml: string): string {
  const body = yaml.replaceAll("{{", '{{ "{{" }}').replace(/^metadata:\n/m, `$&${KEEP}`);
  return `{{- if .Values.crds.enabled }}\n${body}{{- end }}\n`;
}

export const generate: Generator = () => {
  const definitions = Object.values(KINDS);
  // With no extension, so that `kubectl apply -f crds/` passes over it.
  const files: Record<string, string> = {
    "crds/Kustomization": toYaml({
      apiVersion: "kustomize.config.k8s.io/v1beta1",
      kind: "Kustomization",
      resources: definitions.map(({ plural }) => `${plural}.yaml`),
    }),
  };
  for (const definition of definitions) {
    const yaml = toYaml(customResourceDefinition(definition));
    files[`crds/${definition.plural}.yaml`] = yaml;
    files[`charts/hookwright/templates/crds/${definition.plural}.yaml`] = toTemplate(yaml);
  }
  return files;
};
