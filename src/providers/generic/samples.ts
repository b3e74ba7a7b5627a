import type { Sample } from "../receiver.js";

export const samples: readonly Sample[] = [
  {
    type: "order.created",
    body: {
      type: "order.created",
      timestamp: "2026-01-15T09:30:00Z",
      data: { id: 1042, customer: "example-shop", total: 59.9, currency: "EUR", items: [{ sku: "mug", quantity: 2 }] },
    },
  },
  {
    type: "alert.firing",
    body: {
      type: "alert.firing",
      timestamp: "2026-01-15T09:30:00Z",
      data: {
        title: "Disk almost full",
        message: "/var on db-1 is at 93%.",
        severity: "warning",
        url: "https://monitoring.example.com/alerts/7",
      },
    },
  },
  { type: "ping", body: { type: "ping" } },
];
