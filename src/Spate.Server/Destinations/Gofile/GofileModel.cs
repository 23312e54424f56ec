using System.Text.Json.Serialization;

namespace Spate.Server.Destinations.Gofile;

/// <summary>An account at Gofile.</summary>
/// <param name="Id">Its id.</param>
/// <param name="Tier"><c>guest</c>, <c>standard</c> or <c>premium</c>.</param>
/// <param name="RootFolder">The id of its root folder.</param>
public sealed record GofileAccount(string Id, string Tier, string RootFolder)
{
    /// <summary>Whether it may read and list what it holds.</summary>
    public bool IsPremium => Tier == "premium";
}

/// <summary>A file or a folder at Gofile.</summary>
/// <param name="Id">Its id. Keep it: a free account cannot look it up.</param>
/// <param name="Name">Its name, which may differ from the one that was sent.</param>
/// <param name="Code">Its share code.</param>
/// <param name="Size">A file's size.</param>
/// <param name="Md5">A file's MD5, in hex.</param>
public sealed record GofileItem(string Id, string Name = "", string? Code = null, long Size = 0, string? Md5 = null)
{
    /// <summary>Its share page, which opens only if the folder is public.</summary>
    [JsonIgnore]
    public Uri? Page => Code is null ? null : new Uri($"https://gofile.io/d/{Uri.EscapeDataString(Code)}");
}

/// <summary>Gofile refused a request.</summary>
public sealed class GofileException(string status, string message) : DestinationException(message)
{
    /// <summary>Gofile's word for the refusal, such as <c>error-notFound</c>; empty if the reply had none.</summary>
    public string Status { get; } = status;

    /// <summary>Whether the item does not exist, or is another account's.</summary>
    public bool IsMissing => Status is GofileReply.NotFound or "error-owner" or "error-notOwner";
}
