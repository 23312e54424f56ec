// A service worker answers only for its own folder, so WebTorrent's is loaded from here.
importScripts('node_modules/webtorrent/dist/sw.min.js')
