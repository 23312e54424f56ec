using System.Buffers;

namespace Spate.Bencode.Tests;

/// <summary>Reads the same data in each way that there is, and gives what was seen as text, ending with any error.</summary>
internal static class Tokens
{
    public static List<string> OfSpan(string data, BencodeReaderOptions options = default) => Collect(seen =>
    {
        var reader = new BencodeReader(Bytes(data), options);
        Drain(ref reader, 0, seen);
    });

    public static List<string> OfSequence(string data, int segmentLength, BencodeReaderOptions options) => Collect(seen =>
    {
        var reader = new BencodeReader(Split(data, segmentLength), options);
        Drain(ref reader, 0, seen);
    });

    public static List<string> OfBlocks(string data, int blockLength, bool asSequences, BencodeReaderOptions options) => Collect(seen =>
    {
        var state = new BencodeReaderState(options);
        for (int consumed = 0, arrived = 0; ; arrived = Math.Min(arrived + blockLength, data.Length))
        {
            bool isFinal = arrived == data.Length;
            string block = data[consumed..arrived];
            BencodeReader reader = asSequences ? new(Split(block, 3), isFinal, state) : new(Bytes(block), isFinal, state);
            Drain(ref reader, consumed, seen);
            consumed += (int)reader.BytesConsumed;
            state = reader.CurrentState;
            if (isFinal)
            {
                return;
            }
        }
    });

    /// <summary>Puts an empty segment before each of the others.</summary>
    public static ReadOnlySequence<byte> Split(string data, int segmentLength)
    {
        Segment first = new([], null), last = first;
        foreach (byte[] part in Bytes(data).Chunk(segmentLength))
        {
            last = new Segment(part, new Segment([], last));
        }

        return new ReadOnlySequence<byte>(first, 0, last, last.Memory.Length);
    }

    private static void Drain(ref BencodeReader reader, int offset, List<string> seen)
    {
        while (reader.Read())
        {
            seen.Add($"{offset + reader.TokenStartIndex} {reader.CurrentDepth} {reader.TokenType} {Text(reader.ValueSpan)}".TrimEnd(' '));
        }
    }

    private static List<string> Collect(Action<List<string>> read)
    {
        List<string> seen = [];
        try
        {
            read(seen);
        }
        catch (BencodeException error)
        {
            seen.Add(error.Message);
        }

        return seen;
    }

    private sealed class Segment : ReadOnlySequenceSegment<byte>
    {
        public Segment(byte[] bytes, Segment previous)
        {
            Memory = bytes;
            if (previous is not null)
            {
                RunningIndex = previous.RunningIndex + previous.Memory.Length;
                previous.Next = this;
            }
        }
    }
}
