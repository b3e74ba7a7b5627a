import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { startHookwright } from "../support/hookwright.js";
import { subscription, webhook } from "../support/manifests.js";
import { startReceiver } from "../support/receiver.js";

const read = (file: string) => readFileSync(`charts/hookwright/files/${file}`, "utf8");

test("the chart's alerts and dashboard ask only for series and labels that the server has", async () => {
  const receiver = await startReceiver();
  const forward = { sources: [{ webhook: "open" }], destination: { http: { url: receiver.url } } };
  const server = await startHookwright({
    manifests: [
      webhook("open", { generic: { verify: "none" } }),
      webhook("signed", { generic: {} }),
      webhook("broken", { generic: {}, secretRef: { name: "absent", key: "key" } }),
      subscription("sent", forward),
      subscription("waiting", { ...forward, suspend: true }),
    ],
  });
  await Promise.all([server.ready("Webhook", "signed"), server.ready("Subscription", "sent")]);
  for (const name of ["open", "signed"]) await fetch(server.hookUrl(name), { method: "POST", body: "{}" });

  const queries: string[] = [
    ...parse(read("alerts.yaml")).groups[0].rules,
    ...JSON.parse(read("dashboard.json")).panels.flatMap(({ targets }) => targets),
  ].map(({ expr }) => expr);
  const wanted = queries.flatMap((query) => {
    const grouped = /by \((.*?)\)/.exec(query)?.[1].split(", ") ?? [];
    return [...query.matchAll(/(hookwright_\w+)\{(.*?)\}/g)].map(([, name, selector]) => ({
      name,
      // Prometheus adds `job`.
      labels: [...grouped, ...(selector.match(/\w+(?=[!=])/g) ?? [])].filter((label) => label !== "job"),
    }));
  });
  expect(wanted.length).toBeGreaterThan(20);
  await expect
    .poll(async () => {
      const lines = (await (await server.api("/metrics")).text()).split("\n");
      const exists = ({ name, labels }) =>
        lines.some((line) => line.split(/[{ ]/)[0] === name && labels.every((label) => line.includes(`${label}="`)));
      return wanted.filter((series) => !exists(series));
    })
    .toEqual([]);
});
