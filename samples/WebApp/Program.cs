// Serves a torrent's files at /torrent, with ranges, and fetches each part only when someone asks for it:
//   dotnet run -- --source 'magnet:?xt=urn:btih:08ada5a7a6183aae1e09d831df6748d566095a10'
using Spate;
using Spate.AspNetCore;

WebApplication app = WebApplication.Create(args);
string source = app.Configuration["source"] ?? throw new InvalidOperationException("Give a magnet link or a .torrent as --source.");

// With `--discovery false`, a link must name its peers (x.pe).
await using var client = new TorrentClient(app.Configuration.GetValue("discovery", true) ? null : ClientOptions.NoDiscovery);
Torrent torrent = await client.AddAsync(source, new AddOptions { Directory = "downloads", OnDemand = true });

app.MapTorrent("/torrent", torrent);

await app.RunAsync();
