namespace Spate.Server.Destinations;

/// <summary>What opens a destination. It is not a record, so that printing it shows nothing.</summary>
public sealed class DestinationCredentials
{
    /// <summary>Gofile's account token, or the session token of temporary S3 keys.</summary>
    public string? Token { get; init; }

    /// <summary>The S3 access key's id.</summary>
    public string? AccessKeyId { get; init; }

    /// <summary>The S3 access key's secret.</summary>
    public string? SecretAccessKey { get; init; }

    internal IEnumerable<string> Values => new[] { Token, AccessKeyId, SecretAccessKey }.OfType<string>();

    /// <summary>Tidied, and cut down to what a kind uses.</summary>
    internal DestinationCredentials CheckedFor(DestinationKind kind) => kind switch
    {
        DestinationKind.Gofile => new() { Token = Tidy(Token, "token") },
        DestinationKind.S3 => new()
        {
            Token = Tidy(Token, "session token"),
            AccessKeyId = Tidy(AccessKeyId, "access key id") ?? throw new FormatException("Give the access key id."),
            SecretAccessKey = Tidy(SecretAccessKey, "secret access key") ?? throw new FormatException("Give the secret access key."),
        },
        _ => new(),
    };

    // The error for a header that cannot be sent would quote it.
    private static string? Tidy(string? text, string what) =>
        Pasted.Tidy(text, what) is var value && value.AsSpan().ContainsAnyExceptInRange('!', '~')
            ? throw new FormatException($"The {what} holds a space or a character that cannot be part of it.")
            : value;
}
