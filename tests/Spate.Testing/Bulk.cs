using System.Globalization;
using System.IO.Compression;
using System.Text;

namespace Spate.Testing;

/// <summary>Text too large to hold: a head, many copies of a unit, and a tail. A <c>#</c> in the unit is the copy's number.</summary>
public sealed record Bulk(string Head, string Unit, int Count, string Tail = "")
{
    public const int MiB = 1 << 20;

    private const string Digits = "0000000";

    /// <summary>As many copies as fit in this many bytes.</summary>
    public static Bulk Filling(int bytes, string head, string unit, string tail = "") =>
        new(head, unit, (bytes - head.Length - tail.Length) / unit.Replace("#", Digits).Length, tail);

    public string SaveIn(TempFolder folder)
    {
        using FileStream file = File.Create(folder["bulk"]);
        WriteTo(file);
        return file.Name;
    }

    public byte[] ToBytes(bool gzip = false)
    {
        using var bytes = new MemoryStream();
        using (Stream output = gzip ? new GZipStream(bytes, CompressionLevel.Fastest) : bytes)
        {
            WriteTo(output);
        }

        return bytes.ToArray();
    }

    public override string ToString() => Encoding.Latin1.GetString(ToBytes());

    public void WriteTo(Stream output)
    {
        string unit = Unit.Replace("#", Digits);
        int number = Unit.IndexOf('#', StringComparison.Ordinal);
        int batch = Math.Max(1, 65536 / unit.Length);
        byte[] block = Encoding.Latin1.GetBytes(string.Concat(Enumerable.Repeat(unit, batch)));
        output.Write(Encoding.Latin1.GetBytes(Head));
        for (int done = 0; done < Count; done += batch)
        {
            for (int i = 0; number >= 0 && i < batch; i++)
            {
                (done + i).TryFormat(block.AsSpan((i * unit.Length) + number, Digits.Length), out _, "D7", CultureInfo.InvariantCulture);
            }

            output.Write(block, 0, Math.Min(batch, Count - done) * unit.Length);
        }

        output.Write(Encoding.Latin1.GetBytes(Tail));
    }
}
