import type { ZammadBlock } from "../../resources/blocks/zammad.js";
import type { Provider } from "../provider.js";
import { zammadReceiver } from "./receiver.js";

export const zammad: Provider<ZammadBlock> = {
  title: "Zammad",
  receiver: zammadReceiver,
  loadManager: async () => (await import("./manager.js")).zammadManager,
};
