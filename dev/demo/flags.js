import { resolve } from 'node:path';
import { parseArgs } from 'node:util';

const USAGE = 'Usage: npm start [-- [--keep] [--kubeconfig FILE [--kube-context NAME] [--yes]]]';

export function readFlags() {
  const [flag, text] = [{ type: 'boolean' }, { type: 'string' }];
  try {
    const { values } = parseArgs({ options: { keep: flag, yes: flag, kubeconfig: text, 'kube-context': text } });
    if (values.kubeconfig === '' || (values['kube-context'] && !values.kubeconfig))
      throw new Error('Name a kubeconfig.');
    // npm runs scripts in the package's folder, and tells where the user was.
    const kubeconfig = values.kubeconfig && resolve(process.env.INIT_CWD ?? '.', values.kubeconfig);
    return { ...values, kubeconfig, context: values['kube-context'] };
  } catch (error) {
    console.error(`${error.message}\n${USAGE}`);
    process.exit(1);
  }
}
