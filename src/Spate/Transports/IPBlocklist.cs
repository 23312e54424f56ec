using System.Net;
using System.Runtime.InteropServices;
using Spate.Transports.Blocklists;

namespace Spate.Transports;

/// <summary>
/// An immutable set of addresses to have nothing to do with. Each line of a list is an address, a CIDR block, a range
/// (<c>first-last</c>), a P2P entry (<c>name:first-last</c>) or an eMule entry (<c>first - last , level , name</c>).
/// </summary>
public sealed class IPBlocklist
{
    private readonly List<AddressRange> _ranges;

    private IPBlocklist(BlocklistReader reader)
    {
        if (reader.MadeNoSense)
        {
            throw new FormatException("The blocklist has no entry in CIDR, P2P or eMule format.");
        }

        // Joined in place, since the largest list takes 128 MB.
        (_ranges, SkippedLines) = (reader.Ranges, reader.SkippedLines);
        _ranges.Sort();
        int count = 0;
        foreach (AddressRange range in CollectionsMarshal.AsSpan(_ranges))
        {
            if (count > 0 && range.First <= _ranges[count - 1].Last)
            {
                _ranges[count - 1] = _ranges[count - 1] with { Last = UInt128.Max(_ranges[count - 1].Last, range.Last) };
            }
            else
            {
                _ranges[count++] = range;
            }
        }

        CollectionsMarshal.SetCount(_ranges, count);
        if (count < _ranges.Capacity / 2)
        {
            _ranges.TrimExcess();
        }
    }

    /// <summary>The number of ranges, once those that overlap are joined.</summary>
    public int Count => _ranges.Count;

    /// <summary>The number of lines that were neither entries nor comments.</summary>
    public int SkippedLines { get; }

    /// <summary>Reads a list from its text.</summary>
    /// <exception cref="FormatException">The text is not a blocklist.</exception>
    public static IPBlocklist Parse(string text)
    {
        ArgumentNullException.ThrowIfNull(text);
        var reader = new BlocklistReader();
        reader.AddText(text);
        return new IPBlocklist(reader);
    }

    /// <summary>Reads a list in UTF-8, UTF-16 or a legacy code page, plain or packed with gzip.</summary>
    /// <exception cref="FormatException">The data is not a blocklist, is damaged, or is too large.</exception>
    public static async Task<IPBlocklist> ReadAsync(Stream stream, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(stream);
        var reader = new BlocklistReader();
        await reader.AddFileAsync(stream, cancellationToken).ConfigureAwait(false);
        return new IPBlocklist(reader);
    }

    /// <summary>Reads a list from a file's path or an http(s) URL.</summary>
    /// <param name="source">The path or URL.</param>
    /// <param name="http">Fetches a URL. Give the client's own, so that its proxy and bound interface are obeyed.</param>
    /// <param name="cancellationToken">Stops the reading.</param>
    /// <exception cref="IOException">The list cannot be read or fetched.</exception>
    /// <exception cref="FormatException">The data is not a blocklist, is damaged, or is too large.</exception>
    public static async Task<IPBlocklist> LoadAsync(string source, HttpClient? http = null, CancellationToken cancellationToken = default)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(source);
        try
        {
            if (!Uri.TryCreate(source.Trim(), UriKind.Absolute, out Uri? url) || url.Scheme is not ("http" or "https"))
            {
                string path = url is not null && source.StartsWith("file:", StringComparison.Ordinal) ? url.LocalPath : source;
                using FileStream file = File.OpenRead(path);
                return await ReadAsync(file, cancellationToken).ConfigureAwait(false);
            }

            using HttpClient? own = http is null ? new HttpClient() : null;
            using var timeout = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
            timeout.CancelAfter(Limits.TransportLimits.BlocklistFetchTimeout);
            using Stream body = await (http ?? own!).GetStreamAsync(url, timeout.Token).ConfigureAwait(false);
            return await ReadAsync(body, timeout.Token).ConfigureAwait(false);
        }
        catch (Exception error) when (error is HttpRequestException or UnauthorizedAccessException or IOException)
        {
            throw new IOException($"Cannot read the blocklist: {error.Message}", error);
        }
        catch (OperationCanceledException error) when (!cancellationToken.IsCancellationRequested)
        {
            throw new IOException("Cannot read the blocklist: its server took too long.", error);
        }
    }

    /// <summary>Whether an address is on the list. An IPv4 address and its IPv6-mapped form are the same.</summary>
    public bool Contains(IPAddress address)
    {
        ArgumentNullException.ThrowIfNull(address);
        UInt128 number = AddressRange.Number(address);
        int found = _ranges.BinarySearch(new AddressRange(number, number));
        return found >= 0 || (~found > 0 && number <= _ranges[~found - 1].Last);
    }
}
