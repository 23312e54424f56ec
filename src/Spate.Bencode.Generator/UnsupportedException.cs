using Microsoft.CodeAnalysis;

namespace Spate.Bencode.Generator;

/// <summary>Stops the work on one type, and becomes a compiler error at <paramref name="symbol"/>.</summary>
internal sealed class UnsupportedException(ISymbol symbol, string predicate) : Exception($"'{symbol.Name}' {predicate}")
{
    public ISymbol Symbol { get; } = symbol;
}
