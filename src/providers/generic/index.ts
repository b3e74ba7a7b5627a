import type { GenericBlock } from "../../resources/blocks/generic.js";
import type { Provider } from "../provider.js";
import { genericReceiver } from "./receiver.js";

export const generic: Provider<GenericBlock> = { title: "Generic", receiver: genericReceiver };
