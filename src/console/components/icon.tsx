import type { VNode } from "preact";

const PATHS = {
  Webhook: "M9 1.5 3 9h4.5L7 14.5 13 7H8.5z",
  Subscription: "M2 3h12L9.5 8.5V13l-3 1.5v-6z",
  CaptureToken: "M2 9l1.5-6h9L14 9v4H2zM2 9h3.5l1 1.5h3l1-1.5H14",
  http: "M8 2a6 6 0 1 0 0 12A6 6 0 0 0 8 2M2 8h12M8 2c-3 3-3 9 0 12M8 2c3 3 3 9 0 12",
  chat: "M2.5 3h11v8H8l-3 2.5V11H2.5z",
  more: "M3 8h.5M7.75 8h.5M12.5 8h.5",
  check: "M3 8.5l3.5 3.5L13 4.5",
  copy: "M5.5 5.5h8v8h-8zM10.5 5.5v-3h-8v8h3",
  replay: "M2.5 8a5.5 5.5 0 1 0 1.8-4.1L2.5 5.5M2.5 2.5v3h3",
  ping: "M1.5 8h3l2-5 3 10 2-5h3",
  download: "M8 2v8M4.5 7 8 10.5 11.5 7M2.5 13.5h11",
  theme: "M8 2a6 6 0 1 0 0 12A6 6 0 0 0 8 2v12M8 5h5M8 8h6M8 11h5",
  leave: "M6.5 2.5h-4v11h4M6.5 8H14M11 5l3 3-3 3",
  alert: "M8 2 1.5 13.5h13zM8 6.5v3M8 11.5v.1",
};

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }): VNode {
  return (
    <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
