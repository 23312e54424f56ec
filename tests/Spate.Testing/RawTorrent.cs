using System.Text;

namespace Spate.Testing;

/// <summary>Writes bencode exactly as told, keys in any order and repeated, to make the torrents that other programs get wrong.</summary>
public static class RawTorrent
{
    public const int PieceLength = 16384;

    public static (string, object)[] Dict(params (string, object)[] entries) => entries;

    public static object[] List(params object[] items) => items;

    public static (string, object)[] Entry(long length, params object[] path) => Dict(("length", length), ("path", path));

    /// <summary>A v1 info dictionary of one 10-byte file. The extra keys come first, and so win.</summary>
    public static (string, object)[] SingleFile(object name, params (string, object)[] extra) =>
        [.. extra, .. Info(name, 10, ("length", 10))];

    public static (string, object)[] Folder(object name, params (string, object)[][] files) => Info(
        name, files.Sum(file => Convert.ToInt64(file.FirstOrDefault(key => key.Item1 == "length").Item2, null)), ("files", files));

    public static (string, object)[] Tree(string name, params (string, object)[] entries) =>
        Dict(("file tree", entries), ("meta version", 2), ("name", name), ("piece length", PieceLength));

    public static (string, object)[] Leaf(long length) => Dict(("", Dict(("length", length), ("pieces root", TestData.Bytes(32)))));

    public static byte[] Torrent((string, object)[] info, params (string, object)[] outer) => Encode(Dict([.. outer, ("info", info)]));

    public static byte[] Encode(object value)
    {
        using var output = new MemoryStream();
        Write(output, value);
        return output.ToArray();
    }

    private static (string, object)[] Info(object name, long length, (string, object) content) =>
        Dict(content, ("name", name), ("piece length", PieceLength), ("pieces", new byte[(length + PieceLength - 1) / PieceLength * 20]));

    private static void Write(Stream output, object value)
    {
        switch (value)
        {
            case string text:
                Write(output, Encoding.UTF8.GetBytes(text));
                break;
            case byte[] bytes:
                output.Write(Encoding.ASCII.GetBytes($"{bytes.Length}:"));
                output.Write(bytes);
                break;
            case (string, object)[] entries:
                Write(output, 'd', entries.SelectMany(entry => new[] { entry.Item1, entry.Item2 }));
                break;
            case object[] items:
                Write(output, 'l', items);
                break;
            default:
                output.Write(Encoding.ASCII.GetBytes(FormattableString.Invariant($"i{value}e")));
                break;
        }
    }

    private static void Write(Stream output, char start, IEnumerable<object> items)
    {
        output.WriteByte((byte)start);
        foreach (object item in items)
        {
            Write(output, item);
        }

        output.WriteByte((byte)'e');
    }
}
