using System.Security.Cryptography;
using Spate.Metadata;

namespace Spate.Tests.Metadata;

/// <summary>Hashes generated files in the plainest way, with none of the engine's tree code.</summary>
internal static class MadeTorrent
{
    public static Metainfo Of(TorrentVersion version, int pieceLength, params byte[][] files)
    {
        var writer = new MetainfoWriter("made", version, pieceLength);
        PieceLayout layout = writer.LayoutOf([.. files.Select(file => (long)file.Length)]);
        byte[] space = new byte[layout.TotalLength];
        for (int i = 0; i < files.Length; i++)
        {
            files[i].CopyTo(space, layout.ExtentOf(i).Offset);
        }

        return writer.Write([.. files.Select(Describe)], space.Chunk(pieceLength).SelectMany(piece => SHA1.HashData(piece)).ToArray());

        NewFile Describe(byte[] data, int index)
        {
            List<byte[][]> tree = TreeOf(data);
            int layer = Math.Min(int.Log2(pieceLength / Merkle.BlockSize), tree.Count - 1);
            return new NewFile([$"{index:000}.bin"], data.Length)
            {
                Root = tree[^1][0],
                PieceLayer = tree[layer].Take((data.Length + pieceLength - 1) / pieceLength).SelectMany(hash => hash).ToArray(),
            };
        }
    }

    /// <summary>Every layer of a file's tree, from the leaves up.</summary>
    public static List<byte[][]> TreeOf(byte[] data)
    {
        List<byte[]> leaves = [];
        for (int offset = 0; offset < data.Length; offset += Merkle.BlockSize)
        {
            leaves.Add(SHA256.HashData(data.AsSpan(offset, Math.Min(Merkle.BlockSize, data.Length - offset))));
        }

        while (!int.IsPow2(leaves.Count))
        {
            leaves.Add(new byte[32]);
        }

        List<byte[][]> layers = [[.. leaves]];
        while (layers[^1].Length > 1)
        {
            layers.Add([.. layers[^1].Chunk(2).Select(pair => SHA256.HashData([.. pair[0], .. pair[1]]))]);
        }

        return layers;
    }
}
