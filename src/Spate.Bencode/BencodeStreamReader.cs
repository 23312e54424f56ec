using Spate.Bencode.Reading;

namespace Spate.Bencode;

/// <summary>
/// Cuts a stream into whole, checked values, to hand to a reader, document, tree or serializer. It never waits for bytes
/// beyond the value that it is asked for, so it suits sockets as well as files. It does not close the stream.
/// </summary>
public sealed class BencodeStreamReader
{
    private const int DefaultMaxLength = 32 << 20;

    private readonly Stream _stream;
    private Grammar _grammar;
    private byte[] _buffer = new byte[4096];
    private int _valueStart;
    private int _scanned;
    private int _filled;
    private bool _streamEnded;

    /// <summary>Starts at the stream's position. Values may follow one another, whatever the options say.</summary>
    public BencodeStreamReader(Stream stream, BencodeReaderOptions options = default)
    {
        ArgumentNullException.ThrowIfNull(stream);
        _stream = stream;
        int maxLength = options.MaxLength == 0 ? DefaultMaxLength : options.MaxLength;
        _grammar = new Grammar(options with { AllowMultipleValues = true, MaxLength = maxLength }) { KeepsTrail = true };
    }

    /// <summary>Bytes that were taken from the stream but belong to no value returned so far. The stream goes on after them.</summary>
    public ReadOnlyMemory<byte> Remainder => _buffer.AsMemory(_valueStart.._filled);

    /// <summary>Reads the next value's bytes, which stay valid until the next call; empty when the stream ends between values.</summary>
    /// <exception cref="BencodeException">The data is not bencode, exceeds a limit, or ends inside a value.</exception>
    public ReadOnlyMemory<byte> ReadValue()
    {
        ReadOnlyMemory<byte> value;
        while (!TryTakeValue(out value))
        {
            Received(_stream.Read(FreeSpace().Span));
        }

        return value;
    }

    /// <inheritdoc cref="ReadValue"/>
    public async ValueTask<ReadOnlyMemory<byte>> ReadValueAsync(CancellationToken cancellationToken = default)
    {
        ReadOnlyMemory<byte> value;
        while (!TryTakeValue(out value))
        {
            Received(await _stream.ReadAsync(FreeSpace(), cancellationToken).ConfigureAwait(false));
        }

        return value;
    }

    private bool TryTakeValue(out ReadOnlyMemory<byte> value)
    {
        value = default;
        ReadStatus status;
        while ((status = _grammar.Next(_buffer.AsSpan(_scanned.._filled), out int size)) == ReadStatus.Token)
        {
            _scanned += size;
            if (_grammar.Depth == 0)
            {
                value = _buffer.AsMemory(_valueStart.._scanned);
                _valueStart = _scanned;
                return true;
            }
        }

        return status switch
        {
            ReadStatus.Finished => _streamEnded,
            ReadStatus.Truncated when !_streamEnded => false,
            _ => throw new BencodeException(ReadErrors.Describe(status, _grammar), _grammar.Offset, _grammar.PathOfFault(status)),
        };
    }

    // The buffer grows with the bytes that arrive, never with the length that a string claims.
    private Memory<byte> FreeSpace()
    {
        if (_valueStart > 0)
        {
            Remainder.CopyTo(_buffer);
            _scanned -= _valueStart;
            _filled -= _valueStart;
            _valueStart = 0;
        }

        if (_filled == _buffer.Length)
        {
            long most = Math.Min((long)_grammar.Options.MaxLength + Token.MaxHeaderLength, Array.MaxLength);
            Array.Resize(ref _buffer, (int)Math.Min(2L * _filled, most));
        }

        return _buffer.AsMemory(_filled);
    }

    private void Received(int count)
    {
        _filled += count;
        _streamEnded = count == 0;
    }
}
