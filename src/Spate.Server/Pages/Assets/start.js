// Starts Blazor, and does what only the browser can: keys, the clipboard, and what is pasted or dropped.
import { play, stop } from './player.js';
import { torrents, own, filesOf } from './picked.js';

const looksLikeLink = /^\W*(magnet:|https?:\/\/|[0-9a-f]{40}\b|[a-z2-7]{32}\b)/im;
const longestPaste = 150000; // PastedLinks.MaxLength
let intake;

window.spate = {
  torrents,
  own,
  play,
  stop,
  listen: reference => (intake = reference),
  canHandleMagnets: () => 'registerProtocolHandler' in navigator,
};

const isBusy = event => event.target.closest?.('input, textarea, select') || document.querySelector('.mud-dialog');

function copy(text) {
  if (navigator.clipboard) return navigator.clipboard.writeText(text);

  // Plain HTTP on a home network has only the old way.
  const supply = event => {
    event.clipboardData.setData('text/plain', text);
    event.preventDefault();
  };
  getSelection().selectAllChildren(document.querySelector('.brand'));
  document.addEventListener('copy', supply, { once: true });
  document.execCommand('copy');
  getSelection().removeAllRanges();
}

function offer(files, kind) {
  if (files.length === 0) return;
  kind ??= document.querySelector('[data-pick=own]') || files.some(({ path }) => !/\.torrent$/i.test(path)) ? 'own' : 'torrents';
  window.spate[kind].add(files);
  if (kind === 'own') intake.invokeMethodAsync('SeedAsync');
  else intake.invokeMethodAsync('AddAsync', null);
}

function offerText(text) {
  if (looksLikeLink.test(text) && text.length <= longestPaste) intake?.invokeMethodAsync('AddAsync', text);
}

document.addEventListener('click', event => {
  const asked = event.target.closest('[data-copy], [data-focus], [data-handle-magnets]')?.dataset;
  if (asked?.copy) copy(asked.copy);
  if (asked?.focus) document.querySelector(asked.focus).focus();
  if (asked?.handleMagnets) navigator.registerProtocolHandler('magnet', `${document.baseURI}?add=%s`);
}, true);

document.addEventListener('keydown', event => {
  if (event.key === 'Enter' && !event.shiftKey && !event.isComposing && event.target.matches('[data-enter-submits]')) {
    event.preventDefault();
    event.target.dispatchEvent(new Event('change', { bubbles: true }));
    event.target.form.requestSubmit();
  } else if (!isBusy(event) && !event.ctrlKey && !event.metaKey && !event.altKey && ['a', '/'].includes(event.key)) {
    event.preventDefault();
    if (event.key === 'a') intake?.invokeMethodAsync('AddAsync', null);
    else document.querySelector('input[type=search]')?.focus();
  }
});

document.addEventListener('paste', event => isBusy(event) || offerText(event.clipboardData.getData('text')));

document.addEventListener('change', ({ target }) => {
  if (!target.dataset.pick) return;
  offer([...target.files].map(file => ({ file, path: file.name })), target.dataset.pick);
  target.value = '';
});

document.addEventListener('dragover', event => {
  const hasFiles = event.dataTransfer.types.includes('Files');
  if (hasFiles || !isBusy(event)) event.preventDefault();
  document.body.classList.toggle('dragging', hasFiles);
});
document.addEventListener('dragleave', event => event.relatedTarget || document.body.classList.remove('dragging'));
document.addEventListener('drop', async event => {
  document.body.classList.remove('dragging');
  if (event.dataTransfer.types.includes('Files')) {
    event.preventDefault();
    offer(await filesOf(event.dataTransfer));
  } else if (!isBusy(event)) {
    event.preventDefault();
    offerText(event.dataTransfer.getData('text'));
  }
});

// After a restart the server has forgotten this page, and everything that matters is in the address.
document.getElementById('components-reconnect-modal').addEventListener('components-reconnect-state-changed', ({ detail }) => {
  if (['rejected', 'failed', 'resume-failed'].includes(detail.state)) location.reload();
});

Blazor.start({
  ssr: { disableDomPreservation: true },
  circuit: { reconnectionOptions: { maxRetries: 1e6, retryIntervalMilliseconds: attempts => Math.min(attempts * 500, 5000) } },
});
