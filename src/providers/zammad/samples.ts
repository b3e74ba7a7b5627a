import type { Sample } from "../receiver.js";

const customer = {
  id: 8,
  login: "customer@example.com",
  email: "customer@example.com",
  firstname: "Sample",
  lastname: "Customer",
};
const agent = { id: 5, login: "agent@example.com", email: "agent@example.com", firstname: "Sample", lastname: "Agent" };

const ticket = {
  id: 42,
  number: "20042",
  title: "The invoice for March is missing",
  state: "open",
  state_id: 2,
  priority: { id: 2, name: "2 normal" },
  priority_id: 2,
  group: { id: 3, name: "Billing" },
  group_id: 3,
  organization: { id: 4, name: "Acme" },
  organization_id: 4,
  customer,
  customer_id: customer.id,
  owner: agent,
  owner_id: agent.id,
  created_by: customer,
  updated_by: customer,
  article_count: 1,
  article_ids: [77],
  created_at: "2026-04-01T09:30:00.000Z",
  updated_at: "2026-04-01T09:30:00.000Z",
};

const article = {
  id: 77,
  ticket_id: ticket.id,
  type: "email",
  sender: "Customer",
  from: "Sample Customer <customer@example.com>",
  to: "Billing",
  internal: false,
  content_type: "text/html",
  body: "<div>Hello,</div><div>we have <b>not</b> received the invoice for March. Could you send it again?</div>",
  attachments: [],
  created_by: customer,
  created_at: ticket.created_at,
};

export const samples: readonly Sample[] = [
  { type: "ticket.article", body: { ticket, article }, attributes: { trigger: "New tickets" } },
  {
    type: "ticket",
    body: { ticket: { ...ticket, state: "closed", state_id: 4, updated_by: agent }, article: {} },
    attributes: { trigger: "Closed tickets" },
  },
];
