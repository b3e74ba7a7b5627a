import type { ComponentChildren, VNode } from "preact";

/** A few facts side by side. Those without a value are left out. */
export function Facts({ facts }: { facts: Record<string, ComponentChildren> }): VNode {
  const given = Object.entries(facts).filter(([, value]) => value === 0 || value);
  return (
    <dl class="facts">
      {given.map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

/** Headers, query parameters or form fields. */
export function Pairs({ title, pairs }: { title: string; pairs: [name: string, value: string][] }): VNode | null {
  if (pairs.length === 0) return null;
  return (
    <details class="part" open>
      <summary>
        {title} <span class="muted">{pairs.length}</span>
      </summary>
      <dl class="pairs">
        {pairs.map(([name, value], index) => (
          <div key={index}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ))}
      </dl>
    </details>
  );
}
