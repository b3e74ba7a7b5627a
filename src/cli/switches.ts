import type { Command } from "commander";

const ON = new Set(["1", "true", "yes", "on"]);
const OFF = new Set(["", "0", "false", "no", "off"]);

/** Commander turns a switch on whenever its variable is set, even to `false`. This reads the value. */
export function readSwitchesFromEnvironment(command: Command): void {
  for (const flag of command.options) {
    const name = flag.attributeName();
    if (!flag.isBoolean() || !flag.envVar || command.getOptionValueSource(name) !== "env") continue;
    const value = (process.env[flag.envVar] ?? "").toLowerCase();
    if (!ON.has(value) && !OFF.has(value)) command.error(`error: set ${flag.envVar} to true or false`);
    command.setOptionValueWithSource(name, ON.has(value), "env");
  }
}
