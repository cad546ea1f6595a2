import style from "../page/style.css" with { type: "text" };
import { markup, trusted } from "../markup.ts";
import { LIVE_SCRIPT } from "../script.ts";
import { buttons, head } from "../shell.ts";

/** It asks for nothing but its events, and its policy allows nothing else. */
export const LIVE_PAGE: string =
  markup`${head("sfsdp live", LIVE_SCRIPT, style, "; connect-src 'self'")}
<body class="live">
<main>
<nav>
${buttons(true)}
<span id="connection" role="status">Connecting…</span>
</nav>
<div id="stage">
<canvas id="paths"></canvas>
<canvas id="map" tabindex="0" role="img" aria-label="Map of the anchors and the tags"></canvas>
<canvas id="highlight"></canvas>
<noscript>The map needs JavaScript.</noscript>
</div>
<p id="notes"></p>
</main>
<aside>
<h1>sfsdp live</h1>
<ul id="warnings" hidden></ul>
<h2>Tags</h2>
<table><thead><tr><th>Id<th>Position<th>Error<th>Status</thead><tbody id="tags"></tbody></table>
<h2>Anchors</h2>
<table><thead><tr><th>Id<th>Heard<th>Miss<th>State</thead><tbody id="stations"></tbody></table>
<p class="hint">The miss is measured less fitted, over the latest readings. A ring marks an anchor in trouble.</p>
</aside>
<script type="module">${trusted(LIVE_SCRIPT)}</script>
</body>
</html>
`.text;
