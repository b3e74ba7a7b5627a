import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { temporaryFolder } from "../support/cleanup.js";

/** A self-signed certificate, which is its own CA. */
export function makeCertificate(altName: string) {
  const cwd = temporaryFolder();
  const command = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -keyout key -out cert";
  const subject = ["-subj", "/CN=test", "-addext", `subjectAltName=${altName}`];
  execFileSync("openssl", [...command.split(" "), ...subject], { cwd, stdio: "ignore" });
  return { key: readFileSync(join(cwd, "key"), "utf8"), cert: readFileSync(join(cwd, "cert"), "utf8") };
}
