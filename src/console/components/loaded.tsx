import type { ComponentChildren, VNode } from "preact";
import type { ApiFailure } from "../data/api.js";
import type { Query } from "../data/use-query.js";
import { Empty } from "./empty.js";
import { Notice } from "./notice.js";

/** Shows a query's data, or why there is none. */
export function Loaded<Data>({
  query,
  children,
}: {
  query: Query<Data>;
  children(data: Data): ComponentChildren;
}): VNode {
  const { data, error } = query;
  if ((error as ApiFailure | undefined)?.reason === "NotFound")
    return <Empty title="Nothing here">{error?.message}</Empty>;
  return (
    <>
      {error && <Notice title={data ? "This may be out of date" : "This could not be loaded"}>{error.message}</Notice>}
      {data !== undefined && children(data)}
      {data === undefined && !error && <p class="loading">Loading…</p>}
    </>
  );
}
