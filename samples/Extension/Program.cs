// Two clients on this machine share a torrent, and talk over an extension of their own:
//   dotnet run
using System.Net;
using Spate;
using Spate.Storage;

Greeter first = new("seeder"), second = new("visitor");
await using var seeder = new TorrentClient(ClientOptions.NoDiscovery with { Extensions = [first] });
await using var visitor = new TorrentClient(ClientOptions.NoDiscovery with { Extensions = [second] });

Torrent shared = await seeder.SeedAsync("hello.txt", "Hello, swarm!"u8.ToArray());
await visitor.AddAsync(shared.MagnetLink, new AddOptions
{
    Peers = [new IPEndPoint(IPAddress.Loopback, seeder.Port)],
    Storage = new MemoryStorage(),
    OnDemand = true,
});

await Task.WhenAll(first.Greeted, second.Greeted);
