using System.Globalization;
using Spate.Server.Accounts;
using Spate.Server.Downloads;

namespace Spate.Server.QBittorrent;

/// <summary>One request, with its parameters from the form or the query.</summary>
internal sealed class Call(HttpContext context, IFormCollection form)
{
    /// <summary>A share limit that follows the server's.</summary>
    public const int GlobalLimit = -2;

    public HttpContext Context => context;

    public Caller Caller => Caller.From(context.User)!;

    public CancellationToken Aborted => context.RequestAborted;

    public IFormFileCollection Files => form.Files;

    public string? this[string name] => form[name].LastOrDefault() ?? context.Request.Query[name].LastOrDefault();

    public string Required(string name) => this[name] ?? throw Missing(name);

    public bool IsOn(string name) => this[name]?.Trim().ToUpperInvariant() is "TRUE" or "1";

    public string[] List(string name, char separator) =>
        this[name]?.Split(separator, StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries) ?? [];

    public int? Whole(string name) => Number(name) is { } number ? (int)number : null;

    public int RequiredWhole(string name) => Whole(name) ?? throw Missing(name);

    public ShareLimits ShareLimits() => new(
        Number("ratioLimit") is { } ratio and not GlobalLimit ? ratio : null,
        Whole("seedingTimeLimit") is { } minutes and not GlobalLimit ? minutes : null);

    private static RefusedException Missing(string name) => RefusedException.Invalid($"The parameter '{name}' is missing.");

    // Some clients write a ratio in their own locale, with a comma.
    private double? Number(string name) => this[name] is not { Length: > 0 } text ? null
        : double.TryParse(text.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
            && double.IsFinite(number) ? number
        : throw RefusedException.Invalid($"The parameter '{name}' is not a number.");
}
