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
  const themeNames = ["background", "backdrop", "surface", "text", "muted", "border", "accent", "on-accent", "font", "heading-font", "color-scheme"];
  const darkScheme = matchMedia("(prefers-color-scheme: dark)");
  const styles = new CSSStyleSheet();
  styles.replaceSync(`
    :host { display: block; height: min(80vh, 720px); }
    :host([hidden]) { display: none; }
    iframe { display: block; width: 100%; height: 100%; border: 0; border-radius: inherit; }
    p { margin: 0; padding: 1em; border: 1px solid; font: 15px/1.5 system-ui, sans-serif; }`);

  /** @type {Set<string>} The origins that the host's policy has refused to connect to. */
  const refused = new Set();
  window.addEventListener("securitypolicyviolation", ({ effectiveDirective, blockedURI, disposition }) => {
    if (effectiveDirective === "connect-src" && disposition === "enforce") refused.add(parse(blockedURI)?.origin ?? "");
  });

  /**
   * Safari has URL.canParse only from version 17.
   * @param {string} address
   */
  function parse(address) {
    try {
      return new URL(address, document.baseURI);
    } catch {
      return undefined;
    }
  }

  /**
   * @param {string} address
   * @param {AbortController} control
   * @returns {Promise<{ value?: Blob, error?: string, status?: number }>}
   */
  async function download(address, control) {
    const url = parse(address);
    if (!url || !/^(https?|blob):$/.test(url.protocol)) return { error: `${address}: not a web address` };
    let why;
    const timer = setTimeout(() => control.abort((why = "the server took too long")), downloadTime);
    try {
      const response = await fetch(url, { signal: control.signal });
      if (response.ok) return { value: await response.blob() };
      return { error: `${address}: the server answered ${response.status}`, status: response.status };
    } catch {
      if (!control.signal.aborted) await new Promise((resolve) => setTimeout(resolve, 100)); // A policy's report follows the failure.
      if (refused.has(url.origin)) why = `this page's Content-Security-Policy needs connect-src ${url.origin}`;
      else if (!navigator.onLine) why = "this computer is offline";
      return { error: `${address}: ${why ?? `${url.origin} is out of reach, or does not let ${location.origin} read it (CORS)`}` };
    } finally {
      clearTimeout(timer);
    }
  }

  /**
   * An element and those around it, through shadow roots too.
   * @param {Element | undefined} element
   * @returns {Element[]}
   */
  const lineage = (element) => (element ? [element, ...lineage(element.parentElement ?? /** @type {ShadowRoot} */ (element.getRootNode()).host)] : []);

  class MistaraViewer extends HTMLElement {
    static observedAttributes = ["src", "manifest", "iiif-content", "lines", "method", "model", "page", "line", "readonly"];

    #root = this.attachShadow({ mode: "open" });
    #watcher = new IntersectionObserver((entries) => entries.some((entry) => entry.isIntersecting) && this.#start(), { rootMargin: "200px" });
    /** @type {MessageChannel | undefined} */ #channel;
    /** @type {AbortController | undefined} Ends all that belongs to the present frame. */ #life;
    /** @type {Map<number, { resolve(value: any): void, reject(error: Error): void }>} */ #calls = new Map();
    /** @type {Map<number, AbortController>} */ #downloads = new Map();
    /** @type {Set<string>} The attributes that have changed since the frame was last told. */ #changed = new Set();
    /** @type {Map<number, object>} The corrected pages, for the next frame if the element is moved. */ #kept = new Map();
    /** @type {number | undefined} The page that was shown first, which is the one that a single `lines` is for. */ #firstPage;
    /** @type {number | undefined} That of the event which is being dispatched. */ #eventPage;
    /** @type {Record<string, unknown> | undefined} */ #words;
    #look = "";
    #lastCall = 0;
    /** Counts the sources that were opened. Each event says of which it is, since one may arrive late. */
    #opening = 0;
    #page = 0;
    #pageCount = 0;

    constructor() {
      super();
      // A script may have set it before this one ran.
      const { words } = this;
      if (Object.hasOwn(this, "words") && Reflect.deleteProperty(this, "words")) this.#words = words;
    }

    get page() {
      return this.#page;
    }

    get pageCount() {
      return this.#pageCount;
    }

    get words() {
      return this.#words;
    }

    set words(words) {
      this.#words = words;
      this.#sendLook();
    }

    /** @param {number} page */
    goToPage(page) {
      return this.#call("goToPage", page);
    }

    /** @param {string | null} id */
    selectLine(id) {
      return this.#call("selectLine", id ?? null);
    }

    /**
     * @param {string} [format]
     * @param {{ page?: number }} [options]
     */
    export(format = "page", { page = this.#eventPage } = {}) {
      return this.#call("export", format, page);
    }

    contentState() {
      return this.#call("contentState");
    }

    connectedCallback() {
      this.#root.adoptedStyleSheets = [styles];
      this.#watcher.observe(this);
    }

    /** With moveBefore(), the frame lives on. */
    connectedMoveCallback() {
      this.#sendLook();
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
      if (before === value && name !== "page" && name !== "line") return;
      this.#changed.add(name);
      queueMicrotask(() => this.#channel && this.#update()); // Attributes that change together are taken together.
    }

    /** @param {boolean} [newFrame] */
    #update(newFrame = false) {
      const changed = this.#changed;
      this.#changed = new Set();
      const hasChanged = (/** @type {string[]} */ ...names) => names.some((name) => changed.has(name));
      const newSource = hasChanged("src", "manifest", "iiif-content", "lines");
      if (newSource) [this.#kept, this.#firstPage] = [new Map(), undefined];
      if (newFrame) this.#sendLook();
      if (newFrame || hasChanged("readonly")) this.#tell("readonly", this.hasAttribute("readonly"));

      const page = this.hasAttribute("page") ? Number(this.getAttribute("page")) : undefined;
      if (newFrame || newSource || hasChanged("method", "model")) this.#open(newSource || hasChanged("page") ? page : this.#page || page);
      else if (hasChanged("page")) this.#tell("goToPage", page ?? 1);
      if (hasChanged("line")) this.#tell("selectLine", this.getAttribute("line") || null);
    }

    /** Gives the frame the host's language, words, colours and font, if they have changed. */
    #sendLook() {
      if (!this.#channel) return;
      const style = getComputedStyle(this);
      const theme = Object.fromEntries(themeNames.map((name) => [name, style.getPropertyValue(`--mistara-${name}`).trim()]));
      const lang = lineage(this).find((element) => element.getAttribute("lang"))?.getAttribute("lang");
      const look = JSON.stringify({ languages: lang ? [lang] : navigator.languages, words: this.#words, theme });
      if (look !== this.#look) this.#tell("look", JSON.parse((this.#look = look)));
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

      const observer = new MutationObserver(() => this.#sendLook());
      for (const element of lineage(this)) observer.observe(element, { attributes: true });
      signal.addEventListener("abort", () => observer.disconnect());
      darkScheme.addEventListener("change", () => this.#sendLook(), { signal });
      this.#look = "";
      this.#update(true);
    }

    /** @param {number | undefined} page */
    #open(page) {
      this.#page = this.#pageCount = 0;
      /** @param {string} name */
      const value = (name) => this.getAttribute(name) || undefined;
      /** @param {string | undefined} address */
      const whole = (address) => address && (parse(address)?.href ?? address);
      const model = value("model");
      this.#opening++;
      this.#tell("open", {
        serial: this.#opening,
        address: whole(value("manifest") ?? value("src")),
        contentState: value("iiif-content"),
        lines: whole(value("lines"))?.replaceAll("%7Bpage%7D", "{page}"),
        linesPage: this.#firstPage,
        page,
        method: value("method"),
        model: model && /\/|\.onnx$/.test(model) ? whole(model) : model,
        kept: [...this.#kept.values()],
      });
    }

    /**
     * @param {any} message
     * @param {MessagePort} port
     */
    async #receive({ event, detail, serial, call, name, args, value, error }, port) {
      if (name === "abort") {
        this.#downloads.get(args[0])?.abort();
      } else if (name === "download") {
        const control = new AbortController();
        this.#downloads.set(call, control);
        port.postMessage({ call, ...(await download(args[0], control)) });
        this.#downloads.delete(call);
      } else if (event) {
        if (serial === this.#opening) this.#dispatch(event, detail);
      } else {
        if (error) this.#calls.get(call)?.reject(new Error(error));
        else this.#calls.get(call)?.resolve(value);
        this.#calls.delete(call);
      }
    }

    /**
     * @param {string} event
     * @param {any} detail
     */
    #dispatch(event, detail) {
      if (event === "keep") return void this.#kept.set(detail.page, detail);
      if (event === "ready") this.#pageCount = detail.pages;
      if (event === "pagechange") this.#page = detail.page;
      if (event === "pagechange") this.#firstPage ??= detail.page;
      this.#eventPage = event === "result" || event === "change" ? detail.page : undefined;
      this.dispatchEvent(new CustomEvent(event, { detail }));
      this.#eventPage = undefined;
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
        if (this.#changed.size > 0) this.#update();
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
