// npm-client.mjs URL PASSWORD MAGNET TORRENT: takes @ctrl/qbittorrent through the API, and fails at the first surprise.
import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { setTimeout } from 'node:timers/promises'
import { QBittorrent } from '@ctrl/qbittorrent'

const [baseUrl, password, magnet, torrent] = process.argv.slice(2)
const client = new QBittorrent({ baseUrl, username: 'admin', password, timeout: 20_000 })
const info = async hash => (await client.listTorrents({ hashes: hash }))[0]
async function until (condition) {
  while (!await condition()) await setTimeout(20)
}

await assert.rejects(new QBittorrent({ baseUrl, username: 'admin', password: 'wrong', timeout: 20_000 }).login(), /Auth Failed/)
assert.equal(await client.getAppVersion(), 'v5.1.4')

await client.createCategory('music')
await client.editCategory('music', 'albums')
assert.deepEqual(await client.getCategories(), { music: { name: 'music', savePath: 'albums' } })
await client.addMagnet(magnet, { category: 'music', stopCondition: 'MetadataReceived' })
const [{ hash }] = await client.listTorrents({ category: 'music' })
await until(async () => (await info(hash)).has_metadata)
assert.equal((await info(hash)).state, 'stoppedDL')

const skipped = (await client.torrentFiles(hash)).find(file => file.name === 'Album/b.ogg').index
await client.setFilePriority(hash, `${skipped}`, 0)
await client.startTorrent(hash)
await until(async () => (await client.getTorrent(hash)).isCompleted)
assert.equal((await info(hash)).size, 32768)
assert.equal((await client.torrentFiles(hash))[skipped].priority, 0)
await client.setFilePriority(hash, `${skipped}`, 6)
await until(async () => (await info(hash)).completed === 52768 && (await info(hash)).state === 'stalledUP')
assert.deepEqual(await client.torrentPieceStates(hash), [2, 2, 2, 2])
assert.equal((await client.torrentProperties(hash)).pieces_have, 4)
assert.equal((await client.torrentPeers(hash)).full_update, true)
await client.stopTorrent(hash)
assert.equal((await info(hash)).state, 'stoppedUP')
await client.recheckTorrent(hash)
await until(async () => (await info(hash)).state.endsWith('UP'))

const film = await client.normalizedAddTorrent(new Uint8Array(readFileSync(torrent)), { startPaused: true, label: 'films' })
assert.deepEqual([film.name, film.state, film.label, film.raw.private], ['Café.mkv', 'paused', 'films', true])
await client.setTorrentName(film.id, 'Renamed')
await client.createTags('one,two')
await client.addTorrentTags(film.id, 'two,three')
await client.removeTorrentTags(film.id, 'two')
await client.resetTorrentCategory(film.id)
await client.addTrackers(film.id, 'http://127.0.0.1:9/announce?key=a&b=c')
assert.deepEqual(await client.getTags(), ['one', 'three', 'two'])
assert.equal((await client.torrentTrackers(film.id)).at(-1).url, 'http://127.0.0.1:9/announce?key=a&b=c')
const { name, tags, category } = (await client.getSyncMainData()).torrents[film.id]
assert.deepEqual([name, tags, category], ['Renamed', 'three', ''])

await client.setPreferences({ dl_limit: 1048576, max_ratio_enabled: false, max_seeding_time: 90 })
const preferences = await client.getPreferences()
assert.deepEqual([preferences.dl_limit, preferences.max_ratio, preferences.max_seeding_time], [1048576, -1, 90])

await client.removeTorrent([hash, film.id], true)
assert.deepEqual((await client.getAllData()).torrents, [])
