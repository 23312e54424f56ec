"""A libtorrent session that a test drives: one JSON call a line in, one JSON result a line out."""
import json
import os
import sys

import libtorrent as lt

session = None
torrents = []
alerts = []


def start(overrides):
    global session
    settings = dict(
        listen_interfaces="127.0.0.1:0", dht_bootstrap_nodes="",
        enable_dht=False, enable_lsd=False, enable_upnp=False, enable_natpmp=False,
        enable_incoming_utp=False, enable_outgoing_utp=False,
        allow_multiple_connections_per_ip=True, min_reconnect_time=1, ssrf_mitigation=False,
        close_redundant_connections=False, tick_interval=100,
        alert_mask=lt.alert_category.status | lt.alert_category.error | lt.alert_category.storage,
    )
    session = lt.session({**settings, **overrides})
    while not session.listen_port():
        session.wait_for_alert(50)
    return session.listen_port()


def create(path, target, version, piece_length):
    files = lt.file_storage()
    lt.add_files(files, path)
    flags = {"v1": lt.create_torrent.v1_only, "v2": lt.create_torrent.v2_only, "hybrid": 0}[version]
    torrent = lt.create_torrent(files, piece_length, flags)
    lt.set_piece_hashes(torrent, os.path.dirname(path))
    with open(target, "wb") as out:
        out.write(lt.bencode(torrent.generate()))
    return lt.make_magnet_uri(lt.torrent_info(target))


def add(source, folder, upload_limit):
    if source.startswith("magnet:"):
        params = lt.parse_magnet_uri(source)
    else:
        params = lt.add_torrent_params()
        params.ti = lt.torrent_info(source)
    params.save_path = folder
    params.flags = params.flags & ~lt.torrent_flags.auto_managed & ~lt.torrent_flags.paused
    handle = session.add_torrent(params)
    if not source.startswith("magnet:"):
        handle.replace_trackers([])  # a public torrent names public trackers
    if upload_limit:
        handle.set_upload_limit(upload_limit)
    torrents.append(handle)
    return len(torrents) - 1


def add_tracker(torrent, url):
    torrents[torrent].add_tracker({"url": url})
    torrents[torrent].force_reannounce()


def connect(torrent, host, port):
    torrents[torrent].connect_peer((host, port))


def status(torrent):
    now = torrents[torrent].status()
    return {"IsSeeding": now.is_seeding, "Uploaded": now.total_payload_upload, "Downloaded": now.total_payload_download,
            "Peers": now.num_peers, "Failed": now.total_failed_bytes}


def flush(torrent):
    """"Seeding" comes before the last blocks are written."""
    torrents[torrent].flush_cache()
    while not any(isinstance(alert, lt.cache_flushed_alert) for alert in pump()):
        session.wait_for_alert(50)


def pump():
    fresh = session.pop_alerts()
    alerts.extend(alert.message() for alert in fresh)
    return fresh


def log():
    pump()
    return alerts


def run(code):
    """Runs statements here, and returns what they leave in `result`."""
    exec(code, globals())
    return globals().pop("result", None)


for line in sys.stdin:
    name, *arguments = json.loads(line)
    print(json.dumps(globals()[name](*arguments)), flush=True)
os._exit(0)
