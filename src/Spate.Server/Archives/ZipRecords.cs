using System.Text;

namespace Spate.Server.Archives;

/// <summary>The records of an uncompressed zip (APPNOTE 4.3). Their sizes do not depend on the files' content.</summary>
internal sealed class ZipRecords(DateTimeOffset modified)
{
    public const int EndLength = 56 + 20 + 22;

    private const ushort Version = 45; // ZIP64
    private const ushort MadeOnUnix = (3 << 8) | Version;
    private const ushort Flags = (1 << 3) | (1 << 11); // the CRC follows the data; names are UTF-8
    private const uint OrdinaryFile = 0x81A4u << 16; // mode 0100644
    private const uint Overflow = uint.MaxValue;

    private readonly uint _dosTime = DosTime(Clamp(modified).UtcDateTime);

    /// <summary>The nearest time that a zip can hold.</summary>
    public static DateTimeOffset Clamp(DateTimeOffset time) =>
        new(Math.Clamp(time.UtcTicks, new DateTime(1980, 1, 1).Ticks, new DateTime(2107, 1, 1).Ticks), TimeSpan.Zero);

    public static int HeaderLength(ZipEntry entry) => 30 + NameLength(entry) + (entry.Length >= Overflow ? 20 : 0);

    public static int DescriptorLength(ZipEntry entry) => entry.Length >= Overflow ? 24 : 16;

    public static int DirectoryLength(ZipEntry entry, long offset) => 46 + NameLength(entry) + (IsWide(entry, offset) ? 28 : 0);

    public byte[] Header(ZipEntry entry) => Record(HeaderLength(entry), record =>
    {
        record.Write(0x04034B50u);
        WriteFacts(record, entry, crc: 0, isWide: entry.Length >= Overflow, extraLength: 20);
        record.Write(Encoding.UTF8.GetBytes(entry.Path));
        if (entry.Length >= Overflow)
        {
            WriteWideFields(record, entry.Length, entry.Length);
        }
    });

    public static byte[] Descriptor(ZipEntry entry) => Record(DescriptorLength(entry), record =>
    {
        record.Write(0x08074B50u);
        record.Write(entry.Crc.Value);
        for (int size = 0; size < 2; size++)
        {
            record.Write((uint)entry.Length);
            if (entry.Length >= Overflow)
            {
                record.Write((uint)(entry.Length >> 32));
            }
        }
    });

    public byte[] Directory(ZipEntry entry, long offset) => Record(DirectoryLength(entry, offset), record =>
    {
        bool isWide = IsWide(entry, offset);
        record.Write(0x02014B50u);
        record.Write(MadeOnUnix);
        WriteFacts(record, entry, entry.Crc.Value, isWide, extraLength: 28);
        record.Write(stackalloc byte[6]); // comment length, disk, internal attributes
        record.Write(OrdinaryFile);
        record.Write(isWide ? Overflow : (uint)offset);
        record.Write(Encoding.UTF8.GetBytes(entry.Path));
        if (isWide)
        {
            WriteWideFields(record, entry.Length, entry.Length, offset);
        }
    });

    public static byte[] End(long count, long directoryOffset, long directoryLength) => Record(EndLength, record =>
    {
        record.Write(0x06064B50u);
        record.Write(44L);
        record.Write(MadeOnUnix);
        record.Write(Version);
        record.Write(0L); // this disk, and the directory's
        record.Write(count);
        record.Write(count);
        record.Write(directoryLength);
        record.Write(directoryOffset);

        record.Write(0x07064B50u);
        record.Write(0u);
        record.Write(directoryOffset + directoryLength);
        record.Write(1u);

        record.Write(0x06054B50u);
        record.Write(0u);
        record.Write((ushort)Math.Min(count, ushort.MaxValue));
        record.Write((ushort)Math.Min(count, ushort.MaxValue));
        record.Write((uint)Math.Min(directoryLength, Overflow));
        record.Write((uint)Math.Min(directoryOffset, Overflow));
        record.Write((ushort)0);
    });

    private static bool IsWide(ZipEntry entry, long offset) => entry.Length >= Overflow || offset >= Overflow;

    private static ushort NameLength(ZipEntry entry) => Encoding.UTF8.GetByteCount(entry.Path) is > 0 and <= ushort.MaxValue and int length
        ? (ushort)length
        : throw new ArgumentException("A path in a zip has 1 to 65,535 bytes.", nameof(entry));

    private static uint DosTime(DateTime time) =>
        (uint)(((time.Year - 1980) << 25) | (time.Month << 21) | (time.Day << 16)
            | (time.Hour << 11) | (time.Minute << 5) | (time.Second / 2));

    private static byte[] Record(int length, Action<BinaryWriter> write)
    {
        byte[] bytes = new byte[length];
        using var writer = new BinaryWriter(new MemoryStream(bytes));
        write(writer);
        return bytes;
    }

    private static void WriteWideFields(BinaryWriter record, params ReadOnlySpan<long> values)
    {
        record.Write((ushort)1);
        record.Write((ushort)(8 * values.Length));
        foreach (long value in values)
        {
            record.Write(value);
        }
    }

    /// <summary>The run of fields that a file's header and its directory record share.</summary>
    private void WriteFacts(BinaryWriter record, ZipEntry entry, uint crc, bool isWide, ushort extraLength)
    {
        record.Write(isWide ? Version : (ushort)20);
        record.Write(Flags);
        record.Write((ushort)0); // stored
        record.Write(_dosTime);
        record.Write(crc);
        record.Write(isWide ? Overflow : (uint)entry.Length);
        record.Write(isWide ? Overflow : (uint)entry.Length);
        record.Write(NameLength(entry));
        record.Write(isWide ? extraLength : (ushort)0);
    }
}
