import type { MeasurementConfig, PprofTarget } from '../../../api/measurement-config.js';

/** The part of a run's access to files and Secrets that measurements use. */
export interface MeasurementAccess {
  readText(path: string): Promise<string>;
  readSecret(name: string, key: string): Promise<string>;
  outputPath(path: string): string;
}

/** The config with its directory resolved, and with `cert`, `key` and `bearerToken` as the plain text to use. */
export async function resolvePprof(config: MeasurementConfig, access: MeasurementAccess): Promise<MeasurementConfig> {
  const secret = async (reference?: { name: string; key: string }) =>
    reference && access.readSecret(reference.name, reference.key);
  const pem = async (inline?: string, file?: string) =>
    inline ? Buffer.from(inline, 'base64').toString() : file && access.readText(file);
  const resolveTarget = async (target: PprofTarget): Promise<PprofTarget> => ({
    ...target,
    bearerToken: (target.bearerToken || (await secret(target.bearerTokenSecretRef)))?.trim(),
    cert: (await pem(target.cert, target.certFile)) || (await secret(target.certSecretRef)),
    key: (await pem(target.key, target.keyFile)) || (await secret(target.keySecretRef)),
  });
  return {
    ...config,
    pprofDirectory: access.outputPath(config.pprofDirectory || 'pprof'),
    pprofTargets: await Promise.all((config.pprofTargets ?? []).map(resolveTarget)),
  };
}
