import { readFileSync } from "node:fs";

const readme = readFileSync(new URL("../../README.md", import.meta.url), "utf8");

export const README_MANIFESTS = /```yaml\n([\s\S]*?)```/.exec(readme)[1];
export const CHANNEL_ID = /channelId: "(\d+)"/.exec(README_MANIFESTS)[1];
