namespace Spate.Storage.Files;

/// <summary>Written before files change their paths, so that the next start can find them whatever happens meanwhile.</summary>
/// <param name="OtherDirectory">For a move, its other end; else empty.</param>
/// <param name="Names">Names that files have or are about to get. A later entry for a file is the newer one.</param>
internal sealed record Journal(string OtherDirectory, IReadOnlyCollection<KeyValuePair<int, string>> Names)
{
    private static readonly StateFormat Format = new("SPATEJNL", version: 1);

    public static Journal? Load(string path) =>
        Format.Load(path, reader => new Journal(reader.ReadString(), StateFormat.ReadNames(reader)));

    public void Save(string path) => AtomicFile.Write(path, Format.Encode(writer =>
    {
        writer.Write(OtherDirectory);
        StateFormat.WriteNames(writer, Names);
    }));
}
