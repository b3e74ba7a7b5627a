import type { VNode } from "preact";
import type { Action } from "../data/use-action.js";
import { Icon, type IconName } from "./icon.js";

interface Props {
  action: Action;
  work: Parameters<Action["run"]>[0];
  icon: IconName;
  primary?: boolean;
  children: string;
}

/** While busy it is not `disabled`, which would drop the keyboard's focus. */
export function ActionButton({ action, work, icon, primary, children }: Props): VNode {
  return (
    <button
      type="button"
      class={primary ? "button primary" : "button"}
      aria-disabled={action.busy}
      onClick={() => action.run(work)}
    >
      <Icon name={icon} />
      {children}
    </button>
  );
}
