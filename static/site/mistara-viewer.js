// <mistara-viewer>: see docs/embedding.md. This is a classic script, because a
// module from another origin would need CORS. It loads nothing more until an
// element is in view, and then puts index.html in a frame. viewer/embed.js is
// the other end, and describes the messages.

(() => {
  if (customElements.get("mistara-viewer")) return;
  const script = document.currentScript;
  if (!(script instanceof HTMLScriptElement)) throw new Error('load mistara-viewer.js with <script src="…">, not as a module');
  const site = new URL("index.html", script.src);

  const greetingTime = 20_000; // milliseconds that a loaded frame has to answer in
  const downloadTime = 120_000;
  const styles = new CSSStyleSheet();
  styles.replaceSync(`
    :host { display: block; height: min(80vh, 720px); }
    :host([hidden]) { display: none; }
    iframe { display: block; width: 100%; height: 100%; border: 0; border-radius: inherit; }
    p { margin: 0; padding: 1em; border: 1px solid; font: 15px/1.5 system-ui, sans-serif; }`);

  /** @type {Set<string>} The origins that the host's policy has refused to connect to. */
  const refused = new Set();
  window.addEventListener("securitypolicyviolation", ({ effectiveDirective, blockedURI, disposition }) => {
    if (effectiveDirective === "connect-src" && disposition === "enforce" && URL.canParse(blockedURI)) refused.add(new URL(blockedURI).origin);
  });

  /**
   * @param {string} address
   * @param {AbortSignal} signal
   */
  async function download(address, signal) {
    const url = new URL(address);
    if (!/^(https?|blob):$/.test(url.protocol)) throw new Error(`${address}: not a web address`);
    const timeout = AbortSignal.timeout(downloadTime);
    let why;
    try {
      const response = await fetch(url, { signal: AbortSignal.any([signal, timeout]) });
      if (response.ok) return await response.blob();
      why = `the server answered ${response.status}`;
    } catch {
      await new Promise((resolve) => setTimeout(resolve, 100)); // A policy's report follows the failure.
      if (timeout.aborted) why = "the server took too long";
      else if (refused.has(url.origin)) why = `this page's Content-Security-Policy needs connect-src ${url.origin}`;
      else why = `${url.origin} is out of reach, or does not let ${location.origin} read it (CORS)`;
    }
    throw new Error(`${address}: ${why}`);
  }

  class MistaraViewer extends HTMLElement {
    static observedAttributes = ["src", "manifest", "lines", "method", "model", "page", "readonly"];

    #root = this.attachShadow({ mode: "open" });
    #watcher = new IntersectionObserver((entries) => entries.some((entry) => entry.isIntersecting) && this.#start(), { rootMargin: "200px" });
    /** @type {MessageChannel | undefined} */ #channel;
    /** @type {AbortController | undefined} Ends all that belongs to the present frame. */ #life;
    /** @type {Map<number, { resolve(value: any): void, reject(error: Error): void }>} */ #calls = new Map();
    /** @type {Map<number, AbortController>} */ #downloads = new Map();
    #lastCall = 0;
    #stale = false;
    #page = 0;
    #pageCount = 0;

    get page() {
      return this.#page;
    }

    get pageCount() {
      return this.#pageCount;
    }

    /** @param {number} page */
    goToPage(page) {
      return this.#call("goToPage", page);
    }

    /** @param {string | null} id */
    selectLine(id) {
      return this.#call("selectLine", id ?? null);
    }

    export(format = "page") {
      return this.#call("export", format);
    }

    connectedCallback() {
      this.#root.adoptedStyleSheets = [styles];
      this.#watcher.observe(this);
    }

    disconnectedCallback() {
      this.#watcher.disconnect();
      this.#stop("the viewer was removed from the page");
      this.#channel = undefined;
      this.#root.replaceChildren();
    }

    /**
     * @param {string} name
     * @param {string | null} before
     * @param {string | null} value
     */
    attributeChangedCallback(name, before, value) {
      if (!this.#channel || (before === value && name !== "page")) return;
      if (name === "readonly") this.#tell("readonly", value !== null);
      else if (name === "page") this.#stale || this.#tell("goToPage", Number(value ?? 1));
      else if (!this.#stale) {
        this.#stale = true; // Attributes that change together are opened once.
        queueMicrotask(() => this.#stale && this.#open());
      }
    }

    #start() {
      if (this.#channel) return;
      this.#watcher.disconnect();
      const { port1, port2 } = (this.#channel = new MessageChannel());
      const { signal } = (this.#life = new AbortController());
      const frame = Object.assign(document.createElement("iframe"), {
        title: this.getAttribute("aria-label") ?? "Manuscript viewer",
        allow: "fullscreen",
        src: `${site}#embed=${encodeURIComponent(origin)}`,
      });

      let silence = 0;
      signal.addEventListener("abort", () => clearTimeout(silence));
      const greet = () => {
        frame.contentWindow?.postMessage("mistara", site.origin, [port2]);
        const causes = "it is missing, or its server's X-Frame-Options or Content-Security-Policy keeps it from running in a frame";
        silence = setTimeout(() => this.#fail(`${site} did not answer: ${causes}`), greetingTime);
      };
      frame.addEventListener("load", greet, { once: true, signal });
      /** @param {SecurityPolicyViolationEvent} event */
      const blocked = ({ effectiveDirective, blockedURI, disposition }) => {
        if (effectiveDirective !== "frame-src" || disposition !== "enforce" || !site.href.startsWith(blockedURI.replace(/#.*/, ""))) return;
        this.#fail(`this page's Content-Security-Policy needs frame-src ${site.origin}`);
      };
      window.addEventListener("securitypolicyviolation", blocked, { signal });
      port1.onmessage = ({ data }) => {
        clearTimeout(silence);
        this.#receive(data, port1);
      };
      this.#root.replaceChildren(frame);
      this.#tell("readonly", this.hasAttribute("readonly"));
      this.#open();
    }

    #open() {
      this.#stale = false;
      this.#page = this.#pageCount = 0;
      /** @param {string} name */
      const value = (name) => this.getAttribute(name) || undefined;
      /** @param {string | undefined} address */
      const whole = (address) => (address && URL.canParse(address, document.baseURI) ? new URL(address, document.baseURI).href : address);
      const model = value("model");
      this.#tell("open", {
        address: whole(value("manifest") ?? value("src")),
        lines: whole(value("lines"))?.replaceAll("%7Bpage%7D", "{page}"),
        page: Number(value("page") ?? 1),
        method: value("method"),
        model: model && /\/|\.onnx$/.test(model) ? whole(model) : model,
      });
    }

    /**
     * @param {any} message
     * @param {MessagePort} port
     */
    async #receive({ event, detail, call, name, args, value, error }, port) {
      if (name === "abort") {
        this.#downloads.get(args[0])?.abort();
      } else if (name === "download") {
        const control = new AbortController();
        this.#downloads.set(call, control);
        port.postMessage(await download(args[0], control.signal).then((value) => ({ call, value }), ({ message }) => ({ call, error: message })));
        this.#downloads.delete(call);
      } else if (event) {
        if (event === "ready") this.#pageCount = detail.pages;
        if (event === "pagechange") this.#page = detail.page;
        if (event !== "connected") this.dispatchEvent(new CustomEvent(event, { detail }));
      } else {
        if (error) this.#calls.get(call)?.reject(new Error(error));
        else this.#calls.get(call)?.resolve(value);
        this.#calls.delete(call);
      }
    }

    /**
     * Calls the frame, which is loaded for the purpose if it is not in view yet.
     * @param {string} name
     * @param {unknown[]} args
     * @returns {Promise<any>}
     */
    #call(name, ...args) {
      return new Promise((resolve, reject) => {
        if (!this.isConnected) throw new Error("the viewer is not in a page");
        this.#start();
        this.#life?.signal.throwIfAborted();
        if (this.#stale) this.#open();
        this.#calls.set(++this.#lastCall, { resolve, reject });
        this.#channel?.port1.postMessage({ call: this.#lastCall, name, args });
      });
    }

    /**
     * A call that nobody waits for, whose failure becomes an event.
     * @param {string} name
     * @param {unknown} argument
     */
    #tell(name, argument) {
      const life = this.#life;
      this.#call(name, argument).catch(({ message }) => life?.signal.aborted || this.dispatchEvent(new CustomEvent("error", { detail: { message } })));
    }

    /** @param {string} message */
    #stop(message) {
      this.#life?.abort(new Error(message));
      this.#channel?.port1.close();
      for (const control of this.#downloads.values()) control.abort();
      for (const { reject } of this.#calls.values()) reject(new Error(message));
      this.#calls.clear();
    }

    /** @param {string} message */
    #fail(message) {
      this.#stop(message);
      this.#root.replaceChildren(Object.assign(document.createElement("p"), { textContent: `The viewer cannot be shown: ${message}.` }));
      this.dispatchEvent(new CustomEvent("error", { detail: { message } }));
    }
  }

  customElements.define("mistara-viewer", MistaraViewer);
})();
