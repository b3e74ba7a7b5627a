import type { ComponentChildren, VNode } from "preact";
import { useEffect } from "preact/hooks";
import type { ServerInfo } from "../../admin/schemas/server.js";
import { apiUrl } from "../data/api.js";
import { setSessionToken } from "../data/session.js";
import { STATUS_MS, useQuery } from "../data/use-query.js";
import { Icon } from "./icon.js";
import { Notice } from "./notice.js";
import { ServerContext } from "./server-context.js";
import { toggleTheme } from "./theme.js";

const SECTIONS = { Overview: "#/", Deliveries: "#/deliveries", Bins: "#/capturetokens", Playground: "#/playground" };

export type Section = keyof typeof SECTIONS;

function focusSearchOnSlash(event: KeyboardEvent): void {
  const search = document.querySelector<HTMLElement>("input[type=search]");
  if (event.key !== "/" || !search || (event.target as Element).matches("input, textarea, select")) return;
  event.preventDefault();
  search.focus();
}

export function Shell({ section, children }: { section?: Section; children: ComponentChildren }): VNode {
  const { data: server } = useQuery<ServerInfo>("/server", STATUS_MS);
  useEffect(() => {
    addEventListener("keydown", focusSearchOnSlash);
    return () => removeEventListener("keydown", focusSearchOnSlash);
  }, []);

  return (
    <ServerContext.Provider value={server}>
      <header class="top">
        <button type="button" class="skip button" onClick={() => document.querySelector("h1")?.focus()}>
          Skip to content
        </button>
        <a class="brand" href="#/">
          Hookwright
        </a>
        <nav aria-label="Sections">
          {Object.entries(SECTIONS).map(([name, href]) => (
            <a key={name} href={href} aria-current={name === section ? "page" : undefined}>
              {name}
            </a>
          ))}
        </nav>
        <button type="button" class="quiet" title="Switch between light and dark" onClick={toggleTheme}>
          <Icon name="theme" />
        </button>
        <button type="button" class="quiet" title="Sign out" onClick={() => setSessionToken(null)}>
          <Icon name="leave" />
        </button>
      </header>
      <main>
        {server?.store_problem && <Notice title="The store cannot be used">{server.store_problem}</Notice>}
        {server?.loaded && server.problems.length > 0 && (
          <Notice tone="warn" title="The newest manifests are not in force. The last good state stands.">
            <code>{server.problems.join("\n")}</code>
          </Notice>
        )}
        {children}
      </main>
      <footer>
        <span>Hookwright {server?.version}</span>
        {server?.revision && <span>Commit {server.revision.slice(0, 12)}</span>}
        <a href={apiUrl("/openapi.json")}>OpenAPI description</a>
      </footer>
    </ServerContext.Provider>
  );
}
