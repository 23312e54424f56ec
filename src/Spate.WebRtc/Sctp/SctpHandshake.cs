using System.Buffers.Binary;

namespace Spate.WebRtc.Sctp;

/// <summary>What each side tells the other in INIT or INIT ACK.</summary>
internal readonly record struct SctpParameters(uint Tag, uint Window, uint FirstTsn)
{
    public const int Length = 16;

    private const ushort Streams = 1024;

    public static SctpParameters Read(ReadOnlySpan<byte> value) => new(
        BinaryPrimitives.ReadUInt32BigEndian(value),
        BinaryPrimitives.ReadUInt32BigEndian(value[4..]),
        BinaryPrimitives.ReadUInt32BigEndian(value[12..]));

    public byte[] ToBytes()
    {
        byte[] value = new byte[Length];
        BinaryPrimitives.WriteUInt32BigEndian(value, Tag);
        BinaryPrimitives.WriteUInt32BigEndian(value.AsSpan(4), Window);
        BinaryPrimitives.WriteUInt16BigEndian(value.AsSpan(8), Streams);
        BinaryPrimitives.WriteUInt16BigEndian(value.AsSpan(10), Streams);
        BinaryPrimitives.WriteUInt32BigEndian(value.AsSpan(12), FirstTsn);
        return value;
    }
}

/// <summary>
/// The four-way handshake. In WebRTC both sides begin it at once; as our parameters never change, whichever exchange ends first
/// will do (RFC 9260, section 5.2). The cookie is the peer's own parameters, unsigned, since DTLS has told us who is speaking.
/// </summary>
internal sealed class SctpHandshake(SctpParameters local, PacketWriter writer)
{
    private const byte CookieParameter = 7;

    private static readonly TimeSpan FirstRetry = TimeSpan.FromMilliseconds(250);

    private (SctpParameters Peer, byte[] Cookie)? _echo;
    private int _attempts;

    /// <summary>The peer's parameters, once the association stands.</summary>
    public SctpParameters? Peer { get; private set; }

    public TimeSpan Deadline { get; private set; }

    // Stream reset, by which a browser closes a channel, is the only extension that we name.
    private static ReadOnlySpan<byte> Extensions => [0x80, 0x08, 0, 5, (byte)ChunkType.Reconfigure];

    private static ReadOnlySpan<byte> CookieHeader => [0, CookieParameter, 0, 4 + SctpParameters.Length];

    public void Tick(TimeSpan now)
    {
        if (now < Deadline)
        {
            return;
        }

        Deadline = now + (FirstRetry * (1 << Math.Min(_attempts++, 3)));
        if (_echo is var (peer, cookie))
        {
            writer.SendAlone(ChunkType.CookieEcho, cookie, peer.Tag);
        }
        else
        {
            writer.SendAlone(ChunkType.Init, [.. local.ToBytes(), .. Extensions], tag: 0);
        }
    }

    public void Receive(ChunkType type, ReadOnlySpan<byte> value)
    {
        SctpParameters told = value.Length >= SctpParameters.Length ? SctpParameters.Read(value) : default;
        switch (type)
        {
            case ChunkType.Init when told.Tag != 0:
                writer.SendAlone(ChunkType.InitAck, [.. local.ToBytes(), .. CookieHeader, .. told.ToBytes(), .. Extensions], told.Tag);
                break;
            case ChunkType.InitAck when told.Tag != 0 && Peer is null && _echo is null && FindCookie(value) is { } cookie:
                (_echo, _attempts, Deadline) = ((told, cookie), 0, TimeSpan.Zero);
                break;
            case ChunkType.CookieEcho when told.Tag != 0:
                writer.SendAlone(ChunkType.CookieAck, [], told.Tag);
                (Peer, Deadline) = (told, Moments.Never);
                break;
            case ChunkType.CookieAck when Peer is null && _echo is var (peer, _):
                (Peer, Deadline) = (peer, Moments.Never);
                break;
        }
    }

    private static byte[]? FindCookie(ReadOnlySpan<byte> initAck)
    {
        for (var parameters = new FieldReader(initAck[SctpParameters.Length..]); parameters.MoveNext();)
        {
            if (parameters.Kind == CookieParameter && parameters.Value.Length <= PacketWriter.MaxValueLength)
            {
                return parameters.Value.ToArray();
            }
        }

        return null;
    }
}
