import type { ComponentChildren, VNode } from "preact";
import { useEffect, useRef } from "preact/hooks";
import type { Action } from "../data/use-action.js";

interface PageProps {
  title: string;
  /** What kind of thing the title names. */
  over?: ComponentChildren;
  badge?: ComponentChildren;
  actions?: ComponentChildren;
  note?: Action["note"];
  children: ComponentChildren;
}

export function Page({ title, over, badge, actions, note, children }: PageProps): VNode {
  const heading = useRef<HTMLHeadingElement>(null);
  useEffect(() => {
    document.title = `${title} · Hookwright`;
  }, [title]);
  // As after a real page load, the keyboard and a screen reader start from the top.
  useEffect(() => {
    scrollTo(0, 0);
    if (document.activeElement?.matches("input, select, textarea")) return;
    heading.current?.focus({ preventScroll: true });
  }, []);
  return (
    <div class="page">
      <div class="page-head">
        <div>
          {over && <p class="over">{over}</p>}
          <div class="page-title">
            <h1 ref={heading} tabIndex={-1}>
              {title}
            </h1>
            {badge}
          </div>
        </div>
        <div class="actions">{actions}</div>
      </div>
      <Note note={note} />
      {children}
    </div>
  );
}

export function Note({ note }: { note: Action["note"] }): VNode {
  return (
    <p role="status" class={note ? `note ${note.failed ? "bad" : "ok"}` : "spoken"}>
      {note?.text}
    </p>
  );
}

export function Card(props: { title?: string; aside?: ComponentChildren; children: ComponentChildren }): VNode {
  return (
    <section class="card">
      {props.title && (
        <div class="card-head">
          <h2>{props.title}</h2>
          <div class="actions">{props.aside}</div>
        </div>
      )}
      {props.children}
    </section>
  );
}
