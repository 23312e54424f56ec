using System.Buffers.Binary;
using Spate.Limits;

namespace Spate.Wire;

/// <summary>Cuts received bytes into messages, passing over keep-alives.</summary>
internal ref struct MessageReader(ReadOnlySpan<byte> bytes)
{
    private readonly ReadOnlySpan<byte> _bytes = bytes;

    public int Consumed { get; private set; }

    /// <summary>False once what is left is less than a whole message.</summary>
    public bool TryRead(out Message message)
    {
        while (_bytes.Length - Consumed >= 4)
        {
            uint length = BinaryPrimitives.ReadUInt32BigEndian(_bytes[Consumed..]);
            if (length > SwarmLimits.MessageLength)
            {
                throw new ProtocolException($"It sent a message of {length} bytes; the limit is {SwarmLimits.MessageLength}.");
            }

            ReadOnlySpan<byte> rest = _bytes[(Consumed + 4)..];
            if (rest.Length < length)
            {
                break;
            }

            Consumed += 4 + (int)length;
            if (length > 0)
            {
                message = new Message((MessageType)rest[0], rest[1..(int)length]);
                return true;
            }
        }

        message = default;
        return false;
    }
}
