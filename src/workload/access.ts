import { existsSync, readFileSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join, posix, resolve, sep } from 'node:path';
import { Failure, messageOf } from '../api/failure.js';
import { hostFilter, httpRequest, isUrl, withoutCredentials, type HttpAnswer, type HttpOptions } from './http.js';
import { persistently } from './http-retries.js';
import { lookUpHost } from './look-up-host.js';
import { decodeText, MAX_FILE_BYTES, tooLarge } from './text.js';

/** All that a workload can reach outside the cluster: the user's machine for the CLI, next to nothing for a BurnerJob. */
export interface Access {
  /** What the config is rendered with. */
  vars: Record<string, unknown>;
  /** What `env` and `expandenv` see. */
  env: Record<string, string>;
  /** Synchronous, as the template function ReadFile needs it. */
  readFile(path: string): string;
  /** What `getHostByName` asks. */
  lookUpHost?: (name: string) => string[];
  readText(pathOrUrl: string): Promise<string>;
  readSecret(name: string, key: string): Promise<string>;
  request(url: string, options?: HttpOptions): Promise<HttpAnswer>;
  /** Where a result that the workload wants at `path` is written. */
  outputPath(path: string): string;
}

function withDownloads(access: Omit<Access, 'readText'>, files: Record<string, string>, baseUrl?: string): Access {
  const download = async (url: string) => {
    const name = withoutCredentials(url);
    const answer = await persistently(() => access.request(url, { maxBytes: MAX_FILE_BYTES })).catch(
      (error: unknown) => {
        throw new Failure('InvalidSpec', `${name}: ${messageOf(error)}`);
      },
    );
    if (answer.status !== 200) throw new Failure('InvalidSpec', `${name}: the server answered ${answer.status}`);
    return decodeText(answer.body, name);
  };
  return {
    ...access,
    async readText(path) {
      // `burner convert` keeps a template that came from a URL among the files, under that URL.
      if (Object.hasOwn(files, path)) return access.readFile(path);
      if (isUrl(path)) return download(path);
      return baseUrl && !existsSync(path) ? download(new URL(path, baseUrl).href) : access.readFile(path);
    },
  };
}

export interface LocalOptions {
  /** The config's path or URL; files are also looked for beside it. */
  configPath?: string;
  /** Files that take precedence over the disk, such as those of `--configmap`. */
  files?: Record<string, string>;
  vars?: Record<string, unknown>;
  readSecret?: Access['readSecret'];
}

/** Where a relative path may be meant: in the working directory, beside the config, or in its `templates/`. */
export function locateFile(path: string, configPath?: string): string | undefined {
  const home = configPath && !isUrl(configPath) ? dirname(configPath) : '.';
  const places = isAbsolute(path) ? [path] : [path, join(home, path), join(home, 'templates', path)];
  return places.find((place) => existsSync(place) && !statSync(place).isDirectory());
}

export function localAccess({ configPath, files = {}, vars, readSecret }: LocalOptions = {}): Access {
  const env = process.env as Record<string, string>;
  const readFile = (path: string) => {
    const given = lookUp(files, path);
    if (given !== undefined) return decodeText(given, path);
    const place = locateFile(path, configPath);
    if (!place) throw new Failure('InvalidSpec', `${path}: no such file in the working directory or beside the config`);
    if (statSync(place).size > MAX_FILE_BYTES) throw tooLarge(path);
    return decodeText(readFileSync(place), path);
  };
  const noCluster = (name: string) =>
    Promise.reject(new Failure('InvalidSpec', `Secret ${name} cannot be read: this command uses no cluster`));
  return withDownloads(
    {
      vars: { ...env, ...vars },
      env,
      readFile,
      lookUpHost,
      readSecret: readSecret ?? noCluster,
      request: (url, options) => httpRequest(url, options),
      outputPath: (path) => resolve(path),
    },
    files,
    configPath && isUrl(configPath) ? configPath : undefined,
  );
}

export interface ConfinedOptions {
  files: Record<string, string>;
  vars: Record<string, string>;
  /** Path of the config among the files; other paths are also taken relative to it. */
  configPath?: string;
  allowedHosts: string[];
  outputDirectory: string;
  readSecret: Access['readSecret'];
}

export function confinedAccess(options: ConfinedOptions): Access {
  const { files, vars, allowedHosts, readSecret, configPath = '' } = options;
  const root = resolve(options.outputDirectory);
  const permit = hostFilter(allowedHosts);
  return withDownloads(
    {
      vars,
      env: vars,
      readSecret,
      request: (url, init) => httpRequest(url, init, permit),
      readFile(path) {
        const text = lookUp(files, path) ?? lookUp(files, posix.join(posix.dirname(configPath), path));
        if (text !== undefined) return decodeText(text, path);
        const known = Object.keys(files).slice(0, 20).join(', ') || 'none';
        throw new Failure('InvalidSpec', `${path}: not in spec.files or spec.filesFrom (there: ${known})`);
      },
      outputPath(path) {
        const inside = resolve(root, `.${sep}${path}`);
        if (inside === root || inside.startsWith(root + sep)) return inside;
        throw new Failure('InvalidSpec', `${path}: results cannot be written outside the run's directory`);
      },
    },
    files,
  );
}

function lookUp(files: Record<string, string>, path: string): string | undefined {
  if (Object.hasOwn(files, path)) return files[path];
  const wanted = posix.normalize(path);
  return Object.entries(files).find(([name]) => posix.normalize(name) === wanted)?.[1];
}
