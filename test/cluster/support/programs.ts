import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

const MODULE = fileURLToPath(new URL("../tools/", import.meta.url));

const PACKAGES = {
  etcd: "go.etcd.io/etcd/server/v3",
  "kube-apiserver": "k8s.io/kubernetes/cmd/kube-apiserver",
  "kube-controller-manager": "k8s.io/kubernetes/cmd/kube-controller-manager",
  kubectl: "k8s.io/kubernetes/cmd/kubectl",
  helm: "helm.sh/helm/v4/cmd/helm",
};

export type Program = keyof typeof PACKAGES;

/** The folder that holds the five programs: HOOKWRIGHT_TEST_TOOLS, or a cache into which they are built once. */
export async function programFolder() {
  const given = process.env.HOOKWRIGHT_TEST_TOOLS;
  const folder = given || cacheFolder();
  const missing = (Object.keys(PACKAGES) as Program[]).filter((name) => !existsSync(join(folder, name)));
  if (given && missing.length > 0) throw new Error(`HOOKWRIGHT_TEST_TOOLS (${given}) lacks ${missing.join(", ")}`);
  for (const name of missing) await build(name, folder);
  return folder;
}

function read(file: string) {
  return readFileSync(join(MODULE, file), "utf8");
}

function cacheFolder() {
  const digest = createHash("sha256").update(read("go.mod")).update(read("go.sum")).digest("hex");
  return join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "hookwright", digest.slice(0, 16));
}

async function build(name: Program, folder: string) {
  // Unstamped, the API server reports a version that Helm cannot compare.
  const [, gitVersion, gitMajor, gitMinor] = /k8s\.io\/kubernetes (v(\d+)\.(\d+)\.\d+)/.exec(read("go.mod")) ?? [];
  const stamps = Object.entries({ gitVersion, gitMajor, gitMinor }).map(
    ([variable, value]) => `-X k8s.io/component-base/version.${variable}=${value}`,
  );
  const draft = join(folder, `${name}.${process.pid}`);
  mkdirSync(folder, { recursive: true });
  process.stderr.write(`building ${name} into ${folder}; the first time, this takes minutes\n`);
  const args = ["build", "-ldflags", `-s -w ${stamps.join(" ")}`, "-o", draft, PACKAGES[name]];
  await promisify(execFile)("go", args, { cwd: MODULE, env: { ...process.env, CGO_ENABLED: "0" } }).catch((error) => {
    if (error.code !== "ENOENT") throw error;
    throw new Error(`install Go, or set HOOKWRIGHT_TEST_TOOLS to a folder with ${Object.keys(PACKAGES).join(", ")}`);
  });
  renameSync(draft, join(folder, name));
}
