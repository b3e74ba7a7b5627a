import { once } from "node:events";
import { connect } from "node:net";
import { createTransport } from "nodemailer";
import { beforeAll, describe, expect, it } from "vitest";
import { startHookwright } from "../support/hookwright.js";
import { captureToken, subscription } from "../support/manifests.js";
import { STORES } from "../support/stores.js";
import { samplePdf, TokenClient, UUID } from "./token-client.js";

describe.each(STORES)("email on $name", (store) => {
  let api: TokenClient;
  let smtpPort: number;
  let send: (message: object) => Promise<{ rejected: string[] }>;

  beforeAll(async () => {
    const server = await startHookwright({
      manifests: [
        captureToken("inbox", { alias: "inbox" }),
        captureToken("copies", { alias: "copies" }),
        subscription("copy", {
          sources: [{ captureToken: "inbox" }],
          events: ["email"],
          destination: { captureToken: { name: "copies" } },
        }),
      ],
      flags: [...(await store.fresh()).flags, "--smtp-port", "0", "--email-domain", "bins.test"],
    });
    for (const name of ["inbox", "copies"]) await server.ready("CaptureToken", name);
    api = new TokenClient(server);
    smtpPort = server.logs.find(({ msg }) => msg === "listening").smtpPort;
    const transport = createTransport({ host: "127.0.0.1", port: smtpPort, name: "client.test" });
    send = (message) => transport.sendMail({ from: "Zoë <zoe@sender.test>", ...message });
  });

  it("keeps the text, the HTML and a PDF of a mail with a non-ASCII subject, and passes it to Subscriptions", async () => {
    const { email } = await api.server.status("CaptureToken", "inbox");
    expect(email).toBe("inbox@bins.test");
    const subject = "Rechnung für März — 請求書 🧾";
    const attachments = [{ filename: "Rechnung März.pdf", content: samplePdf() }];
    await send({
      to: email,
      subject,
      text: "Grüße\n.\nbye",
      html: "<p>Grüße</p>",
      attachments,
      messageId: "<1@sender.test>",
    });

    const record = await api.latest("inbox");
    const file = { id: UUID, filename: "Rechnung März.pdf", size: samplePdf().length, content_type: "application/pdf" };
    expect(record).toMatchObject({
      type: "email",
      subject,
      sender: "zoe@sender.test",
      destinations: [email],
      message_id: "<1@sender.test>",
      text_content: expect.stringMatching(/^Grüße\n\.\nbye\s*$/),
      html_content: expect.stringContaining("<p>Grüße</p>"),
      content: expect.stringContaining("Content-Transfer-Encoding: base64"),
      email_truncated: false,
      headers: { subject: [subject] },
      files: { "Rechnung März.pdf": file },
    });
    const download = await api.call("GET", `/inbox/request/${record.uuid}/download/${record.files[file.filename].id}`);
    expect(download.bytes.equals(samplePdf())).toBe(true);
    expect((await api.list("inbox", { query: "type:email 請求書 grüße" })).total).toBe(1);

    await expect.poll(() => api.contents("copies")).toHaveLength(1);
    const passed = JSON.parse((await api.latest("copies")).content);
    expect(passed).toMatchObject({ from: "Zoë <zoe@sender.test>", to: [email], subject, attachments: [file] });
  });

  it("refuses unknown recipients, and never relays", async () => {
    await expect(send({ to: "nobody@bins.test" })).rejects.toThrow(/550 No token/);
    await expect(send({ to: "inbox@elsewhere.test" })).rejects.toThrow(/550 Relaying denied/);
    const token = await api.create();
    const { rejected } = await send({ to: [`${token}@bins.test`, "someone@elsewhere.test"], text: "half" });
    expect([rejected, (await api.list(token)).total]).toEqual([["someone@elsewhere.test"], 1]);
  });

  it("stores a mail once in each bin, which learns only its own addresses", async () => {
    const [first, second] = [await api.create({ alias: "twice" }), await api.create()];
    await send({ to: [`${first}@bins.test`, "TWICE+tag@BINS.test"], bcc: `${second}@bins.test`, text: "hello" });
    const destinations = [`${first}@bins.test`, expect.stringMatching(/^TWICE\+tag@/)];
    expect((await api.list(first)).data).toMatchObject([{ destinations }]);
    expect((await api.list(second)).data).toMatchObject([{ destinations: [`${second}@bins.test`] }]);
  });

  it("keeps a message that cannot be parsed, and masks the API key in one that can", async () => {
    const token = await api.create();
    const envelope = { from: "zoe@sender.test", to: `${token}@bins.test` };
    const longHead = `${"X-Filler: \u0000 and more\r\n".repeat(20_000)}\r\nbody\r\n`;
    const manyLines = `Subject: tall\r\n${"\r\n".repeat(250_000)}end\r\n`;
    for (const raw of [longHead, manyLines]) {
      await send({ envelope, raw });
      expect(await api.latest(token)).toMatchObject({ email_truncated: true, subject: null, content: raw });
    }
    await send({ to: envelope.to, subject: `é ${api.server.apiKey}`, text: api.server.apiKey });
    expect(JSON.stringify(await api.latest(token))).not.toContain(api.server.apiKey);
  });

  it("bounds a mail's size and its recipients", async () => {
    const token = await api.create();
    const envelope = { from: "zoe@sender.test", to: `${token}@bins.test` };
    const raw = `Subject: large\r\n\r\n${`${"x".repeat(998)}\r\n`.repeat(10_500)}`;
    await expect(send({ envelope, raw })).rejects.toThrow(/552/);
    expect((await api.list(token)).total).toBe(0);
    const { rejected } = await send({ to: Array.from({ length: 22 }, (_, index) => `${token}+${index}@bins.test`) });
    expect(rejected).toHaveLength(2);
  });

  it("turns connections away past its limit, and does not wait for idle ones to stop", async () => {
    const sockets = Array.from({ length: 33 }, () => connect(smtpPort, "127.0.0.1").on("error", () => {}));
    const greetings = await Promise.all(sockets.map(async (socket) => `${await once(socket, "data")}`.slice(0, 3)));
    expect(new Set(greetings)).toEqual(new Set(["220", "421"]));
    await api.server.stop();
    await expect.poll(() => sockets.every((socket) => socket.destroyed)).toBe(true);
  });
});
