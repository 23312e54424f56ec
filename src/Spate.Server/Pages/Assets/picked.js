// Files that were picked or dropped wait here until their dialog sends them. Each is a { file, path }.

const waitingTorrents = new Map();
let nextId = 0;

export const torrents = {
  add: files => files.forEach(({ file }) => waitingTorrents.set(nextId++, file)),
  list: () => [...waitingTorrents].map(([id, file]) => ({ id, name: file.name, size: file.size })),
  read: id => waitingTorrents.get(id),
  remove: id => waitingTorrents.delete(id),
  clear: () => waitingTorrents.clear(),
};

const waitingOwn = new Map();
let request;
let sent = 0;

export const own = {
  add: files => files.forEach(({ file, path }) => waitingOwn.set(path, file)),
  progress: () => sent,

  summary() {
    const tops = [...new Set([...waitingOwn.keys()].map(path => path.split('/')[0]))];
    const size = [...waitingOwn.values()].reduce((sum, file) => sum + file.size, 0);
    return { name: tops.slice(0, 10).join(', '), count: waitingOwn.size, size, needsName: tops.length > 1 };
  },

  clear() {
    request?.abort();
    waitingOwn.clear();
  },

  upload: (name, trackers) => new Promise(resolve => {
    const query = new URLSearchParams([...(name.trim() ? [['name', name]] : []), ...trackers.map(url => ['tracker', url])]);
    const form = new FormData();
    waitingOwn.forEach((file, path) => form.append('file', file, path));

    // fetch() does not tell how far an upload has come.
    sent = 0;
    request = new XMLHttpRequest();
    request.open('POST', `v1/seeds?${query}`);
    request.responseType = 'json';
    request.upload.onprogress = event => (sent = event.loaded / event.total);
    request.onloadend = ({ target: { response, status } }) => resolve(response?.magnet ? { magnet: response.magnet } : {
      problem: response?.detail ?? (status === 413
        ? 'A proxy in front of the server does not allow an upload this large.'
        : 'The upload was cut short. The connection may have dropped, or the files may not fit.'),
    });
    request.send(form);
  }),
};

/** Everything that was dropped, with the files inside folders. */
export async function filesOf(transfer) {
  const items = [...transfer.items].filter(item => item.kind === 'file').map(item => [item.webkitGetAsEntry(), item.getAsFile()]);
  return (await Promise.all(items.map(([entry, file]) => (entry?.isDirectory ? walk(entry) : { file, path: file.name })))).flat();
}

async function walk(entry) {
  if (entry.isFile) return [{ file: await new Promise((done, fail) => entry.file(done, fail)), path: entry.fullPath.slice(1) }];
  const reader = entry.createReader();
  const found = [];
  for (let batch; (batch = await new Promise((done, fail) => reader.readEntries(done, fail))).length > 0;) {
    found.push(...await Promise.all(batch.map(walk)));
  }
  return found.flat();
}
