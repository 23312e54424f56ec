using System.Text.Json;
using Spate.Server.Destinations.Folder;
using Spate.Server.Destinations.Gofile;
using Spate.Server.Destinations.S3;
using Spate.Server.Destinations.Sending;
using Spate.Server.Disk;
using Spate.Server.Security;
using Spate.Transports;

namespace Spate.Server.Destinations;

/// <summary>How far a delivery has come.</summary>
/// <param name="Sent">The bytes that are sent. It falls when a request has to be made again.</param>
/// <param name="Total">The bytes in all.</param>
/// <param name="Note">Why it waits, if it does.</param>
public readonly record struct DeliveryProgress(long Sent, long Total, string? Note = null);

/// <summary>Sends files to a destination as the server does, without a server.</summary>
public sealed class Courier : IDisposable
{
    private readonly DestinationSettings _settings;
    private readonly IDestination _destination;
    private readonly string? _state;

    private Courier(DestinationSettings settings, IDestination destination, string? state) =>
        (_settings, _destination, _state) = (settings, destination, state);

    /// <summary>Opens a destination, and tests that it can be written to.</summary>
    /// <param name="settings">Where it is.</param>
    /// <param name="credentials">What opens it. Gofile without a token gets a guest account.</param>
    /// <param name="network">The way out, such as <see cref="TorrentClient.Network"/>.</param>
    /// <param name="stateDirectory">Where the guest account and the record of what was sent are kept. Null keeps neither.</param>
    /// <param name="cancellationToken">Gives up.</param>
    /// <exception cref="FormatException">A setting is missing or wrong.</exception>
    /// <exception cref="DestinationException">The test failed.</exception>
    public static async Task<Courier> OpenAsync(
        DestinationSettings settings,
        DestinationCredentials credentials,
        INetwork network,
        string? stateDirectory,
        CancellationToken cancellationToken = default)
    {
        (settings, credentials) = (settings.Checked(), credentials.CheckedFor(settings.Kind));
        if (stateDirectory is not null)
        {
            Folders.CreatePrivate(stateDirectory);
        }

        var line = new Line(network, Patience.Usual);
        var guest = new GuestFile(stateDirectory is null ? null : Path.Combine(stateDirectory, $"guest-{Tag(settings.Endpoint)}"));
        IDestination destination = settings.Kind switch
        {
            DestinationKind.Gofile => new GofileDestination(settings, credentials.Token, guest.TokenAsync, line),
            DestinationKind.S3 => new S3Destination(settings, credentials, line),
            _ => new FolderDestination(Path.GetFullPath(settings.Folder ?? throw new FormatException("Name the folder."))),
        };
        try
        {
            await Patience.Brief.RetryAsync(destination.TestAsync, null, cancellationToken);
            return new Courier(settings, destination, stateDirectory);
        }
        catch
        {
            destination.Dispose();
            throw;
        }
    }

    /// <summary>Returns once every file is confirmed by size and checksum, with the links to them, or for a folder their paths.</summary>
    /// <param name="key">Names the delivery. Another call with the same key goes on from what has been sent.</param>
    /// <param name="parcels">The files.</param>
    /// <param name="progress">Called often, from several threads.</param>
    /// <param name="cancellationToken">Stops it, and loses nothing that is confirmed.</param>
    /// <exception cref="DestinationException">The destination refused, or stayed out of reach.</exception>
    public async Task<IReadOnlyList<string>> SendAsync(
        string key, IReadOnlyList<Parcel> parcels, Action<DeliveryProgress>? progress = null, CancellationToken cancellationToken = default)
    {
        using JournalFile? file = _state is null ? null : new JournalFile(Path.Combine(_state, $"{Tag(new { key, _settings })}.jsonl"));
        var journal = new Journal(file?.Read() ?? [], file is null ? (_, _) => Task.CompletedTask : file.AppendAsync);
        Receipt[] files = await new Delivery(_destination, journal, Patience.Usual, progress).RunAsync(parcels, cancellationToken);
        Receipt? top = journal.All().Where(receipt => receipt.Kind == ReceiptKind.Folder).MinBy(folder => folder.Path.Length);
        return [.. (top is null ? files : [top]).Select(sent => _destination.LinkTo(sent) ?? Path.GetFullPath(sent.Id, Root))];
    }

    /// <inheritdoc/>
    public void Dispose() => _destination.Dispose();

    private string Root => Path.GetFullPath(_settings.Folder!);

    private static string Tag(object? value) => Secrets.Hash(JsonSerializer.Serialize(value))[..32];

    private sealed class GuestFile(string? path)
    {
        public async Task<string> TokenAsync(Func<Task<string>> create, CancellationToken cancellationToken)
        {
            if (File.Exists(path))
            {
                return (await File.ReadAllTextAsync(path, cancellationToken)).Trim();
            }

            string token = await create();
            if (path is not null)
            {
                await DurableFile.WriteAsync(path, file => file.WriteAsync(System.Text.Encoding.ASCII.GetBytes(token)).AsTask());
            }

            return token;
        }
    }
}
