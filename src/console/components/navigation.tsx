import type { VNode } from "preact";
import { linkWith, usePlace } from "../place.js";

/** The chosen one of `tabs`, by the URL's `tab`. The first is the default. */
export function useTab<Name extends string>(tabs: Partial<Record<Name, string>>): Name {
  const { tab = "" } = usePlace().query;
  return (Object.hasOwn(tabs, tab) ? tab : Object.keys(tabs)[0]) as Name;
}

export function Tabs({ tabs }: { tabs: Partial<Record<string, string>> }): VNode {
  const current = useTab(tabs);
  return (
    <nav class="tabs" aria-label="Parts of this page">
      {Object.entries(tabs).map(([tab, label]) => (
        <a key={tab} href={linkWith({ tab, cursor: undefined })} aria-current={tab === current ? "true" : undefined}>
          {label}
        </a>
      ))}
    </nav>
  );
}

export function Pager({ next }: { next: string | undefined }): VNode | null {
  const { cursor } = usePlace().query;
  if (cursor === undefined && next === undefined) return null;
  return (
    <div class="pager">
      {cursor !== undefined && (
        <a class="button" href={linkWith({ cursor: undefined })}>
          Newest
        </a>
      )}
      {next !== undefined && (
        <a class="button" href={linkWith({ cursor: next })}>
          Older
        </a>
      )}
    </div>
  );
}
