"""libtorrent behind Spate's commands and flags, tuned for throughput and confined to loopback."""
import argparse
import ctypes
import os
import signal
import sys

import libtorrent as lt

DIE_WITH_PARENT = 1  # PR_SET_PDEATHSIG


def open_session(args, host="127.0.0.1", **overrides):
    utp = args.transport == "utp"
    encryption = int(lt.enc_policy.forced if args.encryption == "require" else lt.enc_policy.disabled)
    if args.preset == "low-memory":
        settings = lt.min_memory_usage()
    else:
        settings = {**lt.high_performance_seed(), "hashing_threads": os.cpu_count(), "checking_mem_usage": 2048}
    settings.update(
        listen_interfaces=f"{host}:{args.port}", dht_bootstrap_nodes="",
        enable_dht=False, enable_lsd=False, enable_upnp=False, enable_natpmp=False,
        enable_incoming_utp=utp, enable_outgoing_utp=utp, enable_incoming_tcp=not utp, enable_outgoing_tcp=not utp,
        in_enc_policy=encryption, out_enc_policy=encryption, allowed_enc_level=int(lt.enc_level.rc4),
        allow_multiple_connections_per_ip=True, min_reconnect_time=1, alert_queue_size=1_000_000,
        alert_mask=lt.alert_category.status | lt.alert_category.error | lt.alert_category.storage,
    )
    return lt.session({**settings, **overrides})


def add(session, source, folder, args, flags=0):
    if source.startswith("magnet:"):
        params = lt.parse_magnet_uri(source)
    else:
        params = lt.add_torrent_params()
        params.ti = lt.torrent_info(source)
    params.save_path = folder
    params.flags = params.flags & ~lt.torrent_flags.auto_managed & ~lt.torrent_flags.paused | flags
    params.download_limit, params.upload_limit = args.download_limit, args.upload_limit
    return session.add_torrent(params)


def connect(handle, args):
    for peer in args.peer:
        host, port = peer.rsplit(":", 1)
        handle.connect_peer((host, int(port)))


def wait_for(session, kind, count=1):
    while count > 0:
        session.wait_for_alert(1000)
        for alert in session.pop_alerts():
            if isinstance(alert, (lt.torrent_error_alert, lt.file_error_alert, lt.listen_failed_alert)):
                sys.exit(f"ltpeer: {alert.message()}")
            count -= isinstance(alert, kind)


def add_and_check(session, folder, args):
    handles = [add(session, source, folder, args) for source in args.sources]
    wait_for(session, lt.torrent_checked_alert, len(handles))
    return handles


def create(args):
    path = os.path.abspath(args.sources[0])
    files = lt.file_storage()
    lt.add_files(files, path)
    flags = {"v1": lt.create_torrent.v1_only, "v2": lt.create_torrent.v2_only, "hybrid": 0}[args.format]
    torrent = lt.create_torrent(files, args.piece_length, flags)
    lt.set_piece_hashes(torrent, os.path.dirname(path))
    with open(args.output, "wb") as out:
        out.write(lt.bencode(torrent.generate()))


def info(args):
    torrent = lt.torrent_info(args.sources[0], {"max_buffer_size": 1 << 28, "max_decode_tokens": 1 << 25})
    print(torrent.name(), torrent.info_hash(), torrent.num_files(), flush=True)
    os._exit(0)


def verify(args):
    session = open_session(args)
    os._exit(0 if add_and_check(session, args.data, args)[0].status().is_seeding else 1)


def seed(args):
    if args.crowd:
        return seed_as_crowd(args)
    session = open_session(args)
    for handle in add_and_check(session, args.data, args):
        if not handle.status().is_seeding:
            sys.exit("ltpeer: the data does not match the torrent")
        print("ready", flush=True)
    wait_for(session, ())


def seed_as_crowd(args):
    """A process on each address from 127.0.1.1 up. They trust the data, or checking it would be most of the run."""
    ready, tell = os.pipe()
    for number in range(args.crowd):
        if os.fork() == 0:
            ctypes.CDLL(None).prctl(DIE_WITH_PARENT, signal.SIGKILL)
            session = open_session(args, f"127.0.1.{number + 1}", aio_threads=1, disable_hash_checks=True)
            add(session, args.sources[0], args.data, args, lt.torrent_flags.seed_mode | lt.torrent_flags.disable_pex)  # or all call all
            wait_for(session, lt.torrent_checked_alert)
            os.write(tell, b".")
            signal.pause()
    for _ in range(args.crowd):
        os.read(ready, 1)
    print("ready", flush=True)
    signal.pause()


def get(args):
    session = open_session(args)
    handles = add_and_check(session, args.output, args)
    for handle in handles:
        connect(handle, args)
    wait_for(session, lt.torrent_finished_alert, len(handles))
    for handle in handles:
        handle.flush_cache()  # "finished" comes before the last blocks are written
    wait_for(session, lt.cache_flushed_alert, len(handles))
    os._exit(0)  # shutdown time is not transfer time


def stream(args):
    import ltstream  # here, so that the other commands do not pay for loading an HTTP server

    session = open_session(args)
    handle = add(session, args.sources[0], args.output, args)
    connect(handle, args)
    wait_for(session, lt.metadata_received_alert)
    ltstream.serve(session, handle)


commands = {command.__name__: command for command in (create, info, verify, seed, get, stream)}
parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("command", choices=commands)
parser.add_argument("sources", nargs="+")
parser.add_argument("-o", "--output")
parser.add_argument("--data")
parser.add_argument("--format", choices=["v1", "v2", "hybrid"], default="v1")
parser.add_argument("--piece-length", type=int, default=1 << 20)
parser.add_argument("--port", type=int, default=0)
parser.add_argument("--peer", action="append", default=[])
parser.add_argument("--transport", choices=["tcp", "utp"], default="tcp")
parser.add_argument("--encryption", choices=["off", "require"], default="off")
parser.add_argument("--preset", choices=["low-memory"])
parser.add_argument("--download-limit", type=int, default=-1)
parser.add_argument("--upload-limit", type=int, default=-1)
parser.add_argument("--crowd", type=int, help="seed as this many peers")
arguments = parser.parse_args()
commands[arguments.command](arguments)
