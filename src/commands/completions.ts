import type { Command, Option } from "commander";
import { print } from "./terminal.ts";
import type { Parser } from "./values.ts";

function wordsOf(option: Option): string {
  return (option.parseArg as Parser<unknown> | undefined)?.words?.join(" ") ?? "";
}

function takesPath(option: Option): boolean {
  return /[<|](file|path)>/.test(option.flags);
}

function optionsOf(command: Command): Option[] {
  return command.createHelp().visibleOptions(command);
}

function namesOf(option: Option): string[] {
  return [option.short, option.long].filter((name) => name !== undefined);
}

/** The fixed words that a command takes as its argument; undefined where it takes a file. */
function argumentWords({ registeredArguments: [argument] }: Command): string | undefined {
  return argument ? argument.argChoices?.join(" ") : "";
}

function bashCases(command: Command): string[] {
  const name = command.name();
  const values = command.options.filter((option) => option.required).map((option) => {
    const pattern = namesOf(option).map((flag) => `${name}:${flag}:*`).join("|");
    return `${pattern}) words="${wordsOf(option)}" ;;`;
  });
  return [
    ...values,
    `${name}:*:-*) words="${optionsOf(command).flatMap(namesOf).join(" ")}" ;;`,
    `${name}:*) words="${argumentWords(command) ?? ""}" ;;`,
  ];
}

/** With no words to offer, `-o default` falls back to file names. */
function bash(root: Command): string {
  const first = [...root.commands.map((command) => command.name()), "--help", "--version"];
  return `_sfsdp() {
  local current=\${COMP_WORDS[COMP_CWORD]} words=
  if ((COMP_CWORD == 1)); then
    words="${first.join(" ")}"
  else
    case \${COMP_WORDS[1]}:\${COMP_WORDS[COMP_CWORD - 1]}:$current in
      ${root.commands.flatMap(bashCases).join("\n      ")}
    esac
  fi
  COMPREPLY=($(compgen -W "$words" -- "$current"))
}
complete -o default -F _sfsdp sfsdp`;
}

function quoted(text: string): string {
  return `'${text.replaceAll("'", `'\\''`)}'`;
}

function zshCase(command: Command): string {
  const specs = optionsOf(command).flatMap((option) => {
    const action = takesPath(option) ? "_files" : wordsOf(option) ? `(${wordsOf(option)})` : " ";
    const help = option.description.replace(/[[\]:]/g, "\\$&");
    return namesOf(option).map((name) =>
      `${name}[${help}]${option.required ? `:value:${action}` : ""}`
    );
  });
  const words = argumentWords(command);
  if (words !== "") specs.push(`1:argument:${words ? `(${words})` : "_files"}`);
  return `${command.name()}) _arguments ${specs.map(quoted).join(" \\\n      ")} ;;`;
}

/** Works both when sourced and as a file named _sfsdp on fpath. */
function zsh(root: Command): string {
  const commands = root.commands.map((command) => `${command.name()}:${command.description()}`);
  return `#compdef sfsdp
_sfsdp() {
  if ((CURRENT == 2)); then
    local -a names=(${commands.map(quoted).join(" ")})
    _describe command names
    return
  fi
  shift words
  ((CURRENT--))
  case $words[1] in
    ${root.commands.map(zshCase).join("\n    ")}
  esac
}
if [[ $funcstack[1] == _sfsdp ]]; then _sfsdp "$@"; else compdef _sfsdp sfsdp; fi`;
}

function fishLines(command: Command): string[] {
  const within = `-n '__fish_seen_subcommand_from ${command.name()}'`;
  const flags = optionsOf(command).map((option) => {
    const names = namesOf(option).map((name) =>
      name.replace(/^-(-?)/, (_, long) => long ? "-l " : "-s ")
    );
    const value = takesPath(option) ? " -rF" : option.required ? ` -xa '${wordsOf(option)}'` : "";
    return `${within} ${names.join(" ")}${value} -d ${quoted(option.description)}`;
  });
  const words = argumentWords(command);
  return [
    `-n __fish_use_subcommand -a ${command.name()} -d ${quoted(command.description())}`,
    `${within} ${words === undefined ? "-F" : `-a '${words}'`}`,
    ...flags,
  ];
}

function fish(root: Command): string {
  const lines = ["-f", "-n __fish_use_subcommand -l version", ...root.commands.flatMap(fishLines)];
  return lines.map((line) => `complete -c sfsdp ${line}`).join("\n");
}

export function run(shell: "bash" | "zsh" | "fish", root: Command): Promise<void> {
  return print({ bash, zsh, fish }[shell](root));
}
