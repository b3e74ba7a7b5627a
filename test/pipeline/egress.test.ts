import { request } from "undici";
import { describe, expect, it, onTestFinished } from "vitest";
import { AddressPolicy, classifyAddress } from "../../src/delivery/egress/address-policy.js";
import { createEgress } from "../../src/delivery/egress/egress.js";
import { startReceiver } from "../support/receiver.js";

// Addresses other than loopback are only ever classified here. None is given to a socket.
describe("the address policy", () => {
  it.each(
    Object.entries({
      public: "8.8.8.8 172.32.0.1 100.128.0.1 2606:4700::1 ::ffff:8.8.8.8 64:ff9b::8.8.8.8 2002:808:808::",
      loopback: "127.0.0.1 127.9.9.9 0.0.0.0 :: ::1 ::ffff:7f00:1 ::127.0.0.1 2130706433 0x7f.1 0177.0.0.1 127.1",
      private:
        "10.0.0.1 172.16.0.1 192.168.1.1 100.64.0.1 198.18.0.1 240.0.0.1 fd12::1 fec0::1 2001::1 4000::1 ::ffff:10.0.0.1 64:ff9b::a00:1 64:ff9b:1::808:808 2002:c0a8:101::",
      "link-local":
        "169.254.169.254 169.254.0.1 fe80::1 fe80::1%eth0 ::ffff:169.254.169.254 ::ffff:0:a9fe:a9fe 64:ff9b::a9fe:a9fe 2002:a9fe:a9fe::1 0xa9fea9fe",
      "cloud metadata": "fd00:ec2::254 fd20:ce::254 100.100.100.200 168.63.129.16 192.0.0.192 ::ffff:100.100.100.200",
      multicast: "224.0.0.1 255.255.255.255 ff02::1",
    }),
  )("knows %s addresses", (kind, list) => {
    const addresses = list.split(" ");
    expect(addresses.map((address) => [address, classifyAddress(address)])).toEqual(
      addresses.map((one) => [one, kind]),
    );
  });

  const refused = (options, addresses: string, isService = false) => {
    const policy = new AddressPolicy({ allow: [], ...options });
    return addresses.split(" ").filter((address) => policy.refusal(address, { isService }));
  };
  const some = "8.8.8.8 127.0.0.1 10.0.0.1 169.254.169.254 fd00:ec2::254";

  it("refuses link-local and metadata addresses always, and private ones when restricted but for a Service", () => {
    expect(refused({ restrictPrivate: false }, some)).toEqual(["169.254.169.254", "fd00:ec2::254"]);
    expect(refused({ restrictPrivate: true }, some)).toEqual(some.split(" ").slice(1));
    expect(refused({ restrictPrivate: true }, some, true)).toEqual(["169.254.169.254", "fd00:ec2::254"]);
  });

  it("opens the ranges that are allowed, and no others", () => {
    const allow = ["10.1.0.0/16", "169.254.1.1", "fd12::/16"];
    expect(
      refused({ restrictPrivate: true, allow }, "10.1.2.3 ::ffff:10.1.2.3 10.2.0.1 169.254.1.1 169.254.1.2 fd12::1"),
    ).toEqual(["10.2.0.1", "169.254.1.2"]);
  });

  it.each(["10/8", "10.0.0.0/33", "010.0.0.0/8", "intranet", "", "fd00::/129"])("refuses the range %j", (range) => {
    expect(() => createEgress({ restrictPrivate: true, allow: [range] })).toThrow("is not an address range");
  });
});

describe("the egress guard", () => {
  const resolveToLoopback = async () => [{ address: "127.0.0.1", family: 4 }];

  function guard(options = {}) {
    const egress = createEgress({ restrictPrivate: true, allow: [], resolve: resolveToLoopback, ...options });
    onTestFinished(() => egress.close());
    return async (url: string, service?: string) => {
      const { statusCode, body } = await request(url, { dispatcher: egress.dispatcher({ service }) });
      await body.dump();
      return statusCode;
    };
  }

  it.each(["127.0.0.1", "127.1", "2130706433", "0x7f000001", "[::ffff:127.0.0.1]", "receiver.test"])(
    "makes no connection to %s, and names the fix",
    async (host) => {
      const receiver = await startReceiver();
      await expect(guard()(`http://${host}:${receiver.port}/`)).rejects.toThrow("--allow-egress 127.0.0.1/32");
      expect(receiver.requests).toEqual([]);
    },
  );

  it("connects where it is not restricted, or the range is allowed", async () => {
    const { url, port } = await startReceiver();
    expect(await guard({ restrictPrivate: false })(url)).toBe(200);
    expect(await guard({ allow: ["127.0.0.0/8"] })(`http://receiver.test:${port}`)).toBe(200);
  });

  it("lets a Service through by its own name alone, and shares its connection with nobody", async () => {
    const { port } = await startReceiver();
    const get = guard();
    expect(await get(`http://app.team.svc:${port}`, "app.team.svc")).toBe(200);
    await expect(get(`http://app.team.svc:${port}`)).rejects.toThrow("loopback address");
    await expect(get(`http://app.other.svc:${port}`, "app.team.svc")).rejects.toThrow("loopback address");
  });

  it("checks each connection, so a name that changes its address gains nothing", async () => {
    const receiver = await startReceiver();
    receiver.answer((_request, response) => response.writeHead(200, { connection: "close" }).end());
    const answers = [["127.0.0.2", "127.0.0.1"], ["127.0.0.2"]];
    const resolve = async () => answers.shift().map((address) => ({ address, family: 4 }));
    const get = guard({ allow: ["127.0.0.1"], resolve });
    expect(await get(`http://receiver.test:${receiver.port}`)).toBe(200);
    await expect(get(`http://receiver.test:${receiver.port}`)).rejects.toThrow("127.0.0.2 is a loopback address");
  });
});
