// Streams a torrent's largest file to standard output, while all of it downloads into ./downloads:
//   dotnet run -- 'magnet:?xt=urn:btih:08ada5a7a6183aae1e09d831df6748d566095a10' | mpv -
using Spate;

if (args is not [string source, ..])
{
    Console.Error.WriteLine("Usage: Download SOURCE [--no-discovery]");
    return 2;
}

// Without discovery, a link must name its peers (x.pe).
await using var client = new TorrentClient(args.Contains("--no-discovery") ? ClientOptions.NoDiscovery : null);
Torrent torrent = await client.AddAsync(source, new AddOptions { Directory = "downloads" });
await torrent.WaitForMetadataAsync();

// The stream is seekable, and what it reads is fetched first.
await using Stream film = torrent.Files.MaxBy(file => file.Length)!.OpenRead();
await film.CopyToAsync(Console.OpenStandardOutput());

await torrent.WaitForCompletionAsync();
Console.Error.WriteLine($"Saved {torrent.Name} in {torrent.Directory}");
return 0;
