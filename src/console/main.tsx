import { render } from "preact";
import { App } from "./app.js";
import { restoreTheme } from "./components/theme.js";

restoreTheme();
render(<App />, document.body);
