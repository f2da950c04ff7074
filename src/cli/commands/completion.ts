import { Argument, type Command } from 'commander';

const flagsOf = (command: Command, program: Command) =>
  [...command.createHelp().visibleOptions(command), ...program.options].flatMap(({ long }) => long ?? []);

function bash(program: Command, commands: Command[]): string {
  const cases = commands.map((command) => `    ${command.name()}) words="${flagsOf(command, program).join(' ')}" ;;`);
  return `_burner() {
  local current=\${COMP_WORDS[COMP_CWORD]} words=
  if [ "$COMP_CWORD" -eq 1 ]; then
    words="${commands.map((command) => command.name()).join(' ')}"
  elif [[ $current == -* ]]; then
    case \${COMP_WORDS[1]} in
${cases.join('\n')}
    esac
  fi
  COMPREPLY=($(compgen -W "$words" -- "$current"))
}
complete -o default -F _burner burner kubectl-burner`;
}

const SCRIPTS = {
  bash,
  zsh: (program: Command, commands: Command[]) =>
    `autoload -U +X bashcompinit && bashcompinit\n${bash(program, commands)}`,
};

export function completionCommand(program: Command): void {
  program
    .command('completion')
    .description('Print a completion script; load it with: . <(burner completion)')
    .addArgument(new Argument('[shell]').choices(Object.keys(SCRIPTS)).default('bash'))
    .action((shell: keyof typeof SCRIPTS) =>
      console.log(SCRIPTS[shell](program, program.createHelp().visibleCommands(program))),
    );
}
