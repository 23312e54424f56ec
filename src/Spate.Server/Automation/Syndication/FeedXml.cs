using System.Net;
using System.Security;
using System.Text;
using System.Text.RegularExpressions;
using System.Text.Unicode;
using System.Xml;
using System.Xml.Linq;

namespace Spate.Server.Automation.Syndication;

/// <summary>Reads XML as sites really serve it. No entity is expanded and nothing is fetched.</summary>
internal static partial class FeedXml
{
    private const int Western = 1252;

    /// <exception cref="InvalidDataException">It is not XML, or is past a limit.</exception>
    public static XElement Load(byte[] bytes, string? charset)
    {
        string text = Decode(bytes, charset);
        if (WebPage().IsMatch(text))
        {
            throw new InvalidDataException("This is a web page, not a feed. The address may be wrong, or the site may want a login.");
        }

        // Scripts print blank lines and warnings before the document.
        int start = Math.Max(0, text.IndexOf("<?xml ", 0, Math.Min(text.Length, 4096), StringComparison.Ordinal));
        text = Mend(text[start..].TrimStart());
        try
        {
            CheckLimits(text);

            // Reading only the root leaves out whatever was printed after it.
            using XmlReader reader = Open(text);
            reader.MoveToContent();
            using XmlReader root = reader.ReadSubtree();
            return XElement.Load(root);
        }
        catch (XmlException error)
        {
            throw new InvalidDataException($"This is not a feed: its XML is broken at line {error.LineNumber}.", error);
        }
    }

    private static void CheckLimits(string text)
    {
        // The reader takes a tag whole, however long that takes.
        if (CrowdedTag().IsMatch(text))
        {
            throw TooMany(AutomationLimits.ElementAttributes, "attributes in one tag");
        }

        using XmlReader trial = Open(text);
        for (int nodes = 0; trial.Read() && trial is not { NodeType: XmlNodeType.EndElement, Depth: 0 };)
        {
            if (trial.Depth > AutomationLimits.DocumentDepth)
            {
                throw new InvalidDataException($"The XML nests deeper than {AutomationLimits.DocumentDepth}.");
            }

            if (trial.NodeType is not (XmlNodeType.EndElement or XmlNodeType.Whitespace) && ++nodes > AutomationLimits.DocumentNodes)
            {
                throw TooMany(AutomationLimits.DocumentNodes, "elements and texts");
            }
        }
    }

    private static InvalidDataException TooMany(int limit, string things) =>
        new(FormattableString.Invariant($"The XML has over {limit:N0} {things}."));

    private static XmlReader Open(string text)
    {
        var names = new NameTable();

        // Comments are kept: joining the texts between them would take quadratic time.
        var settings = new XmlReaderSettings { DtdProcessing = DtdProcessing.Ignore, XmlResolver = null };
        return XmlReader.Create(new StringReader(text), settings, new XmlParserContext(names, new AnyPrefix(names), null, XmlSpace.None));
    }

    // Text in another encoding is next to never valid UTF-8, so that outranks what the document and the server claim.
    private static string Decode(byte[] bytes, string? charset)
    {
        string declared = Declaration().Match(Encoding.Latin1.GetString(bytes, 0, Math.Min(bytes.Length, 1024))).Groups[1].Value;
        Encoding encoding = TextEncodings.Utf16In(bytes)
            ?? (Utf8.IsValid(bytes) ? Encoding.UTF8 : Legacy(declared) ?? Legacy(charset?.Trim('"')))
            ?? (IsMostlyUtf8(bytes) ? Encoding.UTF8 : CodePagesEncodingProvider.Instance.GetEncoding(Western)!);
        using var reader = new StreamReader(new MemoryStream(bytes), encoding, detectEncodingFromByteOrderMarks: true);
        return reader.ReadToEnd();
    }

    /// <summary>Null for UTF-8 and for Latin-1, which on the web means Windows-1252.</summary>
    private static Encoding? Legacy(string? name) =>
        string.IsNullOrEmpty(name) ? null : CodePagesEncodingProvider.Instance.GetEncoding(name);

    /// <summary>Sites cut descriptions in the middle of a character.</summary>
    private static bool IsMostlyUtf8(byte[] bytes) =>
        Encoding.UTF8.GetString(bytes).Sum(letter => letter switch { '\uFFFD' => -1, > '\x7F' => 1, _ => 0 }) > 0;

    /// <summary>Spells out HTML's entities, escapes bare ampersands, and drops what XML forbids.</summary>
    private static string Mend(string text)
    {
        int count = 0;
        return Flaw().Replace(text, flaw => ++count <= AutomationLimits.DocumentNodes
            ? Mend(flaw)
            : throw TooMany(AutomationLimits.DocumentNodes, "flaws and CDATA sections"));
    }

    private static string Mend(Match flaw) => flaw.ValueSpan[0] == '&'
        ? SecurityElement.Escape(Forbidden().Replace(WebUtility.HtmlDecode(flaw.Value), ""))
        : Forbidden().Replace(flaw.Value, "");

    // XML's own entities, and the numbers of most letters, need no mending.
    [GeneratedRegex(
        @"<!\[CDATA\[.*?(?:\]\]>|\z)|[\0-\x08\x0B\x0C\x0E-\x1F\uFFFE\uFFFF]"
            + "|&(?!(?:amp|lt|gt|quot|apos|#[1-4]?[1-9][0-9]{2,3}|#x[1-9a-cA-C][0-9a-fA-F]{2,3});)(?:#?[A-Za-z0-9]{1,32};)?",
        RegexOptions.Singleline)]
    private static partial Regex Flaw();

    [GeneratedRegex(@"[\0-\x08\x0B\x0C\x0E-\x1F\uFFFE\uFFFF]")]
    private static partial Regex Forbidden();

    [GeneratedRegex("""<[^\s<>]+(?>\s+[^\s<>=]+\s*=\s*(?:"[^<"]*"|'[^<']*')){257}""")] // one more than ElementAttributes
    private static partial Regex CrowdedTag();

    [GeneratedRegex("""<\?xml[^>]*encoding\s*=\s*["']([\w.:-]+)""")]
    private static partial Regex Declaration();

    [GeneratedRegex(@"\A\s*<(?:!doctype\s+)?html", RegexOptions.IgnoreCase)]
    private static partial Regex WebPage();

    /// <summary>Feeds use prefixes that they never declare.</summary>
    private sealed class AnyPrefix(XmlNameTable names) : XmlNamespaceManager(names)
    {
        public override string LookupNamespace(string prefix) => base.LookupNamespace(prefix) ?? NameTable!.Add($"undeclared:{prefix}");
    }
}
