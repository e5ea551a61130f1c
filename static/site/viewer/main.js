// index.html is the scholar's page, or with #embed= the inside of a <mistara-viewer>.

import { serveHost } from "./embed.js";
import { serveScholar } from "./scholar.js";

const hostOrigin = new URLSearchParams(location.hash.slice(1)).get("embed");
if (hostOrigin) serveHost(hostOrigin);
else serveScholar();
