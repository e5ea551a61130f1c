// index.html is the stand-alone page, or with #embed= the inside of a <mistara-viewer>.

import { startEmbedded } from "./embed.js";

const hostOrigin = new URLSearchParams(location.hash.slice(1)).get("embed");
if (hostOrigin) startEmbedded(hostOrigin);
else (await import("./standalone.js")).startStandalone();
