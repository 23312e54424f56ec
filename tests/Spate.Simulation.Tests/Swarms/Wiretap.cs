using Spate.Shared;
using Spate.Wire;

namespace Spate.Simulation.Tests.Swarms;

/// <summary>
/// Sees all that a client sends on one connection: checks each block against the truth, then lets its conduct have its way.
/// </summary>
internal sealed class Wiretap(Node node, Connection connection) : AsyncOnlyStream
{
    private const int ReservedAt = 20;

    private readonly Mischief _mischief = new(node.Conduct, node.Payload, node.Timeline.Random);
    private readonly MessageWriter _output = new();
    private bool _hasGreeted;
    private int _read;

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        while (node.Conduct == Conduct.Deaf && _read > 200 && connection.IsOpen)
        {
            await node.Machine.Life.Delay(TimeSpan.FromSeconds(5));
        }

        int count = await connection.ReadAsync(buffer, cancellationToken);
        if (_read == 0 && count >= Handshake.HeadLength)
        {
            HideFeatures(buffer.Span);
        }

        _read += count;
        return count;
    }

    public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
    {
        if (!_hasGreeted)
        {
            _hasGreeted = true;
            byte[] handshake = buffer.ToArray();
            HideFeatures(handshake);
            PlanOutburst();
            return connection.WriteAsync(handshake, cancellationToken);
        }

        var reader = new MessageReader(buffer.Span);
        while (reader.TryRead(out Message message))
        {
            Check(message);
            if (!node.IsHonest)
            {
                _mischief.Rewrite(message, _output);
            }
        }

        PostOutput();
        return connection.WriteAsync(node.IsHonest || buffer.Length == 4 ? buffer : default, cancellationToken);
    }

    protected override void Dispose(bool disposing)
    {
        connection.Dispose();
        base.Dispose(disposing);
    }

    private void Check(Message message)
    {
        if (message.Type == MessageType.Piece)
        {
            Block block = message.ReadPiece(out ReadOnlySpan<byte> data);
            bool isTrue = data.SequenceEqual(node.Payload.At(node.Payload.Layout.OffsetOf(block.Piece) + block.Offset, block.Length));
            node.Require(isTrue, "It served wrong bytes.");
        }
    }

    private void HideFeatures(Span<byte> handshake)
    {
        if (node.Conduct == Conduct.Ancient)
        {
            handshake.Slice(ReservedAt, 8).Clear();
        }
        else if (node.Conduct == Conduct.Dated)
        {
            handshake[ReservedAt + 7] &= unchecked((byte)~PeerFeatures.Fast);
        }
    }

    private void PlanOutburst()
    {
        if (_mischief.HasOutbursts && connection.IsOpen)
        {
            node.Machine.Life.After(node.Timeline.Random.Seconds(0.1, 20), () =>
            {
                _mischief.Outburst(_output);
                PostOutput();
                PlanOutburst();
            });
        }
    }

    private void PostOutput()
    {
        connection.Post(_output.Written);
        _output.Clear();
    }
}
