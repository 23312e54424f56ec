using Spate.Metadata;

namespace Spate.Creation;

/// <summary>A file on disk that goes into a torrent, as it was when it was listed.</summary>
internal sealed record SourceFile(string Location, DateTime Modified, NewFile Entry);
