import { execFile } from "node:child_process";
import { randomUUID } from "node:crypto";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { type Manifests, toYaml } from "../../support/manifests.js";
import { ControlPlane } from "./control-plane.js";
import { type Program, programFolder } from "./programs.js";

export const ROOT = fileURLToPath(new URL("../../../", import.meta.url));
export const CHART = "charts/hookwright";

/** A control plane, driven by the real kubectl and helm from the repository's root. */
export class Cluster {
  readonly dir = mkdtempSync(join(tmpdir(), "hookwright-cluster-"));
  readonly plane: ControlPlane;
  adminConfig = "";
  readonly #programs: string;

  constructor(programs: string) {
    this.#programs = programs;
    this.plane = new ControlPlane(programs, this.dir);
  }

  async stop() {
    await this.plane.stop();
    rmSync(this.dir, { recursive: true, force: true });
  }

  startControllers() {
    return this.plane.startControllers(this.adminConfig);
  }

  /** Writes a kubeconfig for a user, and returns its path. */
  kubeconfig(user: object, server = this.plane.url) {
    const file = join(this.dir, `${randomUUID()}.kubeconfig`);
    const config = {
      apiVersion: "v1",
      kind: "Config",
      "current-context": "test",
      clusters: [{ name: "test", cluster: { server, "certificate-authority": this.plane.caFile } }],
      users: [{ name: "test", user }],
      contexts: [{ name: "test", context: { cluster: "test", user: "test" } }],
    };
    writeFileSync(file, toYaml([config]), { mode: 0o600 });
    return file;
  }

  /** Never rejects. */
  attempt(program: Program, args: string[], input?: Manifests) {
    const env = { PATH: process.env.PATH, HOME: this.dir, KUBECONFIG: this.adminConfig };
    return new Promise<{ ok: boolean; stdout: string; stderr: string }>((resolve) => {
      const options = { cwd: ROOT, env, maxBuffer: 2 ** 30 };
      const child = execFile(join(this.#programs, program), args, options, (error, stdout, stderr) =>
        resolve({ ok: !error, stdout, stderr }),
      );
      child.stdin?.on("error", () => {}).end(input && toYaml(input));
    });
  }

  /** A string is split at its spaces. */
  kubectl(command: string | string[], input?: Manifests) {
    return this.#succeed("kubectl", command, input);
  }

  helm(command: string, values: object = {}) {
    return /^(install|upgrade|template) /.test(command)
      ? this.#succeed("helm", `${command} --values -`, [values])
      : this.#succeed("helm", command);
  }

  apply(manifests: Manifests, namespace = "default") {
    return this.kubectl(`apply -n ${namespace} -f -`, manifests);
  }

  /** What `kubectl get` finds, or undefined. */
  async get(what: string) {
    const json = await this.kubectl(`get ${what} --ignore-not-found -o json`);
    return json === "" ? undefined : JSON.parse(json);
  }

  async installCrds(from: Manifests | undefined = undefined) {
    await this.kubectl(`apply -f ${from ? "-" : "crds/"}`, from);
    await this.kubectl("wait --for=condition=Established --timeout=60s crd --all");
  }

  async createNamespace(name: string) {
    const labels = { "pod-security.kubernetes.io/enforce": "restricted" };
    await this.apply([{ apiVersion: "v1", kind: "Namespace", metadata: { name, labels } }]);
    return name;
  }

  async #succeed(program: Program, command: string | string[], input?: Manifests) {
    const args = typeof command === "string" ? command.split(" ") : command;
    const { ok, stdout, stderr } = await this.attempt(program, args, input);
    if (!ok) throw new Error(`${program} ${args.join(" ")} failed:\n${stderr}`);
    return stdout;
  }
}

export async function startCluster() {
  const cluster = new Cluster(await programFolder());
  try {
    await cluster.plane.start();
  } catch (error) {
    await cluster.stop();
    throw error;
  }
  cluster.adminConfig = cluster.kubeconfig({ token: cluster.plane.adminToken });
  return cluster;
}
