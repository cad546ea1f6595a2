import { markup, trusted } from "../../markup.ts";
import type { FloorPlan } from "../../options.ts";
import style from "../page/style.css" with { type: "text" };
import { LIVE_SCRIPT } from "../script.ts";
import { commonToggles, FINDER, head, mapPane } from "../shell.ts";

/** It asks for nothing but its events, and its policy allows nothing else. */
export function livePage(floorPlan?: FloorPlan): string {
  return markup`${head("sfsdp live", LIVE_SCRIPT, style, "; connect-src 'self'")}
<body class="live away">
${mapPane(floorPlan, markup`<p id="connection" role="status">Connecting…</p>`)}
<aside>
<div id="troubles"></div>
${FINDER}
<h2 id="stations-heading"></h2>
<div id="stations" class="figures"></div>
<p class="hint">The miss is the mean of the latest residuals: measured less fitted.</p>
<h2 id="tags-heading"></h2>
<div id="tags" class="figures"></div>
<h2>Show</h2>
${commonToggles(floorPlan)}
<div id="summary" class="facts"></div>
<div id="warnings"></div>
</aside>
<script type="module">${trusted(LIVE_SCRIPT)}</script>
</body>
</html>
`.text;
}
