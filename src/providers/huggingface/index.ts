import type { HuggingfaceBlock } from "../../resources/blocks/huggingface.js";
import type { Provider } from "../provider.js";
import { huggingfaceReceiver } from "./receiver.js";

export const huggingface: Provider<HuggingfaceBlock> = {
  title: "Hugging Face",
  receiver: huggingfaceReceiver,
  loadManager: async () => (await import("./manager.js")).huggingfaceManager,
};
