// Mover TORRENT FROM TO: moves a torrent's files, in a process that a test can kill. No command of spate's does that.
using Spate;

await using var client = new TorrentClient(ClientOptions.NoDiscovery);
Torrent torrent = await client.AddAsync(args[0], new AddOptions { Directory = args[1] });
await torrent.WaitForCompletionAsync();
await torrent.MoveAsync(args[2]);
