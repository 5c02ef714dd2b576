// Talking to the server, for the formulas, the task pane and the page.

class Refused extends Error {
  constructor({ error, code, cells }, retrySeconds) {
    super(error.replace(/^#RDT: /, ""));
    Object.assign(this, { code, cells: cells || [], retrySeconds });
  }
}

const server = {
  token: "",

  unreachable() {
    const error = `The rdt-xl server at ${location.host} has stopped, or cannot be reached.`;
    return new Refused({ error: `${error} Start it with rdt-xl serve, or ask whoever runs it.`, code: "unreachable" });
  },

  /** A successful Response. Anything else is thrown as Refused, except that an abort stays what it is. */
  async ask(path, { headers, ...options } = {}) {
    const authorization = this.token ? { Authorization: `Bearer ${this.token}` } : {};
    const response = await this.heard(fetch(path, { ...options, headers: { ...authorization, ...headers } }));
    if (response.ok) return response;
    const body = await response.json().catch(() => null);
    if (typeof body?.error === "string") throw new Refused(body, Number(response.headers.get("Retry-After")));
    // No words of ours, so a proxy is speaking.
    if (response.status >= 500) throw this.unreachable();
    const error = `Something between here and the rdt-xl server refused this (HTTP ${response.status}).`;
    throw new Refused({ error: `${error} Ask whoever runs the server.`, code: "proxy" });
  },

  async json(path, options) {
    return this.heard((await this.ask(path, options)).json());
  },

  async heard(promise) {
    try {
      return await promise;
    } catch (error) {
      throw error.name === "AbortError" ? error : this.unreachable();
    }
  },
};
