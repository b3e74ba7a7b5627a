import type { VNode } from "preact";
import { useEffect, useRef } from "preact/hooks";
import type { Session } from "../../admin/schemas/server.js";
import { Note } from "../components/page.js";
import { ApiFailure, post } from "../data/api.js";
import { setSessionToken } from "../data/session.js";
import { useAction } from "../data/use-action.js";

const WRONG_KEY = "That is not this server's API key.";

async function signInWithKey(key: string): Promise<void> {
  if (/[^ -~]/.test(key)) throw new Error(WRONG_KEY);
  const session = await post<Session>("/sessions", { bearer: key }).catch((error: Error) => {
    throw error instanceof ApiFailure && error.reason === "Unauthorized" ? new Error(WRONG_KEY) : error;
  });
  setSessionToken(session.token);
}

async function signInWithCode(code: string): Promise<void> {
  location.replace("#/");
  // Without the session, so that a used link does not end it.
  setSessionToken((await post<Session>("/sessions/from-code", { body: { code }, bearer: "" })).token);
}

export function SignIn({ code }: { code: string | undefined }): VNode {
  const action = useAction();
  const field = useRef<HTMLInputElement>(null);

  useEffect(() => {
    document.title = "Sign in · Hookwright";
    if (code) action.run(() => signInWithCode(code));
    field.current?.focus();
  }, [code]);

  const onSubmit = (event: Event): void => {
    event.preventDefault();
    action.run(() => signInWithKey(field.current?.value.trim() ?? ""));
  };
  return (
    <main class="sign-in">
      <form class="card" onSubmit={onSubmit}>
        <h1 class="brand">Hookwright</h1>
        <label class="stacked">
          API key
          <input ref={field} type="password" autocomplete="current-password" required />
        </label>
        <Note note={action.note} />
        <button type="submit" class="button primary" aria-disabled={action.busy}>
          Sign in
        </button>
        <p class="muted">
          The key is the server's <code>--api-key</code>. Without that flag, it is in the file <code>api-key</code> of
          the data folder.
        </p>
      </form>
    </main>
  );
}
