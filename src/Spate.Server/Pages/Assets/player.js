// Plays one file at a time: as it is if the browser can, and else as the server remuxes it.
import { canRemux, remux } from './remux.js';

let current;

export function stop(key) {
  if (current?.key !== key) return;
  current.ending.abort();
  current.video.removeAttribute('src'); // or the browser would go on reading, and the server on fetching for it
  current.video.load();
  current = null;
}

/** Resolves with the reason if it cannot be played, and with null once it is stopped. */
export async function play(key, video, source) {
  const start = video.currentTime;
  if (current) stop(current.key);
  const ending = new AbortController();
  const { signal } = ending;
  current = { key, video, ending };

  const stopped = new Promise(resolve => signal.addEventListener('abort', () => resolve(null)));
  const failure = () => new Promise(resolve => {
    video.addEventListener('error', () => resolve(video.error), { signal });
    video.addEventListener('loadedmetadata', () => {
      if (source.hasVideo && video.videoWidth === 0) return resolve({}); // it would play the sound alone
      video.play().catch(() => {}); // where that needs a click, the controls are there
    }, { signal, once: true });
  });
  showSubtitles([...video.textTracks]);

  let trouble = source.reason ?? 'This browser cannot decode it.';
  if (source.tryDirect) {
    video.src = source.url;
    video.currentTime = start;
    const error = await Promise.race([stopped, failure()]);
    if (!error) return null;
    if (error.code === MediaError.MEDIA_ERR_NETWORK) return giveUp(key, 'The file has stopped arriving.');
  }

  if (canRemux(source.remuxType)) {
    const undecodable = failure().then(() => 'This browser cannot decode it.');
    trouble = await Promise.race([stopped, undecodable, remux(video, source, start, signal)]);
  }
  return signal.aborted ? null : giveUp(key, trouble);
}

function giveUp(key, trouble) {
  stop(key);
  return trouble;
}

function showSubtitles(tracks) {
  if (tracks.some(track => track.mode === 'showing')) return;
  const language = tag => tag.split('-')[0].toLowerCase();
  const best = tracks.find(track => language(track.language) === language(navigator.language)) ?? (tracks.length === 1 && tracks[0]);
  if (best) best.mode = 'showing';
}
