// kube-burner-ocp's hooks name a script without a directory, and a copied or extracted one is seldom executable.

const UNLESS_RUNNABLE = `case $1 in */*) [ -x "$1" ] ;; *) command -v "$1" >/dev/null ;; esac || [ ! -f "$1" ] ||
  exec "$(command -v bash || echo sh)" "$@"; exec "$@"`;

/** Has a shell read a command's `.sh` file, if that is there but cannot be started as it is named. */
export const runnable = (command: string[]): string[] =>
  command[0]!.endsWith('.sh') ? ['sh', '-c', UNLESS_RUNNABLE, 'sh', ...command] : command;
