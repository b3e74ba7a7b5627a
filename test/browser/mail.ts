import { createTransport, type SendMailOptions } from "nodemailer";
import type { Hookwright } from "../support/hookwright.js";

export const MAIL_FLAGS = ["--smtp-port", "0", "--email-domain", "bins.example"];

export function sendMail(server: Hookwright, alias: string, message: SendMailOptions) {
  const { smtpPort } = server.logs.find(({ msg }) => msg === "listening");
  const transport = createTransport({ host: "127.0.0.1", port: smtpPort, name: "client.test", ignoreTLS: true });
  return transport.sendMail({ from: "Billing <billing@shop.example>", to: `${alias}@bins.example`, ...message });
}
