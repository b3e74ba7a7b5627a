import type { ComponentChildren, VNode } from "preact";
import { Copyable } from "./copy-button.js";

/** Says why there is nothing, and what to do next. */
export function Empty(props: { title: string; command?: string; children?: ComponentChildren }): VNode {
  return (
    <div class="empty">
      <strong>{props.title}</strong>
      {props.children && <p>{props.children}</p>}
      {props.command && <Copyable text={props.command} what="command" />}
    </div>
  );
}
