using Spate.Storage;

namespace Spate.Crawling;

/// <summary>What a crawl has learnt, and the file in which it outlives a restart.</summary>
internal sealed class CrawlState(CrawlerOptions options)
{
    private static readonly StateFormat Format = new("SPATECRL", 1);

    private readonly string? _file = options.StateDirectory is { } folder ? Path.Join(folder, "crawl") : null;

    public HashQueue Queue { get; } = new(options.QueueLimit);

    public Frontier Frontier { get; } = new();

    /// <summary>A file that is missing or damaged means a fresh start.</summary>
    public void Load()
    {
        if (_file is not null)
        {
            Format.Load(_file, reader =>
            {
                Queue.Load(reader);
                Frontier.Load(reader);
                return this;
            });
        }
    }

    public Task SaveAsync() => _file is null
        ? Task.CompletedTask
        : AtomicFile.WriteAsync(_file, Format.Encode(Write), CancellationToken.None);

    private void Write(BinaryWriter writer)
    {
        Queue.Save(writer);
        Frontier.Save(writer);
    }
}
