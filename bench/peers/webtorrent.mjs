// webtorrent.mjs MAGNET DIR PEER...: prints the URL of the torrent's first file, and serves it.
import WebTorrent from 'webtorrent'

const [magnet, path, ...peers] = process.argv.slice(2)
const client = new WebTorrent({ dht: false, lsd: false, tracker: false, natUpnp: false, natPmp: false, utp: false, secure: 0 })
const server = client.createServer()
server.listen(0, '127.0.0.1')

const torrent = client.add(magnet, { path })
torrent.on('infoHash', () => peers.forEach(peer => torrent.addPeer(peer)))
torrent.on('ready', () => console.log(`http://127.0.0.1:${server.address().port}${torrent.files[0].streamURL}`))
