import { execFileSync } from "node:child_process";
import { generateKeyPairSync, randomUUID } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Agent, request } from "undici";
import { freePort } from "../../support/http-server.js";
import { type Daemon, startDaemon } from "./daemon.js";

const CONTROLLERS =
  "garbagecollector,namespace,serviceaccount,clusterrole-aggregation,deployment,replicaset,statefulset";

/** A real etcd and kube-apiserver on loopback, with RBAC on, and a kube-controller-manager on demand. */
export class ControlPlane {
  readonly adminToken = randomUUID();
  readonly caFile: string;
  /** The files of a client certificate of the administrator, which is its own authority. */
  readonly adminCertificate: { certificate: string; key: string };
  port = 0;
  readonly #programs: string;
  readonly #dir: string;
  readonly #others: Daemon[] = [];
  #etcdUrl = "";
  #apiServer: Daemon | undefined;

  constructor(programs: string, dir: string) {
    this.#programs = programs;
    this.#dir = dir;
    this.caFile = join(dir, "certs", "apiserver.crt");
    this.adminCertificate = { certificate: join(dir, "admin.crt"), key: join(dir, "admin.key") };
  }

  get url() {
    return `https://127.0.0.1:${this.port}`;
  }

  async start() {
    const { privateKey } = generateKeyPairSync("ec", { namedCurve: "P-256" });
    writeFileSync(join(this.#dir, "signing.key"), privateKey.export({ type: "sec1", format: "pem" }));
    writeFileSync(join(this.#dir, "tokens.csv"), `${this.adminToken},admin,admin,system:masters\n`);
    const { certificate, key } = this.adminCertificate;
    const identity = ["-subj", "/O=system:masters/CN=admin", "-keyout", key, "-out", certificate];
    execFileSync("openssl", ["req", "-x509", "-newkey", "rsa:2048", "-nodes", ...identity], { stdio: "pipe" });
    this.#etcdUrl = `http://127.0.0.1:${await freePort()}`;
    const peerUrl = `http://127.0.0.1:${await freePort()}`;
    const flags = {
      "data-dir": join(this.#dir, "etcd"),
      "listen-client-urls": this.#etcdUrl,
      "advertise-client-urls": this.#etcdUrl,
      "listen-peer-urls": peerUrl,
      "initial-advertise-peer-urls": peerUrl,
      "initial-cluster": `default=${peerUrl}`,
      "log-level": "error",
    };
    this.#others.push(await this.#run("etcd", flags, async () => (await fetch(`${this.#etcdUrl}/health`)).ok));
    this.port = await freePort();
    await this.startApiServer();
  }

  async startApiServer() {
    const flags = {
      "etcd-servers": this.#etcdUrl,
      "bind-address": "127.0.0.1",
      "advertise-address": "127.0.0.1",
      "secure-port": this.port,
      "endpoint-reconciler-type": "none",
      "cert-dir": join(this.#dir, "certs"),
      "service-cluster-ip-range": "10.0.0.0/24",
      "service-account-issuer": "https://kubernetes.default.svc",
      "service-account-key-file": join(this.#dir, "signing.key"),
      "service-account-signing-key-file": join(this.#dir, "signing.key"),
      "client-ca-file": this.adminCertificate.certificate,
      "authorization-mode": "RBAC",
      "token-auth-file": join(this.#dir, "tokens.csv"),
      "enable-admission-plugins": "OwnerReferencesPermissionEnforcement",
    };
    this.#apiServer = await this.#run("kube-apiserver", flags, async () => (await this.get("/readyz")) === "ok");
  }

  async killApiServer() {
    await this.#apiServer?.signal("SIGKILL");
  }

  /** The garbage collector takes half a minute to notice a CRD that is newer than itself. */
  async startControllers(kubeconfig: string) {
    const flags = { kubeconfig, "secure-port": 0, "leader-elect": false, controllers: CONTROLLERS };
    const hasRun = async () => (await this.get("/api/v1/namespaces/default/serviceaccounts")).includes('"uid"');
    this.#others.push(await this.#run("kube-controller-manager", flags, hasRun));
  }

  /** The text at a path of the API server, read as its administrator. */
  async get(path: string) {
    const dispatcher = new Agent({ connect: { ca: readFileSync(this.caFile) } });
    try {
      const headers = { authorization: `Bearer ${this.adminToken}` };
      return await (await request(this.url + path, { dispatcher, headers })).body.text();
    } finally {
      await dispatcher.destroy();
    }
  }

  async stop() {
    await Promise.all([this.killApiServer(), ...this.#others.map((daemon) => daemon.signal("SIGKILL"))]);
  }

  #run(program: string, flags: object, isReady: () => Promise<boolean>) {
    const args = Object.entries(flags).map(([name, value]) => `--${name}=${value}`);
    return startDaemon([join(this.#programs, program), ...args], isReady);
  }
}
