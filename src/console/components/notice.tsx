import type { ComponentChildren, VNode } from "preact";
import { Icon } from "./icon.js";

export function Notice(props: { title: string; tone?: "bad" | "warn"; children?: ComponentChildren }): VNode {
  return (
    <div class={`notice ${props.tone ?? "bad"}`} role="alert">
      <Icon name="alert" />
      <div>
        <strong>{props.title}</strong>
        {props.children && <p>{props.children}</p>}
      </div>
    </div>
  );
}
