using System.Security.Cryptography;
using Spate.Metadata;
using Spate.Picking;
using Spate.Wire;

namespace Spate.Swarm;

/// <summary>Puts blocks together into pieces: in memory where the budget allows, else in storage.</summary>
internal sealed class Assembler(Inventory inventory, IPieceSink sink)
{
    private const int KeptSpares = 64;

    private readonly Dictionary<int, PieceAssembly> _pieces = [];
    private readonly Stack<PieceAssembly> _spares = [];

    public PieceAssembly? Find(int piece) => _pieces.TryGetValue(piece, out PieceAssembly? assembly) ? assembly : null;

    public PieceAssembly Get(int piece)
    {
        if (Find(piece) is not { } assembly)
        {
            assembly = _spares.TryPop(out PieceAssembly? spare) ? spare : new PieceAssembly(Block.CountIn(inventory.Layout.PieceLength));
            (assembly.Piece, assembly.Size) = (piece, inventory.SizeOf(piece));
            _pieces.Add(piece, assembly);
        }

        return assembly;
    }

    public PieceAssembly Add(Block block, ReadOnlySpan<byte> data, PeerIdentity sender, TimeSpan now)
    {
        PieceAssembly assembly = Get(block.Piece);
        if (assembly is { Buffer: null, IsSpilled: false })
        {
            assembly.Buffer = sink.TryRent();
            assembly.IsSpilled = assembly.Buffer is null;
        }

        if (assembly.Buffer is { } buffer)
        {
            data.CopyTo(buffer.AsSpan(block.Offset));
        }
        else
        {
            sink.Spill(block, data);
        }

        assembly.Senders[block.Index] = sender;
        assembly.TouchedAt = now;
        return assembly;
    }

    /// <summary>Moves an unfinished piece to storage, so that its memory serves one that is coming.</summary>
    public void Spill(PieceAssembly assembly)
    {
        if (assembly.Buffer is not { } buffer)
        {
            return;
        }

        for (int index = 0; index < assembly.Senders.Length; index++)
        {
            if (assembly.Senders[index] is not null)
            {
                Block block = Block.At(assembly.Piece, index, assembly.Size);
                sink.Spill(block, buffer.AsSpan(block.Offset, block.Length));
            }
        }

        (assembly.Buffer, assembly.IsSpilled) = (null, true);
        sink.Return(buffer);
    }

    public void Release(int piece)
    {
        if (!_pieces.Remove(piece, out PieceAssembly? assembly))
        {
            return;
        }

        if (assembly.Buffer is { } buffer)
        {
            sink.Return(buffer);
        }

        assembly.Clear();
        if (_spares.Count < KeptSpares)
        {
            _spares.Push(assembly);
        }
    }

    /// <summary>Copies from an unfinished piece those bytes at <paramref name="offset"/> whose blocks match their merkle leaves.</summary>
    public int ReadProven(long offset, Span<byte> destination)
    {
        int pieceLength = inventory.Layout.PieceLength;
        if (Find((int)(offset / pieceLength)) is not { Buffer: { } buffer, Leaves: { } leaves } assembly)
        {
            return 0;
        }

        int start = (int)(offset % pieceLength);
        int end = start;
        Span<byte> digest = stackalloc byte[Merkle.HashSize];
        while (end < assembly.Size && end - start < destination.Length && assembly.Senders[end / Block.Size] is not null)
        {
            Block block = Block.At(assembly.Piece, end / Block.Size, assembly.Size);
            SHA256.HashData(buffer.AsSpan(block.Offset, block.Length), digest);
            if (!digest.SequenceEqual(leaves.AsSpan(block.Index * Merkle.HashSize, Merkle.HashSize)))
            {
                break;
            }

            end = block.Offset + block.Length;
        }

        int count = Math.Min(end - start, destination.Length);
        buffer.AsSpan(start, count).CopyTo(destination);
        return count;
    }
}
