using System.Buffers.Binary;
using System.Security.Cryptography;
using System.Text;
using Spate.Limits;
using Spate.Storage.Files;

namespace Spate.Storage;

/// <summary>The frame of a state file: eight letters, a version, the body, and the SHA-256 of all those.</summary>
internal sealed class StateFormat(string magic, ushort version)
{
    private const int HeaderSize = 10;
    private const int ChecksumSize = SHA256.HashSizeInBytes;

    public static void WriteNames(BinaryWriter writer, IReadOnlyCollection<KeyValuePair<int, string>> names)
    {
        writer.Write(names.Count);
        foreach ((int file, string name) in names)
        {
            writer.Write(file);
            writer.Write(name);
        }
    }

    public static KeyValuePair<int, string>[] ReadNames(BinaryReader reader) =>
        ReadList(reader, () => KeyValuePair.Create(reader.ReadInt32(), reader.ReadString()));

    /// <summary>Reads a count and so many items. The count is not trusted with an allocation.</summary>
    public static T[] ReadList<T>(BinaryReader reader, Func<T> readItem)
    {
        List<T> items = [];
        for (int count = reader.ReadInt32(); count > 0; count--)
        {
            items.Add(readItem());
        }

        return [.. items];
    }

    public byte[] Encode(Action<BinaryWriter> writeBody)
    {
        using var stream = new MemoryStream();
        using var writer = new BinaryWriter(stream);
        writer.Write(Encoding.ASCII.GetBytes(magic));
        writer.Write(version);
        writeBody(writer);
        writer.Write(SHA256.HashData(stream.GetBuffer().AsSpan(0, (int)stream.Length)));
        return stream.ToArray();
    }

    /// <summary>Null if the file is absent, unreadable, damaged or of another version.</summary>
    public T? Load<T>(string path, Func<BinaryReader, T?> readBody)
        where T : class
    {
        try
        {
            if (Folders.FindFile(path) is not { Length: >= HeaderSize + ChecksumSize and <= StorageLimits.MaxStateFileBytes })
            {
                return null;
            }

            byte[] bytes = File.ReadAllBytes(path);
            using var reader = new BinaryReader(new MemoryStream(bytes, HeaderSize, bytes.Length - HeaderSize - ChecksumSize));
            return IsIntact(bytes) ? readBody(reader) : null;
        }
        catch (Exception error) when (DiskErrors.IsFromDisk(error) || error is FormatException or ArgumentException)
        {
            return null;
        }
    }

    private bool IsIntact(ReadOnlySpan<byte> bytes) =>
        Ascii.Equals(bytes[..magic.Length], magic)
        && BinaryPrimitives.ReadUInt16LittleEndian(bytes[magic.Length..]) == version
        && bytes[^ChecksumSize..].SequenceEqual(SHA256.HashData(bytes[..^ChecksumSize]));
}
