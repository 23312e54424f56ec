namespace Spate.Transports.Encryption;

/// <summary>Reads the fields of an encrypted handshake, and keeps what arrives beyond them.</summary>
internal sealed class HandshakeReader(Stream stream, CancellationToken cancellationToken)
{
    private byte[] _buffer = new byte[1024];
    private int _start;
    private int _end;

    public ReadOnlySpan<byte> Unread => _buffer.AsSpan(_start.._end);

    /// <summary>Waits until this many bytes are unread.</summary>
    public async Task FillAsync(int count)
    {
        if (_start + count > _buffer.Length)
        {
            Array.Resize(ref _buffer, _start + count);
        }

        while (_end - _start < count)
        {
            int read = await stream.ReadAsync(_buffer.AsMemory(_end), cancellationToken).ConfigureAwait(false);
            _end += read > 0 ? read : throw new IOException("The peer closed the connection during the encrypted handshake.");
        }
    }

    public async Task<byte[]> ReadAsync(int count, Rc4? cipher = null)
    {
        await FillAsync(count).ConfigureAwait(false);
        byte[] field = Unread[..count].ToArray();
        _start += count;
        cipher?.Apply(field);
        return field;
    }

    /// <summary>Passes over padding of unknown length, and the marker that follows it.</summary>
    public async Task SkipPastAsync(byte[] marker, int maxPadding)
    {
        int limit = maxPadding + marker.Length;
        int found;
        while ((found = Unread[..Math.Min(Unread.Length, limit)].IndexOf(marker)) < 0)
        {
            if (Unread.Length >= limit)
            {
                throw new IOException("The peer does not speak the encrypted handshake.");
            }

            await FillAsync(Unread.Length + 1).ConfigureAwait(false);
        }

        _start += found + marker.Length;
    }
}
