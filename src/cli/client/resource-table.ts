import { formatDuration } from "../../core/duration.js";
import { isJsonObject, type Json, listAt, textAt } from "../../core/json.js";
import type { Column, KindDefinition } from "../../resources/kinds.js";
import type { Resource } from "../../resources/resource.js";
import { formatTable } from "./table.js";
import { labelOf } from "./target.js";

interface TableStyle {
  wide: boolean;
  withNamespace: boolean;
  /** Names as `kind/name`, where several kinds are listed. */
  withKind: boolean;
  now: number;
}

/** As much JSONPath as the kinds' columns use: dotted fields, and one `[?(@.field=="value")]`. */
function textAtPath(root: Json, jsonPath: string): string | undefined {
  const selection = /^\.(.+)\[\?\(@\.(\w+)=="(\w+)"\)\]\.(.+)$/.exec(jsonPath);
  if (!selection) return textAt(root, jsonPath.slice(1));
  const [, list = "", field = "", value, rest = ""] = selection;
  return textAt(
    listAt(root, list).find((item) => isJsonObject(item) && item[field] === value),
    rest,
  );
}

function cellOf(resource: Resource, column: Column, now: number): string {
  const text = textAtPath(resource as unknown as Json, column.jsonPath);
  if (text === undefined) return "<none>";
  return column.type === "date" ? formatAge(text, now) : text;
}

export function formatAge(time: string, now: number): string {
  return formatDuration(Math.max(0, Math.floor((now - Date.parse(time)) / 1000) * 1000));
}

export function formatResources({ kind, columns }: KindDefinition, items: Resource[], style: TableStyle): string {
  const shown = columns.filter(({ priority }) => style.wide || priority === undefined);
  const rows = [
    ["NAMESPACE", "NAME", ...shown.map(({ name }) => name.toUpperCase())],
    ...items.map((resource) => {
      const { namespace, name } = resource.metadata;
      const cells = shown.map((column) => cellOf(resource, column, style.now));
      return [namespace, style.withKind ? labelOf({ kind, name }) : name, ...cells];
    }),
  ];
  return formatTable(style.withNamespace ? rows : rows.map((row) => row.slice(1)));
}
