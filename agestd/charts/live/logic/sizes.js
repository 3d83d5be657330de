// The sizes of type and pictures, in pixels.

import { clamp } from "./numbers.js";

/** The size of type for which Python gives each picture's height: FONT_SIZE in picture.py. */
const USUAL_TYPE = 13;

/** Whether the screen is a phone's, the size of type in pictures, and a projector's enlargement. */
export function sizesFor({ main, presenting }, viewWidth, windowWidth) {
  if (viewWidth < 620 && windowWidth < 800) return { narrow: true, em: 12, zoom: 1 };
  return {
    narrow: false,
    em: main ? 14 : USUAL_TYPE,
    zoom: presenting ? clamp(windowWidth / 1130, 1, 2.2) : 1,
  };
}

/** A picture's `usual` height, kept in proportion to its type. */
export function scaledHeight(usual, em, zoom) {
  return (usual * em * zoom) / USUAL_TYPE;
}

/** The height that fills the `room` left on the first screen, as far as the picture can stretch. */
export function fillingHeight(usual, room, presenting) {
  const stretch = presenting ? 3 : 1.6;
  return clamp(room, 0.8 * usual, stretch * Math.max(usual, 200));
}
