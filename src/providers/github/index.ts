import type { GithubBlock } from "../../resources/blocks/github.js";
import type { Provider } from "../provider.js";
import { githubReceiver } from "./receiver.js";

export const github: Provider<GithubBlock> = {
  title: "GitHub",
  receiver: githubReceiver,
  loadManager: async () => (await import("./manager.js")).githubManager,
};
