using System.Globalization;
using System.Text;
using Spate.WebRtc.Ice;

namespace Spate.WebRtc.Sessions;

/// <summary>Which side begins the DTLS handshake.</summary>
internal enum DtlsSetup
{
    Either,
    Active,
    Passive,
}

/// <summary>An SDP offer or answer for one data channel (RFC 8839, 8841 and 8842).</summary>
/// <param name="Credentials">For connectivity checks.</param>
/// <param name="Fingerprint">The SHA-256 of this side's certificate.</param>
/// <param name="Setup">This side's part in the DTLS handshake.</param>
/// <param name="Candidates">Where this side may be reached.</param>
internal sealed record SessionDescription(
    IceCredentials Credentials, byte[] Fingerprint, DtlsSetup Setup, IReadOnlyList<Candidate> Candidates)
{
    public const ushort DefaultSctpPort = 5000;

    private const int DefaultMessageSize = 65536;
    private const int SmallestMessageSize = 1024;
    private const string Sha256 = "sha-256 ";

    /// <summary>The name of the media section, which an answer must repeat.</summary>
    public string MediaId { get; init; } = "0";

    public ushort SctpPort { get; init; } = DefaultSctpPort;

    public int MaxMessageSize { get; init; } = 256 * 1024;

    /// <summary>Whether this side only answers checks, so that the other must control.</summary>
    public bool IsLite { get; init; }

    /// <exception cref="FormatException">It is too long, or lacks what a data channel needs.</exception>
    public static SessionDescription Parse(string text)
    {
        Require(text.Length <= WebRtcLimits.DescriptionLength, "is too long");
        string[] lines = text.Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        Require(
            Array.FindAll(lines, line => line.StartsWith("m=", StringComparison.Ordinal)) is [var media]
            && media.Split(' ') is ["m=application", _, "UDP/DTLS/SCTP" or "DTLS/SCTP", ..],
            "is not for one data channel");

        // The last value wins, so the media section's overrides the session's.
        ILookup<string, string> attributes = lines.Where(line => line.StartsWith("a=", StringComparison.Ordinal))
            .Select(line => line[2..].Split(':', 2))
            .ToLookup(parts => parts[0], parts => parts.ElementAtOrDefault(1) ?? "");
        string? Last(string name) => attributes[name].LastOrDefault();

        var credentials = new IceCredentials(Token(Last("ice-ufrag"), "ICE name"), Token(Last("ice-pwd"), "ICE password"));
        DtlsSetup setup = Last("setup") switch { "actpass" => DtlsSetup.Either, "passive" => DtlsSetup.Passive, _ => DtlsSetup.Active };
        Candidate[] candidates =
            [.. attributes["candidate"].Select(Candidate.Parse).OfType<Candidate>().Take(WebRtcLimits.ListedCandidates)];
        return new SessionDescription(credentials, ParseFingerprint(attributes["fingerprint"]), setup, candidates)
        {
            MediaId = Token(Last("mid") ?? "0", "media id"),
            SctpPort = ushort.TryParse(Last("sctp-port"), CultureInfo.InvariantCulture, out ushort port) ? port : DefaultSctpPort,
            MaxMessageSize = ulong.TryParse(Last("max-message-size"), CultureInfo.InvariantCulture, out ulong size) && size > 0
                ? (int)Math.Clamp(size, SmallestMessageSize, int.MaxValue)
                : DefaultMessageSize,
            IsLite = attributes.Contains("ice-lite"),
        };
    }

    public override string ToString()
    {
        var text = new StringBuilder().Append(CultureInfo.InvariantCulture, $"""
            v=0
            o=- 1 1 IN IP4 0.0.0.0
            s=-
            t=0 0
            a=group:BUNDLE {MediaId}
            m=application 9 UDP/DTLS/SCTP webrtc-datachannel
            c=IN IP4 0.0.0.0
            a=mid:{MediaId}
            a=ice-ufrag:{Credentials.Name}
            a=ice-pwd:{Credentials.Password}
            a=fingerprint:{Sha256}{BitConverter.ToString(Fingerprint).Replace('-', ':')}
            a=setup:{Setup switch { DtlsSetup.Either => "actpass", DtlsSetup.Active => "active", _ => "passive" }}
            a=sctp-port:{SctpPort}
            a=max-message-size:{MaxMessageSize}

            """);
        foreach ((int index, Candidate candidate) in Candidates.Index())
        {
            text.Append("a=candidate:").AppendLine(candidate.Format(index + 1));
        }

        return text.ToString().ReplaceLineEndings("\r\n");
    }

    private static byte[] ParseFingerprint(IEnumerable<string> values)
    {
        string hex = values.LastOrDefault(value => value.StartsWith(Sha256, StringComparison.OrdinalIgnoreCase))
            ?[Sha256.Length..].Replace(":", "", StringComparison.Ordinal) ?? "";
        Require(hex.Length == 64 && hex.All(char.IsAsciiHexDigit), "has no SHA-256 fingerprint");
        return Convert.FromHexString(hex);
    }

    private static string Token(string? value, string what)
    {
        Require(value is { Length: > 0 and <= 256 } && !value.AsSpan().ContainsAnyExceptInRange('!', '~'), $"has no valid {what}");
        return value!;
    }

    private static void Require(bool condition, string otherwise)
    {
        if (!condition)
        {
            throw new FormatException($"The session description {otherwise}.");
        }
    }
}
