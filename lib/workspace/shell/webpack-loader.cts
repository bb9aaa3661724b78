// A webpack loader that points a module's imports of `node:zlib` at no-zlib.js.
interface LoaderContext {
  readonly context: string;
  readonly utils: { contextify(folder: string, path: string): string };
}

module.exports = function (this: LoaderContext, source: string): string {
  const standIn = this.utils.contextify(this.context, require.resolve("./no-zlib.js"));
  return source.replace(/\bfrom\s*"node:zlib"/g, () => `from ${JSON.stringify(standIn)}`);
};
