// npm's WebSocket tracker on the loopback port given. Beside it: what it has seen, the browser bundle and the sample page.
import { readFileSync } from 'node:fs'
import { createServer } from 'node:http'
import Server from 'bittorrent-tracker/server'

const tracker = new Server({ http: false, udp: false, stats: false, ws: { noServer: true } })
const answerers = []
tracker.on('update', (peer, request) => request.answer && answerers.push(peer))
tracker.on('start', (peer, request) => { tracker.torrents[request.info_hash].peers.peek(peer).hasStarted = true })

const read = path => readFileSync(new URL(path, import.meta.url))
const routes = {
  '/': () => ['text/html', '<!doctype html><title>WebTorrent</title>'],
  '/player/': () => ['text/html', read('../../samples/browser-player/index.html')],
  '/player/worker.js': () => ['text/javascript', read('../../samples/browser-player/worker.js')],
  '/player/node_modules/webtorrent/dist/sw.min.js': () => ['text/javascript', read('../node_modules/webtorrent/dist/sw.min.js')],
  '/player/node_modules/webtorrent/dist/webtorrent.min.js': () => routes['/webtorrent.js'](),
  '/webtorrent.js': () => ['text/javascript', read('../node_modules/webtorrent/dist/webtorrent.min.js')],
  '/state': () => ['application/json', JSON.stringify({
    sockets: sockets.size,
    members: Object.values(tracker.torrents).flatMap(swarm => swarm.peers.keys),
    started: Object.values(tracker.torrents).flatMap(({ peers }) => peers.keys.filter(peer => peers.peek(peer)?.hasStarted)),
    answerers
  })]
}

const sockets = new Set()
const server = createServer((request, response) => {
  const [type, body] = routes[request.url]?.() ?? []
  response.writeHead(body ? 200 : 404, { 'content-type': type ?? 'text/plain' }).end(body)
})
server.on('upgrade', (request, connection, head) => tracker.ws.handleUpgrade(request, connection, head, socket => {
  sockets.add(socket.on('close', () => sockets.delete(socket)))
  tracker.ws.emit('connection', socket, request)
}))
server.listen(Number(process.argv[2]), '127.0.0.1', () => console.log('listening'))
process.stdin.on('end', () => process.exit()).resume()
