using Spate.Metadata;
using Spate.Server.Accounts;
using Spate.Server.Security;

namespace Spate.Server.Downloads.Adding;

/// <summary>Turns what a caller gave into a magnet link or a whole torrent.</summary>
internal sealed class SourceReader(AddressPolicy addresses)
{
    public async Task<TorrentSource> ReadAsync(Caller caller, AddRequest request, CancellationToken cancellationToken)
    {
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        deadline.CancelAfter(ServerLimits.SourceTimeout);
        try
        {
            TorrentSource source = request switch
            {
                { Torrent: { } bytes, Source: null } => TorrentSource.FromBytes(bytes),
                { Torrent: null, Source.Length: > ServerLimits.SourceLength } =>
                    throw RefusedException.TooLong("The link", ServerLimits.SourceLength),
                { Torrent: null, Source: { } text } => TorrentSource.Parse(text),
                _ => throw RefusedException.Invalid("Give either a source or a .torrent file."),
            };
            return source.Path is null
                ? await source.ResolveAsync(addresses.NetworkFor(caller).Http, deadline.Token)
                : throw RefusedException.Invalid("This is not a magnet link, an info hash or the URL of a .torrent file.");
        }
        catch (Exception error) when (error is InvalidTorrentException or HttpRequestException or IOException or TimeoutException
            or InvalidDataException or UriFormatException)
        {
            throw RefusedException.Invalid(error.Message);
        }
        catch (OperationCanceledException) when (!cancellationToken.IsCancellationRequested)
        {
            throw RefusedException.Invalid($"The URL gave no torrent within {ServerLimits.SourceTimeout.TotalSeconds} seconds.");
        }
    }
}
