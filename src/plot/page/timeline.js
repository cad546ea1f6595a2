// @ts-check
/** @import { PageScene, Paths } from "../scene.ts" */
import { momentsOf, showMoment } from "../draw/moment.js";
import { byId } from "./dom.js";

/**
 * The slider and its play button. A step is a time that has a fix, so that an arrow key always
 * shows something new and playing skips the silences.
 *
 * @param {PageScene} scene
 * @param {Paths} paths
 * @param {() => void} onChange Called once the tags have moved.
 */
export function listenToTimeline(scene, paths, onChange) {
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
    onChange();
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
  byId("play").onclick = toggle;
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
