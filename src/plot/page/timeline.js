// @ts-check
/** @import { Paths, Scene } from "../scene.ts" */
/** @import { Viewer } from "./viewer.js" */
import { countUpTo, fixesOf, momentsOf, showMoment } from "../draw/moment.js";
import { byId } from "./dom.js";

/**
 * The slider and its buttons. A step is a time that has a fix, so that an arrow key always
 * shows something new and playing skips the silences.
 *
 * @param {Viewer} viewer
 * @param {Scene} scene
 * @param {Paths} paths
 */
export function listenToTimeline(viewer, scene, paths) {
  const slider = /** @type {HTMLInputElement} */ (byId("time"));
  const speed = /** @type {HTMLSelectElement} */ (byId("speed"));
  const moments = momentsOf(paths);
  const last = moments.length - 1;
  /** Has a fraction while playing. */
  let step = 0;
  let frame = 0;

  /** @param {number} wanted */
  function goTo(wanted) {
    step = Math.min(wanted, last);
    slider.valueAsNumber = Math.floor(step);
    const fix = moments[Math.floor(step)];
    byId("stamp").textContent = slider.ariaValueText = paths.stamps[fix];
    showMoment(scene, paths, paths.time[fix]);
    viewer.timeChanged();
  }

  /** @param {number} fix */
  function seek(fix) {
    pause();
    goTo(countUpTo(paths, moments, paths.time[fix]) - 1);
  }

  /** @param {number} sign To the next or the last fix: of the chosen tag, or else of any. */
  function stepBy(sign) {
    const tag = viewer.chosen - paths.firstTag, now = paths.time[moments[Math.floor(step)]];
    const fixes = tag < 0 ? moments : fixesOf(paths, tag), passed = countUpTo(paths, fixes, now);
    const fix = sign > 0
      ? fixes[passed]
      : fixes.subarray(0, passed).findLast((own) => paths.time[own] < now);
    if (fix !== undefined) seek(fix);
  }

  function play() {
    byId("play").textContent = "Pause";
    if (step >= last) goTo(0);
    let before = performance.now();
    frame = requestAnimationFrame(function advance() {
      const now = performance.now();
      goTo(step + Number(speed.value) * (now - before) / 1000);
      before = now;
      if (step < last) frame = requestAnimationFrame(advance);
      else pause();
    });
  }

  function pause() {
    byId("play").textContent = "Play";
    cancelAnimationFrame(frame);
    frame = 0;
  }

  const toggle = () => frame ? pause() : play();
  viewer.seek = seek;
  byId("play").onclick = toggle;
  byId("earlier").onclick = () => stepBy(-1);
  byId("later").onclick = () => stepBy(1);
  slider.oninput = () => {
    pause();
    goTo(slider.valueAsNumber);
  };
  slider.onkeydown = (event) => {
    if (event.key !== " ") return;
    event.preventDefault();
    toggle();
  };
  // A hidden tab gets no frames, and would leap ahead on its return.
  document.addEventListener("visibilitychange", pause);
  goTo(0);
}
