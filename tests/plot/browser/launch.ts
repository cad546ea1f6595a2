import { chromium, firefox } from "playwright-core";

/** The flags keep the browser's own background traffic off the network. */
export function launch(executablePath) {
  if (executablePath.includes("firefox")) {
    const quiet = [
      "network.captive-portal-service",
      "network.connectivity-service",
      "app.normandy",
    ];
    const firefoxUserPrefs = Object.fromEntries(quiet.map((name) => [`${name}.enabled`, false]));
    return firefox.launch({ executablePath, channel: "moz-firefox", firefoxUserPrefs });
  }
  return chromium.launch({
    executablePath,
    args: [
      "--disable-gpu",
      "--disable-quic",
      "--no-first-run",
      "--disable-background-networking",
      "--disable-component-update",
      "--disable-sync",
    ],
  });
}
