import type { Body } from "../../admin/schemas/common.js";
import type { AttemptView, DeliveryDetail, DeliveryItem } from "../../admin/schemas/deliveries.js";
import { stringifyJson } from "../../core/exact-json.js";
import type { Json } from "../../core/json.js";
import { printable, truncate } from "../../core/text.js";
import { formatAge } from "./resource-table.js";
import { formatTable } from "./table.js";
import { labelOf } from "./target.js";

const LONGEST_CELL = 80;
const NONE = "<none>";

const milliseconds = (seconds: number): string => `${Math.round(seconds * 1000)}ms`;

const outcomeOf = ({ status, status_code }: DeliveryItem): string =>
  status_code === 0 || status.endsWith(`${status_code}`) ? status : `${status_code} ${status}`;

export function formatDeliveries(items: DeliveryItem[], now: number, withNamespace: boolean): string {
  const outgoing = items.some(({ subscription }) => subscription !== null);
  const columns: [name: string, shown: boolean, cell: (item: DeliveryItem) => string][] = [
    ["NAMESPACE", withNamespace, (item) => item.source.namespace],
    ["ID", true, (item) => item.id],
    ["SUBSCRIPTION", outgoing, (item) => item.subscription?.name ?? NONE],
    ["GUID", !outgoing, (item) => item.guid],
    ["EVENT", true, (item) => item.type || NONE],
    ["STATE", true, (item) => (item.redelivery ? `${item.state} (again)` : item.state)],
    ["ATTEMPTS", outgoing, (item) => `${item.attempts}`],
    ["DURATION", true, (item) => (item.duration > 0 ? milliseconds(item.duration) : NONE)],
    ["AGE", true, (item) => formatAge(item.delivered_at, now)],
    ["STATUS", true, outcomeOf],
  ];
  const shown = columns.filter(([, wanted]) => wanted);
  const rows = items.map((item) => shown.map(([, , cell]) => truncate(cell(item), LONGEST_CELL)));
  return formatTable([shown.map(([name]) => name), ...rows]);
}

/** Every line is indented, so that outside text cannot pass for a heading. */
function section(title: string, text: string): string {
  if (text.trim() === "") return "";
  const lines = text.trimEnd().split(/\r?\n/);
  return `\n${title}:\n${lines.map((line) => `${`  ${printable(line)}`.trimEnd()}\n`).join("")}`;
}

function message(headers: Record<string, string>, body: string): string {
  const lines = Object.entries(headers).map(([name, value]) => `${printable(`${name}: ${value}`)}\n`);
  return [lines.join(""), body].filter((part) => part !== "").join("\n");
}

function bodyText(body: Body | null, payload: Json): string {
  if (payload !== null) return stringifyJson(payload, 2);
  if (body === null) return "";
  if (body.encoding === "base64") return "(binary: -o json has it as base64)";
  return body.truncated ? `${body.text}\n(cut short)` : body.text;
}

function attemptRow(attempt: AttemptView, index: number): string[] {
  const { started_at, duration, status_code, message } = attempt;
  return [`${index + 1}`, started_at, milliseconds(duration), message ?? `${status_code}`];
}

export function formatDelivery(delivery: DeliveryDetail, result: Json | undefined): string {
  const { request, response, subscription } = delivery;
  const facts = Object.entries({
    ID: delivery.id,
    Subscription: subscription?.name,
    Source: labelOf(delivery.source),
    Event: `${delivery.type} ${delivery.guid}`.trim(),
    Time: delivery.delivered_at,
    State: delivery.redelivery ? `${delivery.state} (sent again on request)` : delivery.state,
    Status: outcomeOf(delivery),
    "Next attempt": delivery.next_attempt_at,
    URL: delivery.url && `${request.method ?? ""} ${delivery.url}`.trim(),
  });
  return [
    formatTable(facts.flatMap(([name, value]) => (value ? [[`${name}:`, value]] : []))),
    section("Attempts", formatTable(delivery.attempt_log.map(attemptRow))),
    section("Request", message(request.headers, bodyText(request.body, request.payload))),
    section("Response", message(response.headers, response.payload ?? "")),
    section("Result, as it stands", result === undefined ? "" : stringifyJson(result, 2)),
  ].join("");
}
