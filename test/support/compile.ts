import { execFileSync } from "node:child_process";

/** Brings dist/ up to date before any test runs. */
export default function compile() {
  execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", "tsconfig.build.json"], {
    stdio: "inherit",
  });
}
