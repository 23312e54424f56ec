namespace Spate.Transports.WebSeeds;

/// <summary>A stretch of piece space that comes from one reply, or is padding and has none.</summary>
internal sealed record WebSeedPart(int Length, HttpResponseMessage? Reply = null, Stream? Body = null) : IDisposable
{
    public void Dispose() => Reply?.Dispose();
}
