import { createContext } from "preact";
import type { ServerInfo } from "../../admin/schemas/server.js";

export const ServerContext = createContext<ServerInfo | undefined>(undefined);
