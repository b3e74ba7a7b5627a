import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { parse, parseAllDocuments } from "yaml";
import { VERSION } from "../../src/core/version.js";
import { cleanUpLater } from "../support/cleanup.js";
import { CHART, type Cluster, ROOT, startCluster } from "./support/cluster.js";
import { FOREIGN_CRDS } from "./support/foreign-crds.js";
import { admittedPods } from "./support/pod.js";

let cluster: Cluster;

const peers = [{ namespaceSelector: { matchLabels: { "kubernetes.io/metadata.name": "monitoring" } } }];
const EVERYTHING = {
  image: {
    repository: "registry.example.com/hookwright",
    digest: `sha256:${"a".repeat(64)}`,
    pullSecrets: [{ name: "pull" }],
  },
  database: { existingSecret: "database" },
  apiKey: { existingSecret: "key" },
  replicas: 3,
  allowEgress: ["10.0.0.0/8", "fd00::/8"],
  anonymousTokens: true,
  email: { domain: "mail.example.com" },
  ingress: {
    enabled: true,
    className: "nginx",
    host: "hooks.example.com",
    tlsSecretName: "tls",
    annotations: { a: "b" },
  },
  httpRoute: { enabled: true, host: "hooks.example.com", parentRefs: [{ name: "gateway" }] },
  networkPolicy: { enabled: true, publicFrom: peers, adminFrom: peers, egress: [{}] },
  monitoring: { serviceMonitor: { enabled: true }, prometheusRule: { enabled: true }, dashboard: { enabled: true } },
  extraArgs: ["--context="],
  extraEnv: [{ name: "TZ", value: "UTC" }],
  extraVolumes: [{ name: "ca", configMap: { name: "ca" } }],
  extraVolumeMounts: [{ name: "ca", mountPath: "/ca" }],
  podAnnotations: { a: "b" },
  podLabels: { a: "b" },
  priorityClassName: "system-cluster-critical",
  nodeSelector: { a: "b" },
  tolerations: [{ operator: "Exists" }],
};

const documentsOf = (text: string) => parseAllDocuments(text).flatMap((document) => document.toJS() ?? []);
const read = (file: string) => readFileSync(join(ROOT, file), "utf8");
const template = (values = {}) => cluster.helm(`template hookwright ${CHART} -n hookwright`, values);
const render = async (values = {}) => documentsOf(await template(values));
const ofKind = (documents, kind: string) => documents.filter((document) => document.kind === kind);

async function can(namespace: string, question: string) {
  const as = `--as=system:serviceaccount:${namespace}:hookwright`;
  return (await cluster.attempt("kubectl", ["auth", "can-i", as, ...question.split(" ")])).ok;
}

beforeAll(async () => {
  cluster = await startCluster();
  cleanUpLater(() => cluster.stop());
  await cluster.installCrds(FOREIGN_CRDS);
  await cluster.startControllers();
});

describe("rendering", () => {
  test("passes helm lint, at the package's version", async () => {
    expect(await cluster.helm(`lint --strict ${CHART}`)).toContain("0 chart(s) failed");
    expect(parse(read(`${CHART}/Chart.yaml`)).appVersion).toBe(VERSION);
  });

  test("gives the same every time, and makes up no key", async () => {
    for (const values of [{}, EVERYTHING]) {
      expect(await template(values)).toBe(await template(values));
      expect(ofKind(await render(values), "Secret")).toEqual([]);
    }
  });

  test("holds the CRDs of crds/", async () => {
    const plain = ["capturetokens", "subscriptions", "webhooks"].map((plural) => parse(read(`crds/${plural}.yaml`)));
    expect(ofKind(await render({ crds: { keep: false } }), "CustomResourceDefinition")).toEqual(plain);
  });

  test("matches the plain install", async () => {
    const notice = "# The chart with its default values. To renew it: npm run test:cluster -- chart --update\n";
    const rendered = await template({ crds: { enabled: false } });
    await expect(notice + rendered).toMatchFileSnapshot(join(ROOT, "manifests/install/hookwright.yaml"));
  });

  test("takes the values of the Flux and Argo CD examples", async () => {
    const [, release] = documentsOf(read("manifests/flux/hookwright.yaml"));
    const [application] = documentsOf(read("manifests/argocd/applications.yaml"));
    for (const values of [release.spec.values, application.spec.source.helm.valuesObject]) {
      expect(await template(values)).toContain("--public-url=https://hooks.example.com");
    }
  });

  test.each([
    [{ replicas: 2 }, "SQLite serves one replica"],
    [{ replicaCount: 2 }, "replicaCount"],
    [{ retention: "a week" }, "retention"],
    [{ publicUrl: "hooks.example.com" }, "publicUrl"],
    [{ ingress: { enabled: true } }, "set ingress.host"],
    [{ httpRoute: { enabled: true, host: "a.example" } }, "set httpRoute.parentRefs"],
    [{ serviceAccount: { create: false } }, "set serviceAccount.name"],
  ])("refuses %j", async (values, cause) => {
    await expect(template(values)).rejects.toThrow(cause);
  });

  test("routes outside traffic to the public port alone", async () => {
    const documents = await render({ ...EVERYTHING, service: { type: "LoadBalancer" } });
    const services = ofKind(documents, "Service").map(({ metadata, spec }) => [
      metadata.name,
      spec.type ?? "ClusterIP",
      ...spec.ports.map(({ targetPort }) => targetPort),
    ]);
    expect(services).toEqual([
      ["hookwright", "LoadBalancer", "public"],
      ["hookwright-admin", "ClusterIP", "admin"],
      ["hookwright-smtp", "LoadBalancer", "smtp"],
    ]);
    expect(ofKind(documents, "Ingress")[0].spec.rules[0].http.paths[0].backend.service.name).toBe("hookwright");
    expect(ofKind(documents, "HTTPRoute")[0].spec.rules).toEqual([{ backendRefs: [{ name: "hookwright", port: 80 }] }]);
  });
});

describe("installing", () => {
  test("with every option passes the restricted level, with a budget and no volume", async () => {
    const namespace = await cluster.createNamespace("everything");
    await cluster.helm(`install hookwright ${CHART} -n ${namespace}`, EVERYTHING);
    await admittedPods(cluster, namespace, 3);
    expect((await cluster.get(`pdb hookwright -n ${namespace}`)).spec.maxUnavailable).toBe(1);
    expect(await cluster.kubectl(`get pvc -n ${namespace} -o name`)).toBe("");
    const { groups } = (await cluster.get(`prometheusrule hookwright -n ${namespace}`)).spec;
    const { endpoints } = (await cluster.get(`servicemonitor hookwright -n ${namespace}`)).spec;
    for (const { expr } of groups[0].rules) expect(expr).toContain(`job="${endpoints[0].relabelings[0].replacement}"`);
    const { data } = await cluster.get(`configmap hookwright-dashboard -n ${namespace}`);
    expect(JSON.parse(data["hookwright.json"])).toEqual(JSON.parse(read(`${CHART}/files/dashboard.json`)));
  });

  test("under the longest release name, with a dot in it, gives a pod", async () => {
    const namespace = await cluster.createNamespace("long");
    const values = { crds: { enabled: false }, monitoring: { dashboard: { enabled: true } } };
    await cluster.helm(`install ${"v1.2-".padEnd(53, "a")} ${CHART} -n ${namespace}`, values);
    expect(await admittedPods(cluster, namespace)).toHaveLength(1);
  });

  test("upgrades to PostgreSQL and back, and keeps the volume", async () => {
    const namespace = await cluster.createNamespace("switching");
    const deploy = async (values = {}) => {
      await cluster.helm(`upgrade --install hookwright ${CHART} -n ${namespace}`, {
        crds: { enabled: false },
        ...values,
      });
      const { items } = await cluster.get(`statefulsets,deployments,pdb,pvc -n ${namespace}`);
      return { kinds: items.map(({ kind }) => kind), claim: items.at(-1).metadata.uid };
    };
    const first = await deploy();
    expect(await deploy({ database: { existingSecret: "database" }, watchNamespaces: [namespace] })).toEqual({
      kinds: ["Deployment", "PodDisruptionBudget", "PersistentVolumeClaim"],
      claim: first.claim,
    });
    expect(await deploy()).toEqual(first);
  });

  test("for one namespace grants little there and nothing elsewhere", async () => {
    const [namespace, team] = [await cluster.createNamespace("scoped"), await cluster.createNamespace("team")];
    const values = { watchNamespaces: [team], crds: { enabled: false } };
    expect((await render(values)).filter(({ metadata }) => !metadata.namespace)).toEqual([]);
    await cluster.helm(`install hookwright ${CHART} -n ${namespace}`, values);
    await expect.poll(() => can(namespace, `watch secrets -n ${team}`)).toBe(true);
    for (const question of [
      "get secrets -n default",
      `get secrets -n ${namespace}`,
      `delete secrets -n ${team}`,
      `get pods -n ${team}`,
    ]) {
      expect(await can(namespace, question), question).toBe(false);
    }
  });

  test("with kustomize passes the restricted level, and lets a namespace's editors declare hooks", async () => {
    await cluster.kubectl("apply -k manifests/install");
    const [pod] = await admittedPods(cluster, "hookwright");
    expect(pod.spec.containers[0].image).toBe(`registry.example.com/hookwright:${VERSION}`);
    expect(pod.spec.containers[0].args.at(-1)).toBe("--public-url=https://hooks.example.com");
    await cluster.kubectl("create rolebinding editor --clusterrole=edit --serviceaccount=editors:hookwright");
    await expect.poll(() => can("editors", "create webhooks.hookwright.dev")).toBe(true);
    expect(await can("editors", "patch webhooks.hookwright.dev --subresource=status")).toBe(false);
  });
});
