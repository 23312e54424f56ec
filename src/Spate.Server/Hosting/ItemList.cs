namespace Spate.Server.Hosting;

/// <summary>A list as the API sends it: in an object, which can gain fields.</summary>
internal sealed record ItemList<T>(IReadOnlyList<T> Items);

internal static class ItemList
{
    public static ItemList<T> Of<T>(IReadOnlyList<T> items) => new(items);
}
