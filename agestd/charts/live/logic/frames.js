// Which frame, scene and finding are shown. `Frame` and `Scene` are described in __init__.py.

import { mapValues } from "./numbers.js";

/** Python sends each later frame as its differences from the first. This fills in the rest. */
export function completeFrames(frames) {
  function completePicture(picture, index) {
    const first = frames[0].pictures[index];
    return {
      ...picture,
      params: { ...first.params, ...picture.params },
      data: mapValues(first.data, (table, name) => ({ ...table, ...picture.data[name] })),
    };
  }
  return frames.map((frame) => ({ ...frame, pictures: frame.pictures.map(completePicture) }));
}

/** A copy of the frame with new values for those of the parameters that its pictures have. */
export function withParams(frame, params) {
  const pictures = frame.pictures.map((picture) => ({
    ...picture,
    params: mapValues(picture.params, (value, name) => params[name] ?? value),
  }));
  return { ...frame, pictures };
}

/** The frame in the lane of frame `wanted` that has the same position as frame `at`. */
export function frameInLane(frames, wanted, at) {
  const { lane } = frames[wanted];
  if (lane === null) return wanted;
  const { position } = frames[at];
  return frames.findIndex((frame) => frame.lane === lane && frame.position === position);
}

/**
 * The frames that the scrubber passes through from frame `at`, in order of position.
 * Where there are no lanes, the `goal` stands for all the frames that share its position.
 */
export function scrubStops(frames, at, goal) {
  const { lane } = frames[at];
  const byPosition = new Map();
  for (const [index, frame] of frames.entries()) {
    if (!frame.aside && frame.lane === lane) byPosition.set(frame.position, index);
  }
  if (lane === null) byPosition.set(frames[goal].position, goal);
  const positions = [...byPosition.keys()].sort((a, b) => a - b);
  return positions.map((position) => byPosition.get(position));
}

/** The stops on either side of a position, the share `t` of the way, and the nearer of the two. */
export function stopsAround(frames, stops, position) {
  const firstReached = stops.findIndex((stop) => frames[stop].position >= position);
  const next = Math.max(1, firstReached);
  const from = stops[next - 1];
  const to = stops[next];
  const t = (position - frames[from].position) / (frames[to].position - frames[from].position);
  return { from, to, t, nearer: t < 0.5 ? from : to };
}

/** The scene of a story that suits a frame. Frame 0 is crude, and all others are adjusted. */
export function sceneForFrame(story, scene, frame) {
  const adjusted = frame > 0;
  if (!story.length || story[scene].adjusted === adjusted) return scene;
  return story.findIndex((other) => other.adjusted === adjusted && other.pictures.length > 1);
}

/**
 * The headline and detail to show. A finding is true only of its own frame, so a `verdict` worded
 * from the visitor's numbers comes first, and then the words for being `between` frames.
 */
export function findingToShow({ verdict, between, scene, frame }) {
  if (verdict) return verdict;
  if (between) return [between, ""];
  return scene?.finding ?? frame.finding ?? ["", ""];
}
