"""plain.py send|receive FILE PORT: a file through one loopback socket, with no protocol and no hashing."""
import socket
import sys

job, path, port = sys.argv[1:]
address = ("127.0.0.1", int(port))
if job == "send":
    server = socket.create_server(address)
    print("ready", flush=True)
    while True:
        with server.accept()[0] as peer, open(path, "rb") as source:
            peer.sendfile(source)
else:
    peer, buffer = socket.create_connection(address), memoryview(bytearray(1 << 20))
    with open(path, "wb", buffering=0) as out:
        while count := peer.recv_into(buffer):
            out.write(buffer[:count])
