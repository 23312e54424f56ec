// Feeds a video element from the remux route. What that gives has the file's own times, so to seek is to ask again.

const Source = window.MediaSource ?? window.ManagedMediaSource;
const secondsAhead = 60;
const secondsBehind = 30;
const secondsToSpare = 10;
const mostFailures = 5;

export const canRemux = type => Boolean(type && Source?.isTypeSupported(type));

const next = (target, name) => new Promise(resolve => target.addEventListener(name, resolve, { once: true }));
const pause = milliseconds => new Promise(resolve => setTimeout(resolve, milliseconds));

/** Resolves only if it fails, with the reason. */
export async function remux(video, { url, remuxType, duration, audio }, start, signal) {
  const media = new Source();
  video.disableRemotePlayback = !window.MediaSource; // an iPhone's managed source opens on no other terms
  const address = (video.src = URL.createObjectURL(media));
  video.currentTime = start;
  await next(media, 'sourceopen');
  URL.revokeObjectURL(address);
  if (duration) media.duration = duration;
  const urlFrom = time => `${url}/remux?start=${time.toFixed(3)}&audio=${audio}`;
  const feeder = new Feeder(video, media, media.addSourceBuffer(remuxType), urlFrom);

  return new Promise(fail => {
    let request;
    let feeding = Promise.resolve();
    const restart = () => {
      request?.abort();
      const own = (request = new AbortController()).signal;
      feeding = feeding.then(() => feeder.feed(own)).catch(error => own.aborted || fail(error.message));
    };
    video.addEventListener('seeking', () => feeder.holds(video.currentTime) || restart(), { signal });
    signal.addEventListener('abort', () => request.abort());
    restart();
  });
}

/** Keeps one unbroken stretch around the playhead in the buffer. */
class Feeder {
  constructor(video, media, buffer, urlFrom) {
    Object.assign(this, { video, media, buffer, urlFrom });
  }

  get start() {
    return this.buffer.buffered.length > 0 ? this.buffer.buffered.start(0) : null;
  }

  get end() {
    const { buffered } = this.buffer;
    return buffered.length > 0 ? buffered.end(buffered.length - 1) : null;
  }

  holds(time) {
    return this.start !== null && time >= this.start && time <= this.end;
  }

  async feed(signal) {
    signal.throwIfAborted();
    if (this.start !== null || this.media.readyState === 'ended') await this.update(() => this.buffer.remove(0, Infinity));

    // A response can end early: a proxy cuts one that stands still, and a download can be paused. Then it asks for the rest.
    for (let failures = 0; ;) {
      const before = this.end;
      try {
        await this.read(before ?? this.video.currentTime, signal);
        if (this.end === before || !(this.media.duration - this.end > secondsToSpare)) return this.media.endOfStream();
      } catch (error) {
        if (!(error instanceof TypeError)) throw error;
        failures = this.end === before ? failures + 1 : 0;
        if (failures === mostFailures) throw new Error('The file has stopped arriving.');
      }
      do await pause(250 + failures * 500);
      while (!signal.aborted && this.end - this.video.currentTime > secondsToSpare);
      signal.throwIfAborted();
    }
  }

  async read(start, signal) {
    this.buffer.abort(); // the last response may have ended inside a fragment
    const response = await fetch(this.urlFrom(start), { signal });
    if (!response.ok) throw new Error((await response.json().catch(() => ({}))).detail ?? 'The server could not convert it.');

    const reader = response.body.getReader();
    for (let chunk; !(chunk = await reader.read()).done;) {
      await this.append(chunk.value, signal);

      // The first key frame can come a little after the time that was asked for.
      if (this.start > this.video.currentTime) this.video.currentTime = this.start;
    }
    signal.throwIfAborted();
  }

  async append(bytes, signal) {
    for (let keep = secondsBehind; ; await pause(250)) {
      signal.throwIfAborted();
      const now = this.video.currentTime;
      if (this.end - now > secondsAhead) continue;
      if (this.start !== null && now - this.start > 2 * keep) await this.update(() => this.buffer.remove(0, now - keep));
      try {
        return await this.update(() => this.buffer.appendBuffer(bytes));
      } catch (error) {
        if (error.name !== 'QuotaExceededError') throw error;
        keep = secondsBehind / 3;
      }
    }
  }

  update(change) {
    change();
    return next(this.buffer, 'updateend');
  }
}
